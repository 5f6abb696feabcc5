// Reads the samples' OpenFOAM cases once more, for what a written prediction needs besides the fields.
import type { StateLayout, StateVariable } from '../../data/stateLayout';
import { fitPatchValues, type BoundarySnapshot } from '../../formats/openfoam/fitPatchValues';
import type { FoamCase } from '../../formats/openfoam/foamCase';
import { writtenSettings } from '../../formats/openfoam/foamSettings';
import type { FoamVariation, FrameReduction } from '../../formats/openfoam/foamVariation';
import { patchCells, valuesIn } from '../../formats/openfoam/patchCells';
import { fitPrescribed } from '../../formats/openfoam/prescribed';
import type { Series } from '../../formats/series/series';
import { fieldIn } from '../../formats/series/seriesContents';
import { fromRows } from '../../numerics/matrix';
import { clamp, product, range, spreadIndices, sum } from '../../numerics/vector';
import type { Point } from '../../parameters/ranges';
import { stepsWithFields } from './seriesSteps';
import { withDataFile } from './withDataFile';

/** Cells of a field that are looked at beside the patches, and again all over the mesh. */
const PROBES = 300;
/** The snapshots of all cases together: several for each mode, unless that would take over 400 MB. */
const [SNAPSHOTS, MOST_VALUES] = [200, 5e7];

const spread = <T>(items: ArrayLike<T>, count: number): T[] =>
  items.length > 0 ? spreadIndices(0, items.length - 1, count).map((k) => items[k]) : [];

/** The cells at the patches that have faces of their own, as the front and back of a flat case have not. */
function cellsAtPatches(foamCase: FoamCase): Int32Array[] {
  const cells = patchCells(foamCase);
  return foamCase.patches.flatMap(({ name, settings }) =>
    /\btype (empty|wedge);/.test(settings) ? [] : (cells.get(name) ?? []),
  );
}

function probesOf(variables: StateVariable[], atPatches: Int32Array[]): FrameReduction['probes'] {
  const beside = spread(
    atPatches.flatMap((cells) => spread(cells, PROBES / 3)),
    PROBES,
  );
  return variables.map(({ name, shape, location }) => {
    const components = product(shape.slice(1));
    const items = new Set([
      ...(location === 'cell' ? beside : []),
      ...spreadIndices(0, shape[0] - 1, PROBES),
    ]);
    return {
      field: name,
      indices: Int32Array.from(
        [...items].flatMap((item) => range(components).map((c) => item * components + c)),
      ),
    };
  });
}

function boundarySnapshot(
  series: Series,
  step: number,
  probes: FrameReduction['probes'],
  cells: Map<string, Int32Array>,
): BoundarySnapshot {
  const snapshot = series.snapshot(step);
  const fields = probes.map(({ field, indices }) => {
    const stored = fieldIn(snapshot, field);
    const values = stored.read();
    const entries = (series.patchEntries?.(step, field) ?? []).map((entry) => {
      const beside =
        stored.location === 'cell' && entry.components === stored.components
          ? cells.get(entry.patch)
          : undefined;
      return { ...entry, field, beside: beside && valuesIn(beside, values, entry.components) };
    });
    return { entries, probed: valuesIn(indices, values, 1) };
  });
  return { probed: fields.map(({ probed }) => probed), entries: fields.flatMap(({ entries }) => entries) };
}

/** The layout of a model of these `samples`, with the variation of its OpenFOAM case if it has one. */
export async function withFoamVariation(
  layout: StateLayout,
  samples: { point: Point; file: string }[],
  isSteady: boolean,
): Promise<StateLayout> {
  const { foamCase } = layout;
  const variables = (layout.variables ?? []).filter(
    ({ location, isCoordinates }) => location && !isCoordinates,
  );
  if (!foamCase || variables.length === 0 || layout.isMorphed) return layout;
  const [names, atPatches, cells] = [
    variables.map(({ name }) => name),
    cellsAtPatches(foamCase),
    patchCells(foamCase),
  ];
  const probes = probesOf(variables, atPatches);
  const size = 2 * sum(atPatches.map(({ length }) => length)) * layout.fields.length;
  const each = clamp(Math.floor(Math.min(SNAPSHOTS, MOST_VALUES / size) / samples.length), 3, SNAPSHOTS);

  const read: { point: Point; settings: Record<string, number>; snapshots: BoundarySnapshot[] }[] = [];
  for (const { point, file } of samples)
    await withDataFile(file, ({ series }) => {
      const own = series?.foamCase?.(names);
      // The faces of a mesh in another order cannot be matched.
      const isAlike =
        own?.boundary.length === foamCase.boundary.length &&
        own.boundary.every((label, k) => label === foamCase.boundary[k]);
      if (!series || !isAlike) return;
      const { steps } = stepsWithFields(series, range(series.times.length), names, false);
      const snapshots = (isSteady ? steps.slice(-1) : spread(steps, each)).map((step) =>
        boundarySnapshot(series, step, probes, cells),
      );
      read.push({ point, settings: writtenSettings(own), snapshots });
    });
  if (read.length === 0 || 2 * read.length < samples.length) return layout;

  const points = read.map(({ point }) => point);
  const settings = Object.entries(writtenSettings(foamCase)).flatMap(([name, first]) => {
    const values = read.map((one) => one.settings[name]);
    const varies = values.every(Number.isFinite) && values.some((value) => value !== first);
    return varies ? { name, rule: fitPrescribed(points, fromRows(values.map((value) => [value]))) } : [];
  });
  const variation: FoamVariation = {
    points,
    settings,
    ...fitPatchValues(
      points,
      read.map(({ snapshots }) => snapshots),
      probes,
    ),
  };
  return { ...layout, foamCase: { ...foamCase, variation } };
}
