// Cases that share their parameters, and differ in their initial states.
import { InputError, type Mistake } from '../config/inputError';
import { gapBetween, parametersOnly, START } from '../config/parameterSpace';
import type { Config, Point } from '../config/schema';
import { formatPoint } from '../config/wording';
import { row, rowRange, rowsOf } from '../numerics/matrix';
import { distance, maximum, range } from '../numerics/vector';
import { lift } from '../rom/basis';
import { isSteady } from '../rom/trajectory';
import type { Dataset } from './dataset';
import type { SampleSet } from './sampleSet';

/** Two starts are the same within this many times the RMS distance that noise puts between them. */
const NOISE_MARGIN = 3;
/** Or within this fraction of how far the state then moves, which smoothing in time may cost. */
const SAME_START = 2e-3;

export function hasSeveralStarts({ points }: Pick<SampleSet, 'points'>): boolean {
  return points.some((point) => START in point);
}

/** The denoised first snapshot of the sample at a point, if the samples have starts of their own. */
export function sampleStart(
  { frame, points, coordinates }: SampleSet,
  point: Point,
): Float64Array | undefined {
  return START in point
    ? lift(frame.basis, rowRange(coordinates[points.indexOf(point)], 0, 1)).data
    : undefined;
}

/**
 * What tells such samples apart is the state, not the parameters. So one ODE must serve them all, and nothing that
 * belongs to a single sample can be interpolated: no correction, clock or gain.
 */
export function configForStarts(config: Config): Config {
  const { method, dynamics, refinements } = config;
  const mayShare = dynamics.coefficients === 'auto' && method !== 'wlasdi' && dynamics.threshold === 0;
  return {
    ...config,
    dynamics: { ...dynamics, clock: false, gain: false, ...(mayShare && { coefficients: 'shared' }) },
    refinements: { ...refinements, correction: false },
  };
}

/** Refuses two cases that no model could tell apart. `rowOf` gives a case's place in the table. */
export function checkStartsDiffer(
  dataset: Dataset,
  { method }: Config,
  rowOf: (point: Point) => Omit<Mistake, 'cause'>,
): void {
  const { frame, points, coordinates } = dataset;
  if (!hasSeveralStarts(dataset)) return;
  const starts = coordinates.map((one) => row(one, 0));
  const motions = coordinates.map((one, i) =>
    maximum(rowsOf(one).map((state) => distance(state, starts[i]))),
  );
  const noise = points.map((_, i) => dataset.coordinateNoise(i)[0]);
  const whyAlike = (i: number, k: number): string | undefined => {
    if (isSteady(frame)) return 'Steady cases must differ in a parameter.';
    const tolerance =
      NOISE_MARGIN * Math.sqrt(noise[i] + noise[k]) + SAME_START * Math.max(motions[i], motions[k]);
    if (distance(starts[i], starts[k]) <= tolerance)
      return 'They have the same start too, within the noise. Add a column for what differs between them, or remove one.';
    return method === 'pod'
      ? 'Their starts differ, but the "pod" method cannot start from a given state.'
      : undefined;
  };
  points.forEach((point, i) => {
    for (const k of range(i).filter((other) => gapBetween(frame.ranges, point, points[other]) === 0)) {
      const why = whyAlike(i, k);
      if (!why) continue;
      const subject = frame.samples.columns > 0 ? formatPoint(parametersOnly(point)) : 'this case';
      const cause = `${subject} is a duplicate of line ${rowOf(points[k]).line}. ${why}`;
      throw new InputError([{ ...rowOf(point), cause }]);
    }
  });
}
