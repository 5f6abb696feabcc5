// The settings and the values on patches that belong to a prediction.
import type { Values } from '../../numerics/exactLaw';
import { fromRows } from '../../numerics/matrix';
import { multiply, rowProducts } from '../../numerics/products';
import { addScaled } from '../../numerics/vector';
import type { FieldValues } from '../series/series';
import type { FoamCase } from './foamCase';
import type { FoamVariation, FrameReduction, PatchEntry } from './foamVariation';
import { patchCells, valuesIn } from './patchCells';
import { parametersIn, prescribedAt } from './prescribed';

/** The numbers to set, by name. One that is named like a parameter is that parameter. */
export function settingsAt(variation: FoamVariation | undefined, point: Values): Record<string, number> {
  const { settings = [], points = [] } = variation ?? {};
  return Object.fromEntries([
    ...settings.map(({ name, rule }) => [name, prescribedAt(rule, points, point)[0]] as const),
    ...Object.entries(point).flatMap(([name, value]) =>
      typeof value === 'number' ? [[name, value] as const] : [],
    ),
  ]);
}

/** The parameters that some numbers follow exactly, and the numbers that the user set and that can only be interpolated. */
export function describeVariation(
  { settings, patchValues }: FoamVariation,
  point: Values,
): { followed: string[]; interpolated: string[] } {
  const prescribed = [
    ...settings.filter(({ name }) => !Object.hasOwn(point, name)),
    ...patchValues.flatMap(({ field, patch, rule }) =>
      'weights' in rule ? [] : { name: `${field} on ${patch}`, rule },
    ),
  ];
  return {
    followed: prescribed.flatMap(({ rule }) => parametersIn(rule, point)),
    interpolated: [...new Set(prescribed.flatMap(({ name, rule }) => ('law' in rule ? [] : name)))],
  };
}

/** With a 1 before them, for the mean. Nothing if the frame lacks a field. */
function coordinatesOf(
  fields: FieldValues[],
  { probes, centre, modes }: FrameReduction,
): number[] | undefined {
  const probed = probes.flatMap(({ field, indices }) => {
    const values = fields.find(({ name }) => name === field)?.values;
    return Array.from(indices, (index) => values?.[index] ?? NaN);
  });
  const departure = fromRows([probed.map((value, k) => value - centre[k])]);
  return departure.data.every(Number.isFinite) ? [1, ...rowProducts(departure, modes).data] : undefined;
}

/** Returns what gives, for the fields of one frame, the entries of their boundary conditions. */
export function patchPredictor(
  source: FoamCase | undefined,
  point: Values,
): (fields: FieldValues[]) => (PatchEntry & { field: string })[] {
  if (!source?.variation) return () => [];
  const { points, reduction, patchValues } = source.variation;
  const cells = patchCells(source);
  const held = patchValues.map(({ rule }) =>
    'weights' in rule ? undefined : prescribedAt(rule, points, point),
  );
  return (fields) => {
    const coordinates = reduction && coordinatesOf(fields, reduction);
    return patchValues.flatMap(({ rule, ...entry }, k) => {
      if (!('weights' in rule)) return held[k] ? { ...entry, values: held[k] } : [];
      const [field, beside] = [fields.find(({ name }) => name === entry.field), cells.get(entry.patch)];
      if (!coordinates || !field || !beside) return [];
      const values = multiply(fromRows([coordinates]), rule.weights).data;
      if (rule.followsCells) addScaled(values, 1, valuesIn(beside, field.values, entry.components));
      return { ...entry, values: rule.isNeverNegative ? values.map((value) => Math.max(value, 0)) : values };
    });
  };
}
