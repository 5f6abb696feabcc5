// Reads the samples' cases once more, for what outputs on patches and a written prediction need besides the fields.
import { variablePlaces, type StateLayout } from '../../data/stateLayout';
import { fitPatchValues, type BoundarySnapshot } from '../../formats/openfoam/fitPatchValues';
import type { FoamCase } from '../../formats/openfoam/foamCase';
import { writtenSettings } from '../../formats/openfoam/foamSettings';
import type { FoamVariation, FrameReduction } from '../../formats/openfoam/foamVariation';
import { fitPrescribed } from '../../formats/openfoam/prescribed';
import type { DataFile } from '../../formats/dataFile';
import type { Mesh } from '../../mesh/mesh';
import { fromRows, type Matrix } from '../../numerics/matrix';
import { clamp, product, range, spreadIndices, sum } from '../../numerics/vector';
import type { Point } from '../../parameters/ranges';
import { boundaryReader, patchesIn } from './foamBoundaries';
import { stepsWithFields } from './seriesSteps';
import { withDataFile } from './withDataFile';

/** Cells of a field that are looked at beside the patches, and again all over the mesh. */
const PROBES = 300;
/** The snapshots of all cases together: several for each mode, unless that would take over 400 MB. */
const [SNAPSHOTS, MOST_VALUES] = [200, 5e7];

export interface FoamSample {
  point: Point;
  file: string;
  /** Its states as training read them. A steady case's one is used, which spares morphing its mesh again. */
  rows?: Matrix;
}

const spread = <T>(items: ArrayLike<T>, count: number): T[] =>
  items.length > 0 ? spreadIndices(0, items.length - 1, count).map((k) => items[k]) : [];

/** The cells at the patches that have faces of their own, as the front and back of a flat case have not. */
function cellsAtPatches(mesh: Mesh, foamCase?: FoamCase): Int32Array[] {
  const flat = foamCase?.patches.filter(({ settings }) => /\btype (empty|wedge);/.test(settings)) ?? [];
  return [...patchesIn(mesh, foamCase)].flatMap(([name, { owners }]) =>
    flat.some((patch) => patch.name === name) ? [] : owners,
  );
}

function probesOf(layout: StateLayout, atPatches: Int32Array[]): FrameReduction['probes'] {
  const masked = new Set(layout.mask);
  return variablePlaces(layout).flatMap(({ name, shape, start, location, isCoordinates }) => {
    if (!location || isCoordinates) return [];
    const components = product(shape.slice(1));
    const held = (items: Int32Array): Int32Array =>
      items.filter((item) => !masked.has(start + item * components));
    const beside = location === 'cell' ? atPatches.flatMap((cells) => spread(held(cells), PROBES / 3)) : [];
    const items = new Set([
      ...spread(beside, PROBES),
      ...spread(held(new Int32Array(shape[0]).map((_, k) => k)), PROBES),
    ]);
    const indices = [...items].flatMap((item) => range(components).map((c) => item * components + c));
    return { field: name, indices: Int32Array.from(indices) };
  });
}

/** The fields of a case's last time, other than those modelled, that are 0 in all cells but not on all patches. Nothing if it has no values on patches. */
export function patchFieldsIn(
  { series, variables }: DataFile,
  modelled: string[],
): FoamVariation['patchFields'] {
  if (!series?.patchEntries) return undefined;
  const last = series.times.length - 1;
  const areZero = (values: Float64Array): boolean => !values.some(Boolean);
  return series.snapshot(last).fields.flatMap((field) => {
    const { name, location, components } = field;
    const isOnPatches =
      location === 'cell' &&
      !modelled.includes(name) &&
      areZero(field.read()) &&
      series.patchEntries?.(last, name).some(({ key, values }) => key === 'value' && !areZero(values));
    return isOnPatches ? { name, components, units: variables.find((one) => one.name === name)?.units } : [];
  });
}

/** The layout of a model of these `samples`, with the solver's values on the patches and the variation of its OpenFOAM case, if it has such. */
export async function withFoamVariation(
  layout: StateLayout,
  samples: FoamSample[],
  isSteady: boolean,
): Promise<StateLayout> {
  const { foamCase, mesh } = layout;
  if (!mesh || samples.length === 0) return layout;
  const atPatches = cellsAtPatches(mesh, foamCase);
  if (atPatches.length === 0 || layout.isComplex) return layout;
  const probes = probesOf(layout, atPatches);
  if (probes.length === 0) return layout;
  const modelled = probes.map(({ field }) => field);
  const size = 2 * sum(atPatches.map(({ length }) => length)) * layout.fields.length;
  const each = clamp(Math.floor(Math.min(SNAPSHOTS, MOST_VALUES / size) / samples.length), 3, SNAPSHOTS);
  const candidates = await withDataFile(samples[0].file, (file) => patchFieldsIn(file, modelled));
  if (!candidates) return layout;
  const names = [...modelled, ...candidates.map(({ name }) => name)];

  const read: { point: Point; settings: Record<string, number>; snapshots: BoundarySnapshot[] }[] = [];
  let conditions: FoamCase['conditions'] | undefined;
  for (const { point, file, rows } of samples)
    await withDataFile(file, ({ series }) => {
      const own = series?.foamCase?.(names);
      if (!series?.patchEntries || !own !== !foamCase) return;
      const { steps } = stepsWithFields(series, range(series.times.length), modelled, false);
      const readStep = boundaryReader({ ...layout, mesh }, probes, names, series, own);
      const snapshots = isSteady
        ? [readStep(steps[steps.length - 1], rows?.rows === 1 ? rows.data : undefined)]
        : spread(steps, each).map((step) => readStep(step));
      conditions ??= own?.conditions;
      read.push({ point, settings: own ? writtenSettings(own) : {}, snapshots });
    });
  if (2 * read.length < samples.length) return layout;

  const points = read.map(({ point }) => point);
  const settings = Object.entries(foamCase ? writtenSettings(foamCase) : {}).flatMap(([name, first]) => {
    const values = read.map((one) => one.settings[name]);
    const varies = values.every(Number.isFinite) && values.some((value) => value !== first);
    return varies ? { name, rule: fitPrescribed(points, fromRows(values.map((value) => [value]))) } : [];
  });
  const fitted = fitPatchValues(
    points,
    read.map(({ snapshots }) => snapshots),
    probes,
  );
  const patchFields = candidates.filter(({ name }) => fitted.patchValues.some(({ field }) => field === name));
  const variation = { points, settings, ...fitted, patchFields };
  if (!foamCase) return { ...layout, boundaryValues: variation };
  return {
    ...layout,
    foamCase: {
      ...foamCase,
      conditions: { ...conditions, ...foamCase.conditions },
      unchanging: foamCase.unchanging.filter(({ name }) => !patchFields.some((field) => field.name === name)),
      variation,
    },
  };
}
