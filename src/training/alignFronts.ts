// Whether moving a study's fronts beats the model that was fitted in a linear basis, and the fit if it does.
import type { Measure } from '../data/errorMeasures';
import type { Observation } from '../data/observation';
import { hasSeveralStarts, subset, type LatentPredictor, type SampleSet } from '../data/sampleSet';
import type { SpaceSettings } from '../data/settings';
import { fieldOf, fieldVariables, stateSize, type StateLayout } from '../data/stateLayout';
import { extremesIn } from '../fronts/painting';
import { rasterOver } from '../fronts/raster';
import type { AlignedFronts } from '../models/aligned/alignedFronts';
import { Pictures } from '../models/aligned/pictures';
import { odeOf, predictorOf, type Surrogate } from '../models/kinds';
import { withAutoencoderFor } from '../models/wglasdi/carryOver';
import { combine, fromRows, row, rowsOf, type Matrix } from '../numerics/matrix';
import {
  clamp,
  distance,
  maximum,
  minimumBy,
  range,
  rootMeanSquare,
  spreadIndices,
} from '../numerics/vector';
import { samplesOnAxes, weightFunction, type SmoothInterpolation } from '../regress/interpolation';
import type { Bounds } from '../space/bounds';
import type { Dataset, Domain } from '../space/dataset';
import { decodeStates, encodeStates, type Space } from '../space/space';
import { observedAt, wholeDataset } from '../space/wholeStates';
import { comparison, simplestOf, withChoices, type Choice } from '../validate/choices';
import { hasGaps } from '../validate/folds';
import { SampleErrors } from '../validate/sampleError';
import type { FitResult } from './fitModel';

/** A model whose left-out samples are typically missed by less has little to gain. */
const WORTH_TRYING = 0.02;
/** Aligned predictions cost more, and so do their files. They must cut the error to this share. */
const CLEAR_GAIN = 0.85;
/** The values that a model's images may hold. Times are thinned to fit, and a study that is still thrice as large is not aligned. */
const [VALUE_BUDGET, FEWEST_TIMES, MOST_TIMES] = [40_000_000, 13, 101];
/** The same for the snapshots that it is checked against. */
const [CHECKED_VALUES, FEWEST_CHECKED, MOST_CHECKED] = [6_000_000, 5, 51];
/** The first look takes so many of the samples nearest to the one that was missed most, at so many times. */
const [GLANCE_SAMPLES, GLANCE_TIMES] = [4, 13];
/** A component with less than this share of its variable's spread is round-off, as across a plane flow. */
const ROUND_OFF = 1e-6;

/** A study, and the model that alignment has to beat. */
export interface Contest {
  observations: Observation[];
  domain: Domain;
  settings: SpaceSettings;
  dataset: Dataset;
  result: FitResult;
  /** The model's space, with its bounds. */
  space: Space;
  /** All bounds that the samples keep to. */
  bounds: Bounds[];
  leading: Measure;
  leftOutErrors: Map<number, number>;
  /** For each sample, the initial state that a prediction there is given by its problem. */
  exactStarts?: Float64Array[];
  /** Awaited between costly steps. It stops the search by throwing. */
  onStep(): void | Promise<void>;
}

/** The fit if alignment wins, and else the record of its loss. */
export type Alignment = { dataset: Dataset; result: FitResult } | { choices: Choice[] };

function varyingFields(layout: StateLayout, states: Matrix): (field: number) => boolean {
  const variables = fieldVariables(layout);
  const spreads = layout.fields.map((_, field) =>
    maximum(
      rowsOf(states).map((state) =>
        extremesIn(fieldOf(layout, state, field)).reduce((low, high) => high - low),
      ),
    ),
  );
  return (field) =>
    spreads[field] > ROUND_OFF * maximum(spreads.filter((_, k) => variables[k] === variables[field]));
}

const thinned = (times: Float64Array, count: number): Float64Array =>
  Float64Array.from(spreadIndices(0, times.length - 1, count), (n) => times[n]);

/** Whether moving a few neighbours of a sample predicts it clearly better than blending them does. */
async function helpsAtGlance(
  contest: Contest,
  picturesAt: (times: Float64Array) => Pictures,
  sample: number,
  rule: SmoothInterpolation,
): Promise<boolean> {
  const { observations, dataset, result } = contest;
  const [{ set, frame }, { train }] = [
    dataset,
    result.folds.find(({ test }) => test.members.includes(sample)) ?? result.folds[0],
  ];
  const [points, times] = [samplesOnAxes(rule, set.samples), thinned(frame.times, GLANCE_TIMES)];
  const gapTo = (i: number): number => distance(row(points, i), row(points, sample));
  const near = train.members
    .toSorted((a, b) => gapTo(a) - gapTo(b))
    .slice(0, Math.max(GLANCE_SAMPLES, points.columns + 2))
    .sort((a, b) => a - b);
  const [few, position] = [subset(set, near), row(set.samples, sample)];
  const whole = { stages: [], basis: { mean: frame.space.basis.mean, scale: frame.space.basis.scale } };
  const scaling =
    frame.space.stages.length === 0
      ? whole.basis
      : { mean: whole.basis.mean.map(() => 0), scale: whole.basis.mean.map(() => 1) };
  const statesOf = (i: number): Matrix =>
    encodeStates({ stages: [], basis: scaling }, observedAt(observations[i], times).rows);
  const fronts = { ...(await picturesAt(times).aligned(near, contest.onStep)), interpolation: rule, scaling };
  const [moved, blended, truth] = [
    predictorOf(fronts, few)(position, { times: fronts.times }),
    combine(weightFunction(rule, few.samples)(position), near.map(statesOf)),
    statesOf(sample),
  ];
  return distance(moved.data, truth.data) < CLEAR_GAIN * distance(blended.data, truth.data);
}

