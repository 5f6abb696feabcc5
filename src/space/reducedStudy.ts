import type { Observation } from '../data/observation';
import { columnsIn, type Part } from '../data/sampleSet';
import type { SpaceSettings } from '../data/settings';
import { stateParts, type StatePart } from '../data/stateParts';
import { steadyNoiseVariances } from '../data/steadyNoise';
import { isSteady } from '../data/trajectory';
import { adjoin, fromRows, type Matrix } from '../numerics/matrix';
import { median } from '../numerics/statistics';
import { columnRange } from '../numerics/strips';
import { maximum } from '../numerics/vector';
import type { Basis } from './basis';
import { errorScales, reduceField, type ReducedField } from './fieldBasis';
import type { SampleRows } from './normalisation';
import { throughStages, type Stage } from './space';

/** The basis of all fields, and the rows of each observation in it. */
export interface ReducedStudy {
  basis: Basis;
  /** For each field that changes. */
  parts: Part[];
  fields: (Pick<ReducedField, 'limitedBy' | 'missedPerSnapshot'> & Omit<StatePart, 'layout'>)[];
  /** For each observation, [rows, coordinates]. */
  reduced: Matrix[];
  /** [observations][parts]: the expected squared norm of the noise in one of those rows. */
  noisePerRow: number[][];
  /** [observations][parts]: what an error is divided by, given each one's coordinates over time. */
  scalesOf(coordinates: Matrix[]): number[][];
}

/** A sample's scale counts as at least this fraction of the typical one, so that a case which hardly moves decides nothing. */
export const LEAST_SCALE = 0.02;

/** One part of each observation, after the stages. Only raw snapshots can go through a stage that is not affine. */
function rowsOfPart(
  observations: Observation[],
  unities: Float64Array[],
  part: StatePart,
  stages: Stage[],
  settings: SpaceSettings,
): SampleRows[] {
  const read = ({ rows }: Observation): Matrix =>
    columnRange(throughStages(stages, rows), part.start, part.size);
  const steadyNoise =
    settings.noiseEstimate && isSteady(observations[0])
      ? steadyNoiseVariances(observations.map((one) => (): Float64Array => read(one).data))
      : undefined;
  return observations.map((one, i) => ({
    rows: () => read(one),
    unity: unities[i],
    noiseVariances: () =>
      steadyNoise
        ? new Float64Array(part.size).fill(steadyNoise[i])
        : one.noiseVariances.subarray(part.start, part.start + part.size),
  }));
}

function withLeastScale(scales: number[]): number[] {
  const floor = LEAST_SCALE * (median(scales) || maximum(scales)) || 1;
  return scales.map((scale) => Math.max(scale, floor));
}

/** `unities` are as in `SampleRows`. Gives nothing if all snapshots are the same. */
export function reduceStudy(
  observations: Observation[],
  unities: Float64Array[],
  stages: Stage[],
  settings: SpaceSettings,
): ReducedStudy | undefined {
  const stateRuns = stateParts(observations[0].layout);
  const all = stateRuns.map((part) => ({
    ...part,
    ...reduceField(
      rowsOfPart(observations, unities, part, stages, settings),
      part.layout,
      settings,
      1 / stateRuns.length,
    ),
  }));
  const fields = all.filter(({ reduced }) => reduced[0].columns > 0);
  if (fields.length === 0) return undefined;

  const joined = (key: 'mean' | 'scale'): Float64Array =>
    adjoin(all.map((field) => fromRows([field[key]]))).data;
  const modes = all.flatMap((field) => field.modes ?? []);
  let end = 0;
  const parts = fields.map((field) => ({ first: end, end: (end += field.reduced[0].columns) }));
  return {
    basis: { mean: joined('mean'), scale: joined('scale'), ...(settings.basis && { modes }) },
    parts,
    fields: fields.map(({ name, start, size, limitedBy, missedPerSnapshot }) => ({
      name,
      start,
      size,
      limitedBy,
      missedPerSnapshot,
    })),
    reduced: observations.map((_, i) => adjoin(fields.map((field) => field.reduced[i]))),
    noisePerRow: observations.map((_, i) => fields.map(({ noisePerRow }) => noisePerRow[i])),
    scalesOf(coordinates): number[][] {
      const byField = fields.map((field, k) =>
        withLeastScale(
          errorScales(
            field,
            field.layout,
            coordinates.map((one) => columnsIn(one, parts[k])),
          ),
        ),
      );
      return coordinates.map((_, i) => byField.map((own) => own[i]));
    },
  };
}
