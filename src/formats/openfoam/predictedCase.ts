// The settings and the values on patches that belong to a prediction.
import { countOf } from '../../mesh/mesh';
import type { Values } from '../../numerics/exactLaw';
import { fromRows } from '../../numerics/matrix';
import { multiply, rowProducts } from '../../numerics/products';
import { addScaled } from '../../numerics/vector';
import type { FieldValues, Frame } from '../series/series';
import type { FoamCase } from './foamCase';
import { COMPONENT_NAMES } from './foamFields';
import { reductionOf, type FoamVariation, type FrameReduction, type PatchEntry } from './foamVariation';
import { patchFaces, valuesIn } from './patchCells';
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

/** A frame's fields, and those that have values only on patches. */
export function withPatchFields({ mesh, fields }: Frame, source?: FoamCase): FieldValues[] {
  const further = (source?.variation?.patchFields ?? []).map((field): FieldValues => ({
    ...field,
    location: 'cell',
    componentNames: COMPONENT_NAMES[field.components],
    values: new Float64Array(countOf(mesh, 'cell') * field.components),
  }));
  return [...fields, ...further];
}

/** Returns what gives, for the fields of one frame, the entries of their boundary conditions. */
export function patchPredictor(
  source: FoamCase | undefined,
  point: Values,
): (fields: FieldValues[]) => (PatchEntry & { field: string })[] {
  if (!source?.variation) return () => [];
  const { variation } = source;
  const { points, reduction, ownReductions = [], patchValues, copies = [] } = variation;
  const faces = patchFaces(source);
  const held = patchValues.map(({ rule }) =>
    'weights' in rule ? undefined : prescribedAt(rule, points, point),
  );
  return (fields) => {
    const coordinates = new Map(
      [reduction, ...ownReductions].map((one) => [one, one && coordinatesOf(fields, one)]),
    );
    const besides = ({
      field,
      patch,
    }: {
      field: string;
      patch: string;
    }): Omit<PatchEntry, 'key'> | undefined => {
      const [own, cells] = [fields.find(({ name }) => name === field), faces.get(patch)?.owners];
      return (
        own &&
        cells && {
          patch,
          components: own.components,
          isUniform: false,
          values: valuesIn(cells, own.values, own.components),
        }
      );
    };
    const copied = copies.flatMap((copy) => {
      const beside = besides(copy);
      return beside ? { ...copy, ...beside, key: 'value' } : [];
    });
    const modelled = patchValues.flatMap(({ rule, ...entry }, k) => {
      if (!('weights' in rule)) return held[k] ? { ...entry, values: held[k] } : [];
      const own = coordinates.get(reductionOf(variation, entry.field, rule));
      const beside = rule.followsCells ? besides(entry) : undefined;
      if (!own || (rule.followsCells && !beside)) return [];
      const values = multiply(fromRows([own]), rule.weights).data;
      if (beside) addScaled(values, 1, beside.values);
      return { ...entry, values: rule.isNeverNegative ? values.map((value) => Math.max(value, 0)) : values };
    });
    return [...copied, ...modelled];
  };
}