export async function alignFronts(contest: Contest): Promise<Alignment> {
  const { observations, dataset: linear, result, leading, leftOutErrors, onStep } = contest;
  const [{ frame }, count] = [linear, observations.length];
  const [size, none] = [stateSize(frame.layout), { choices: [] }];
  const isOpen =
    count >= 3 && hasGaps(result.folds) && !hasSeveralStarts(linear.set) && !contest.domain.hasInitialStates;
  if (!isOpen || rootMeanSquare([...leftOutErrors.values()]) < WORTH_TRYING) return none;
  const [worst] = minimumBy([...leftOutErrors], ([, error]) => -error);
  const raster = rasterOver(
    frame.layout,
    varyingFields(frame.layout, observedAt(observations[worst], thinned(frame.times, 5)).rows),
  );
  const kept = thinned(frame.times, clamp(Math.floor(VALUE_BUDGET / size / count), FEWEST_TIMES, MOST_TIMES));
  if (
    !raster ||
    kept.length * size * count > 3 * VALUE_BUDGET ||
    result.folds.some(({ train }) => train.members.length < 2)
  )
    return none;

  const { logRatios, categories } = result.process;
  const radial: SmoothInterpolation = { type: 'rbf', logRatios, categories };
  const picturesAt = (times: Float64Array): Pictures =>
    new Pictures({
      raster,
      times: times.map((time) => (time - frame.times[0]) / frame.timeUnit),
      points: samplesOnAxes(radial, linear.set.samples),
      statesOf: (sample) => observedAt(observations[sample], times).rows,
      bounds: contest.bounds,
    });
  if (!(await helpsAtGlance(contest, picturesAt, worst, radial))) return none;

  const checked = thinned(
    frame.times,
    clamp(Math.floor(CHECKED_VALUES / size / count), FEWEST_CHECKED, MOST_CHECKED),
  );
  const dataset = wholeDataset(observations, contest.domain, contest.settings, frame.times, checked);
  if (!dataset) return none;
  const [
    {
      set,
      frame: { space },
    },
    errors,
    pictures,
  ] = [dataset, new SampleErrors(dataset), picturesAt(kept)];
  const startIn = (own: Space, sample: number): Float64Array | undefined =>
    contest.exactStarts && encodeStates(own, fromRows([contest.exactStarts[sample]])).data;
  const fit = async (own: SampleSet, rival: Surrogate): Promise<AlignedFronts> => {
    const ode = odeOf(rival);
    return {
      ...(await pictures.aligned(own.members, onStep)),
      interpolation: radial,
      scaling: space.basis,
      // Its anchors tie a problem's exact starts to those of the ODE, and here both runs start from given states.
      ode: ode && { ...withAutoencoderFor(ode, frame.space.basis, space.basis), startOffsets: undefined },
    };
  };

  const [folds, misses] = [
    Array<FitResult['folds'][number] & { surrogate: AlignedFronts }>(),
    [Array<number>(), Array<number>()],
  ];
  const scored = (): { isAligned: boolean; error: number }[] =>
    misses.map((own, k) => ({ isAligned: k === 1, error: rootMeanSquare(own) }));
  for (const fold of result.folds) {
    const [train, test] = [subset(set, fold.train.members), subset(set, fold.test.members)];
    const [surrogate, ofRival] = [await fit(train, fold.surrogate), predictorOf(fold.surrogate, fold.train)];
    folds.push({ train, test, surrogate });
    for (const sample of test.members) {
      const rival: LatentPredictor = (position, { times }) =>
        encodeStates(
          space,
          decodeStates(contest.space, ofRival(position, { times, start: startIn(contest.space, sample) })),
        );
      [rival, predictorOf(surrogate, train)].forEach((predict, k) =>
        misses[k].push(errors.measure(sample, predict, false, startIn(space, sample))[leading]),
      );
      await onStep();
    }
    // One that is this far behind will not catch up.
    if (CLEAR_GAIN * scored()[1].error > scored()[0].error) break;
  }
  const [without, within] = scored();
  const wins = within.error < CLEAR_GAIN * without.error;
  const choices = comparison(
    [without, within],
    wins ? within : without,
    'refinements.alignment',
    ({ isAligned }) => isAligned,
  );
  if (!wins) return { choices };
  const surrogate = await fit(set, result.surrogate);
  return {
    dataset,
    result: {
      ...result,
      surrogate,
      folds,
      error: within.error,
      forecast: undefined,
      choices: withChoices(result.choices, choices),
    },
  };
}
