import type { Measure } from '../data/errorMeasures';
import type { SampleSet } from '../data/sampleSet';
import { kindOf, odeOf, predictorOf, type Surrogate } from '../models/kinds';
import { anchored } from '../models/stateSpace/latentOde';
import { fromRows, row, rowsOf } from '../numerics/matrix';
import { distance, maximum, rootMeanSquare } from '../numerics/vector';
import type { Model } from '../rom/model';
import type { Bounds } from '../space/bounds';
import type { Dataset } from '../space/dataset';
import { encodeStates } from '../space/space';
import { calibrate, type Miss } from '../validate/calibration';
import { simplestOf } from '../validate/choices';
import type { FitResult } from './fitModel';

/** What a fit cannot know by itself. */
export interface Circumstances {
  leading: Measure;
  /** The bounds that the model is held to. */
  bounds: Bounds[];
  /** For each sample, the initial state that a prediction there is given by its problem. It fits nothing. */
  exactStarts?: Float64Array[];
  /** Whether such states differ from the samples' first snapshots by noise that was estimated and taken out. */
  isDenoised: boolean;
  /** Samples that may be wrong, each with by how much. */
  doubted?: Map<number, number>;
}

function withAnchors(
  surrogate: Surrogate,
  starts: Float64Array[],
  { members }: SampleSet,
  startTolerance?: number,
): Surrogate {
  const ode = odeOf(surrogate);
  const own = ode && {
    ...anchored(ode, fromRows(members.map((i) => starts[i]))),
    ...(startTolerance && { startTolerance }),
  };
  return (own && kindOf(surrogate).withOde?.(surrogate, own)) ?? surrogate;
}

/**
 * Between the samples, an exact start still differs a little from the interpolated one, and an unstable ODE magnifies that.
 * Where the folds are better predicted without that difference, this gives the size below which it is dropped.
 */
function startToleranceOf({ folds }: FitResult, starts: Float64Array[]): number | undefined {
  const trials = folds.flatMap(({ train, test, surrogate }) => {
    const predict = predictorOf(withAnchors(surrogate, starts, train), train);
    return rowsOf(test.samples).map((position, k) => {
      const both = [starts[test.members[k]], undefined].map((start) =>
        predict(position, { times: test.times, start }),
      );
      const misses = both.map(({ data }) => distance(data, test.coordinates[k].data));
      return { misses, gap: distance(row(both[0], 0), row(both[1], 0)) };
    });
  });
  const options = [0, 1].map((k) => ({
    error: rootMeanSquare(trials.map(({ misses }) => misses[k])) || Infinity,
  }));
  // A new point may differ by more than any left-out sample did.
  return simplestOf(options) === options[0]
    ? undefined
    : 2 * maximum(trials.map(({ gap }) => gap)) || undefined;
}

/** The model of a fit, with its error estimates, and the errors out of sample that they rest on. */
export function estimatedModel(
  dataset: Dataset,
  result: FitResult,
  circumstances: Circumstances,
): { model: Model; misses: Miss[] } {
  const [{ frame, set }, { leading, bounds, exactStarts, isDenoised }] = [dataset, circumstances];
  const exact = exactStarts?.map((state) => encodeStates(frame.space, fromRows([state])).data);
  const tolerance = exact && isDenoised ? startToleranceOf(result, exact) : undefined;
  const finished = (surrogate: Surrogate, own: SampleSet): Surrogate =>
    exact && isDenoised ? withAnchors(surrogate, exact, own, tolerance) : surrogate;
  const surrogate = finished(result.surrogate, set);
  const validated = {
    process: result.process,
    gapPower: kindOf(surrogate).gapPower,
    isProbed: kindOf(surrogate).isProbed,
    predict: predictorOf(surrogate, set),
    folds: result.folds.map((fold) => ({
      ...fold,
      predict: predictorOf(finished(fold.surrogate, fold.train), fold.train),
    })),
  };
  const { errors, misses } = calibrate(
    dataset,
    validated,
    leading,
    (sample) => (exact ?? set.starts)?.[sample],
    circumstances.doubted,
  );
  const space = { ...frame.space, stages: [...bounds, ...frame.space.stages] };
  return {
    model: { ...frame, space, surrogate, errors, ...(result.forecast && { forecast: result.forecast }) },
    misses,
  };
}
