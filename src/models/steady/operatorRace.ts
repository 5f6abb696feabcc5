// Whether an affine operator predicts a steady field better than interpolation does.
import { partsOf, type SampleSet } from '../../data/sampleSet';
import { maximum, range, sum } from '../../numerics/vector';
import { gainOf, radialRule, shapesOf } from '../../regress/factors';
import type { Interpolant } from '../../regress/interpolant';
import { FEW_PARAMETERS, likeliestProcess } from '../../regress/likeliestProcess';
import { remembered } from '../../numerics/memoised';
import { chooseAmong, type Scored } from '../../validate/choices';
import { crossValidate } from '../../validate/foldError';
import { foldOfPart, type Fold } from '../../validate/folds';
import type { Fitting, Job } from '../fitting';
import type { Candidate } from '../method';
import type { AffineOperator } from './affineOperator';
import { steadyPredictor, type InterpolatedField } from './kind';
import { fitOperator } from './operatorFit';

/** The most parameters in an operator. Of many, those count whose inverse length is at least this share of the largest. */
const [MAX_OPERATOR_PARAMETERS, LEAST_CURVATURE] = [8, 0.1];
/** With up to so many samples, a kernel and a gain that have seen a fold's test samples can hide most of their error. */
const FEW_SAMPLES = 64;
/** The operator is fitted to so many folds at a time, until it is clearly ahead or behind. */
const FOLDS_AT_ONCE = 2;

/** A way to model one field, for the whole set and each fold's. */
export type FieldCandidate = Pick<Candidate, 'error' | 'choices'> & {
  fit(set: SampleSet): InterpolatedField | AffineOperator;
};

/** Without a fold, of all samples. */
export const operatorJob: Job<{ part: number; fold?: number; parameters: number[] }, AffineOperator> = {
  name: 'steady operator',
  run: ({ set, folds, progress }, { part, fold, parameters }) =>
    fitOperator(
      partsOf(fold === undefined ? set : folds[fold].train)[part],
      parameters,
      set.samples.rows,
      () => progress.option({ doing: 'operator' }),
    ),
};

/** The positive parameters. Of many, only those in which the field is not linear: the others are loads. */
export function operatorParameters({ ranges, samples }: SampleSet, tried: Scored<Interpolant>[]): number[] {
  const spans = Object.values(ranges);
  // Each category would need operators of its own.
  if (spans.some(({ values }) => values)) return [];
  const positive = range(spans.length).filter((j) => spans[j].min > 0);
  const plain = tried.findLast(({ option }) => option.interpolation.type === 'gp')?.option.interpolation;
  const curvatures = positive.map((j) =>
    plain?.type === 'gp' && spans.length > FEW_PARAMETERS ? plain.metric[j][j] : 1,
  );
  const chosen = range(positive.length)
    .filter((k) => curvatures[k] >= LEAST_CURVATURE * maximum(curvatures))
    .sort((a, b) => curvatures[b] - curvatures[a])
    .slice(0, MAX_OPERATOR_PARAMETERS)
    .map((k) => positive[k]);
  // b alone takes up one sample for each parameter.
  return samples.rows >= spans.length + 2 * (chosen.length + 1) ? chosen : [];
}

/** An interpolant of the same form, whose kernel and gain are found from `set` alone. */
function foundAnew({ interpolation, gain }: Interpolant, set: SampleSet): InterpolatedField {
  const found = gain && gainOf(set, set.scales.flat());
  const own = found && { ...found, origin: gain.origin };
  const isSheared =
    interpolation.type === 'gp' && interpolation.metric.some((line, i) => line.slice(i + 1).some(Boolean));
  const process = likeliestProcess(set, shapesOf(set.coordinates, own), isSheared);
  return {
    interpolation: interpolation.type === 'gp' ? process : radialRule(process),
    gain: own,
    values: set.coordinates,
  };
}

/** The better of an operator in some `parameters` and the `rival`, which is this `interpolant`. */
export async function raceOperator(
  fitting: Fitting,
  { part, parameters }: { part: number; parameters: number[] },
  rival: FieldCandidate,
  interpolant: Interpolant,
): Promise<FieldCandidate> {
  const [folds, fitted] = [fitting.folds.map((fold) => foldOfPart(fold, part)), Array<AffineOperator>()];
  const fit = (set: SampleSet): AffineOperator =>
    fitted.at(folds.findIndex(({ train }) => train === set)) as AffineOperator;
  const errorOn = (some: Fold[], own: FieldCandidate['fit']): number =>
    crossValidate(some, (train) => steadyPredictor(own(train), train));
  // No fold's operator has seen its test samples, so the rival's kernel must not have either.
  const unseeing = remembered((train: SampleSet) => foundAnew(interpolant, train));
  const rivalOn = (some: Fold[], error: number): number => {
    const own = errorOn(some, (set) => rival.fit(set));
    return error < own || fitting.set.samples.rows > FEW_SAMPLES
      ? own
      : Math.max(own, errorOn(some, unseeing) || 0);
  };
  const outcome = (rivalError: number, error: number): FieldCandidate =>
    chooseAmong<FieldCandidate>(
      [
        { ...rival, error: rivalError },
        { error, choices: [], fit },
      ],
      'steady model',
      (one) => (one.fit === fit ? 'affine operator' : 'interpolation'),
    );

  const waiting = [...range(folds.length), undefined].map((fold) => ({ part, parameters, fold }));
  for (let count = FOLDS_AT_ONCE; ;) {
    fitted.push(...(await fitting.spread(operatorJob, waiting.splice(0, count))));
    const some = folds.slice(0, fitted.length);
    const error = errorOn(some, fit) || Infinity;
    const bar = rivalOn(some, error);
    if (waiting.length === 0) return outcome(bar, error);
    // The logarithm of a ratio of errors at n samples is uncertain by about 1 / √n.
    const lead = Math.log(bar / error) * Math.sqrt(sum(some.map(({ test }) => test.members.length)));
    if (!(lead > -1)) return outcome(rival.error, (rival.error * error) / bar || Infinity);
    if (lead > 1) count = waiting.length;
  }
}
