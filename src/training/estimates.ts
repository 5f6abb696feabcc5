import type { Measure } from '../data/errorMeasures';
import type { SampleSet } from '../data/sampleSet';
import { kindOf, odeOf, predictorOf, type Surrogate } from '../models/kinds';
import { anchored } from '../models/stateSpace/latentOde';
import { fromRows } from '../numerics/matrix';
import type { Model } from '../rom/model';
import type { Bounds } from '../space/bounds';
import type { Dataset } from '../space/dataset';
import { encodeStates } from '../space/space';
import { calibrate, type Miss } from '../validate/calibration';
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

function withAnchors(surrogate: Surrogate, starts: Float64Array[], { members }: SampleSet): Surrogate {
  const ode = odeOf(surrogate);
  return (
    (ode && kindOf(surrogate).withOde?.(surrogate, anchored(ode, fromRows(members.map((i) => starts[i]))))) ??
    surrogate
  );
}

/** The model of a fit, with its error estimates, and the errors out of sample that they rest on. */
export function estimatedModel(
  dataset: Dataset,
  result: FitResult,
  circumstances: Circumstances,
): { model: Model; misses: Miss[] } {
  const [{ frame, set }, { leading, bounds, exactStarts, isDenoised }] = [dataset, circumstances];
  const exact = exactStarts?.map((state) => encodeStates(frame.space, fromRows([state])).data);
  const finished = (surrogate: Surrogate, own: SampleSet): Surrogate =>
    exact && isDenoised ? withAnchors(surrogate, exact, own) : surrogate;
  const surrogate = finished(result.surrogate, set);
  const validated = {
    process: result.process,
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
