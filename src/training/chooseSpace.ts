// Which stages a study's fields go through before their bases.
import type { Errors } from '../data/errorMeasures';
import type { Extremes } from '../data/extremes';
import type { Observation } from '../data/observation';
import type { LatentPredictor } from '../data/sampleSet';
import type { SpaceSettings } from '../data/settings';
import { variableIndices } from '../data/stateLayout';
import { stateParts, type StatePart } from '../data/stateParts';
import { isSteady } from '../data/trajectory';
import { predictorOf } from '../models/kinds';
import type { FitSettings } from '../models/settings';
import { stack } from '../numerics/matrix';
import { lazy } from '../numerics/memoised';
import { Random } from '../numerics/random';
import { maximum, range, rootMeanSquare, spreadIndices } from '../numerics/vector';
import { spreadPositions } from '../parameters/spreadPositions';
import { boundsOf, type Bounds } from '../space/bounds';
import { buildDataset, type Dataset, type Domain } from '../space/dataset';
import { logarithmOf } from '../space/logarithm';
import { decodeStates, spaceAt, type Stage } from '../space/space';
import { simplestOf } from '../validate/choices';
import { SampleErrors } from '../validate/sampleError';
import { interpolatedOnly } from './baseline';

/** The values of a field, and the points and times, at which a model is looked at to see whether it passes a bound. */
const [WATCHED_VALUES, WATCHED_POINTS, WATCHED_TIMES] = [2048, 24, 12];
/** A bound is kept if the model passes it by this fraction of the field's range, or changes the sign of a field at all. */
const NOTABLE_EXCESS = 1e-3;

/** The stages that each scalar field's extremes suggest. */
function suggested<S>(
  observations: Observation[],
  stageOf: (part: StatePart, cases: Extremes[]) => S | undefined,
): S[] {
  return stateParts(observations[0].layout).flatMap((part, k) => {
    const cases = observations.flatMap(({ extremes }) => extremes[k] ?? []);
    return (cases.length > 0 && stageOf(part, cases)) || [];
  });
}

/** For each variable, the RMS of its scaled errors when the samples are left out and interpolated. */
async function interpolationErrors(dataset: Dataset, settings: FitSettings): Promise<number[]> {
  const [{ candidate, folds }, errors] = [
    await interpolatedOnly(dataset.set, settings),
    new SampleErrors(dataset),
  ];
  const leftOut: Errors[][] = [];
  for (const { train, test } of folds) {
    const predict = predictorOf(await candidate.fit(train), train);
    leftOut.push(...test.members.map((sample) => errors.measure(sample, predict, false).variables));
  }
  return leftOut[0].map((_, k) => rootMeanSquare(leftOut.map((own) => own[k].scaled)));
}

/**
 * The study in its space. A steady field that spans decades is modelled by its logarithm, unless it is interpolated
 * better without. A field in time never is: the logarithm would undo the linear structure that an ODE lives on.
 */
export async function chooseSpace(
  observations: Observation[],
  domain: Domain,
  space: SpaceSettings,
  settings: FitSettings,
): Promise<Dataset | undefined> {
  const build = (stages: Stage[]): Dataset | undefined => buildDataset(observations, domain, space, stages);
  const plain = build([]);
  const logarithms =
    space.transform && isSteady(observations[0]) && observations.length > 2
      ? suggested(observations, logarithmOf)
      : [];
  const logged = logarithms.length > 0 ? build(logarithms) : undefined;
  if (!plain || !logged) return plain;
  const [without, within] = [
    await interpolationErrors(plain, settings),
    await interpolationErrors(logged, settings),
  ];
  const starts = variableIndices(plain.frame.layout).map(({ indices }) => indices[0]);
  const kept = logarithms.filter(({ runs: [[start]] }) => {
    const options = [within, without].map((errors) => ({ error: errors[starts.indexOf(start)] }));
    return simplestOf(options) === options[0];
  });
  return kept.length === logarithms.length ? logged : kept.length === 0 ? plain : build(kept);
}

export function shownBounds(observations: Observation[]): Bounds[] {
  return suggested(observations, boundsOf);
}

/** The bounds that the data show and a model would pass. Any other would only cost time, and stand in the way of a new start. */
export function neededBounds(
  observations: Observation[],
  { frame, set }: Dataset,
  predict: LatentPredictor,
): Bounds[] {
  const found = suggested(observations, (part, cases) => {
    const stage = boundsOf(part, cases);
    return stage && { stage, spread: maximum(cases.map(({ low, high }) => high - low)) };
  });
  const times = Float64Array.from(spreadIndices(0, set.times.length - 1, WATCHED_TIMES), (n) => set.times[n]);
  const predictions = lazy(() => {
    const linear = range(set.samples.columns).map(() => 1);
    return stack(
      spreadPositions(set.ranges, linear, WATCHED_POINTS, new Random(0, 'bounds'), true).map((position) =>
        predict(position, { times }),
      ),
    );
  });
  const masked = new Set(frame.layout.mask);
  return found.flatMap(({ stage, spread }) => {
    const {
      runs: [[first, end]],
      low = -Infinity,
      high = Infinity,
    } = stage;
    const watched = spreadIndices(first, end - 1, WATCHED_VALUES).filter((index) => !masked.has(index));
    const { data } = decodeStates(spaceAt(frame.space, watched), predictions());
    const margin = NOTABLE_EXCESS * spread;
    return data.some(
      (value) => value < (low > 0 ? Math.max(low - margin, 0) : low - margin) || value > high + margin,
    )
      ? stage
      : [];
  });
}
