import { subset, type LatentPredictor, type SampleSet } from '../data/sampleSet';
import { rowsOf } from '../numerics/matrix';
import { linspace, maximum, range, spreadIndices } from '../numerics/vector';
import { squaredMisses } from './foldError';

/** The samples at which each parameter is moved over its range, and the times at which that is looked at. */
const [MOVED_SAMPLES, COMPARED_TIMES] = [6, 12];
/** A parameter does not matter if its effect is below this share of the strongest one's, and within the model's own error. */
const IDLE_SHARE = 0.02;
/** An effect below this is no more than the basis leaves out. */
const NO_EFFECT = 1e-4;

/**
 * For each parameter, the largest scaled change of a field as it runs over its range, with the others at a sample's
 * values (elementary effects, as in Morris's screening).
 */
function effectsOf(set: SampleSet, predict: LatentPredictor, samples: number): number[] {
  const times = Float64Array.from(
    spreadIndices(0, set.times.length - 1, COMPARED_TIMES),
    (n) => set.times[n],
  );
  const some = subset(set, spreadIndices(0, set.samples.rows - 1, samples));
  const here = { ...some, coordinates: rowsOf(some.samples).map((position) => predict(position, { times })) };
  return Object.values(set.ranges).map(({ values }, j) => {
    const stops = Array.from(linspace(0, 1, values?.length ?? 3));
    const changes = rowsOf(some.samples).flatMap((position, i) =>
      stops.flatMap((unit) =>
        squaredMisses(here, i, predict(position.with(j, unit), { times })).map(
          (squares, k) => Math.sqrt(maximum(squares)) / some.scales[i][k],
        ),
      ),
    );
    return maximum(changes);
  });
}

/** The parameters that do not matter to a model of this fold error, with the largest of their effects. */
export function idleParameters(
  set: SampleSet,
  predict: LatentPredictor,
  error: number,
): { names: string[]; effect: number } | undefined {
  // With no more samples than a plane needs, a model cannot tell the parameters apart.
  if (set.samples.columns < 2 || set.samples.rows <= set.samples.columns + 1) return undefined;
  const unseen = Math.max(error, NO_EFFECT);
  // In most studies, one sample shows that all of them matter.
  if (effectsOf(set, predict, 1).every((effect) => effect > unseen)) return undefined;
  const effects = effectsOf(set, predict, MOVED_SAMPLES);
  const limit = Math.min(IDLE_SHARE * maximum(effects), unseen);
  const idle = range(effects.length).filter((j) => effects[j] <= limit);
  const names = Object.keys(set.ranges);
  return idle.length > 0
    ? { names: idle.map((j) => names[j]), effect: maximum(idle.map((j) => effects[j])) }
    : undefined;
}
