// Whether moving a study's fronts beats the model that was fitted in a linear basis, and the fit if it does.
import type { Measure } from '../data/errorMeasures';
import { hasSeveralStarts, subset, type LatentPredictor, type SampleSet } from '../data/sampleSet';
import type { SpaceSettings } from '../data/settings';
import { variableIndices, type StateLayout } from '../data/stateLayout';
import type { AlignedFronts } from '../models/aligned/alignedFronts';
import { predictionJob } from '../models/aligned/jobs';
import type { Pictures } from '../models/aligned/pictures';
import { axisChoices } from '../models/interpolantForms';
import { odeOf, predictorOf, type Surrogate } from '../models/kinds';
import { withAutoencoderFor } from '../models/wglasdi/carryOver';
import { fromRows, row, type Matrix } from '../numerics/matrix';
import { minimumBy, range, rootMeanSquare, sum } from '../numerics/vector';
import { axisLimits } from '../regress/axes';
import { FEW_PARAMETERS } from '../regress/likeliestProcess';
import type { Dataset, Domain } from '../space/dataset';
import { decodeStates, encodeStates, type Space } from '../space/space';
import { wholeDataset } from '../space/wholeStates';
import { comparison, simplestOf, withChoices, type Choice, type Scored } from '../validate/choices';
import { hasGaps, type Fold } from '../validate/folds';
import { SampleErrors, type SampleError } from '../validate/sampleError';
import type { FitResult } from './fitModel';
import { picturesIfPromising, timesWithin, type FrontStudy } from './frontGlance';

/** A model whose left-out samples are typically missed by less has little to gain. */
export const WORTH_TRYING = 0.02;
/** Alignment that is this many times worse on the first folds will not catch up. */
const HOPELESS = 1.5;
/** The values of the snapshots that a model is checked against, and the fewest and most of their times. */
const CHECKED = { values: 6_000_000, fewest: 5, most: 51 };
/** Up to so many values of the folds' predictions are kept, which saves making them again for the estimates. */
const KEPT_PREDICTIONS = 2_000_000;

/** A study, and the model that alignment has to beat. */
export interface Contest extends FrontStudy {
  domain: Domain;
  settings: SpaceSettings;
  /** The model's space, with its bounds. */
  space: Space;
  leading: Measure;
  leftOutErrors: Map<number, number>;
  /** For each sample, the initial state that a prediction there is given by its problem. */
  exactStarts?: Float64Array[];
}

/** The fit if alignment wins, and else the record of its loss. */
export type Alignment = { dataset: Dataset; result: FitResult } | { choices: Choice[] };

type AlignedFold = Fold & { surrogate: AlignedFronts };

/** What can be changed without registering the samples again. */
type Blending = Pick<AlignedFronts, 'interpolation' | 'still'>;
type Tried = Scored<Blending> & { misses: SampleError[]; predictions: Matrix[] };

/** Fits aligned models, and measures them and their rivals against the same whole snapshots. */
class Trial {
  private readonly errors: SampleErrors;

  constructor(
    private readonly contest: Contest,
    private readonly dataset: Dataset,
    private readonly pictures: Pictures,
  ) {
    this.errors = new SampleErrors(dataset);
  }

  /** It takes over the ODE of the `rival` that was fitted to the same samples. */
  async fit({ members }: SampleSet, rival: Surrogate, blending: Blending): Promise<AlignedFronts> {
    const [{ dataset }, { basis }, ode] = [this.contest, this.dataset.frame.space, odeOf(rival)];
    return {
      ...(await this.pictures.aligned(members)),
      ...blending,
      scaling: basis,
      ode: ode && withAutoencoderFor(ode, dataset.frame.space.basis, basis),
    };
  }

  async judge(folds: AlignedFold[], option: Blending): Promise<Tried> {
    const [{ set, frame, knownTimes }, { times }] = [this.dataset, this.errors];
    const [misses, predictions] = [Array<SampleError>(), Array<Matrix>()];
    const width = set.coordinates[0].columns;
    const made = this.contest.work.outputs(
      predictionJob,
      folds.flatMap((fold) => fold.test.members.map((sample) => ({ ...fold, sample }))),
      ({ surrogate, train: { ranges, samples }, sample }) => ({
        fronts: { ...surrogate, ...option },
        design: { ranges, samples },
        position: row(set.samples, sample),
        query: { times, start: this.startIn(frame.space, sample) },
      }),
      times.length * width,
      sum(
        folds.flatMap(({ surrogate }) =>
          surrogate.samples.map(({ displacement }) => displacement.data.length),
        ),
      ) +
        set.samples.rows * folds[0].surrogate.samples[0].images.length,
    );
    const areKept =
      times.length === knownTimes.length && set.samples.rows * times.length * width <= KEPT_PREDICTIONS;
    for await (const [{ sample }, prediction] of made) {
      misses.push(this.missAt(sample, () => prediction));
      if (areKept) predictions.push(prediction);
    }
    return { option, misses, predictions, error: this.errorOf(misses) };
  }

  errorOf(misses: SampleError[]): number {
    return rootMeanSquare(misses.map((miss) => miss[this.contest.leading]));
  }

  missesOfRival({ train, test, surrogate }: FitResult['folds'][number]): SampleError[] {
    const [{ space }, predict] = [this.contest, predictorOf(surrogate, train)];
    return test.members.map((sample) =>
      this.missAt(sample, (position, { times }) =>
        encodeStates(
          this.dataset.frame.space,
          decodeStates(space, predict(position, { times, start: this.startIn(space, sample) })),
        ),
      ),
    );
  }

  private missAt(sample: number, predict: LatentPredictor): SampleError {
    return this.errors.measure(sample, predict, false, this.startIn(this.dataset.frame.space, sample));
  }

  private startIn(space: Space, sample: number): Float64Array | undefined {
    const state = this.contest.exactStarts?.[sample];
    return state && encodeStates(space, fromRows([state])).data;
  }
}

/** The axes that suited blended fronts need not suit moved ones, so each is tried the other way in turn. */
async function withBestAxes(
  trial: Trial,
  set: SampleSet,
  folds: AlignedFold[],
  first: Tried,
): Promise<Tried> {
  let best = first;
  const limits = axisLimits(set);
  for (const [parameter, { ratios }] of limits.length <= FEW_PARAMETERS ? limits.entries() : []) {
    const { interpolation } = best.option;
    const { logRatios = limits.map(() => 1) } = interpolation;
    const other = ratios.find((ratio) => ratio !== logRatios[parameter]);
    if (other === undefined) continue;
    const changed = { ...interpolation, logRatios: logRatios.with(parameter, other) };
    const tried = await trial.judge(folds, { ...best.option, interpolation: changed });
    best = simplestOf(other === 1 ? [tried, best] : [best, tried]);
  }
  return best;
}

/** A smooth variable beside a front may be spoilt by its motion, so each moves only if that predicts it better. */
async function withStillFields(
  trial: Trial,
  layout: StateLayout,
  folds: AlignedFold[],
  moved: Tried,
): Promise<Tried> {
  const [variables, { fields }] = [variableIndices(layout), folds[0].surrogate];
  if (variables.length < 2) return moved;
  const blended = await trial.judge(folds, { ...moved.option, still: range(fields.length) });
  const errorOf = ({ misses }: Tried, k: number): number =>
    rootMeanSquare(misses.map((miss) => miss.variables[k].scaled));
  const still = range(fields.length).filter((field) => {
    const k = variables.findIndex(({ indices }) => indices.includes(fields[field].indices[0]));
    return errorOf(blended, k) < errorOf(moved, k);
  });
  return still.length > 0 ? trial.judge(folds, { ...moved.option, still }) : moved;
}

export async function alignFronts(contest: Contest): Promise<Alignment> {
  const { observations, domain, settings, dataset: linear, result, leftOutErrors } = contest;
  const canAlign =
    hasGaps(result.folds) &&
    result.folds.every(({ train }) => train.members.length > 1) &&
    !hasSeveralStarts(linear.set) &&
    !domain.hasInitialStates;
  if (!canAlign || !(rootMeanSquare([...leftOutErrors.values()]) >= WORTH_TRYING)) return { choices: [] };
  const [{ logRatios, categories }, [worst]] = [
    result.process,
    minimumBy([...leftOutErrors], ([, error]) => -error),
  ];
  const usual: Blending = { interpolation: { type: 'rbf', logRatios, categories } };
  const pictures = await picturesIfPromising(contest, worst, usual.interpolation);
  const dataset =
    pictures &&
    wholeDataset(observations, domain, settings, linear.frame.times, timesWithin(linear, CHECKED));
  if (!pictures || !dataset) return { choices: [] };

  const [trial, { set }, folds] = [new Trial(contest, dataset, pictures), dataset, Array<AlignedFold>()];
  const [blended, moved, predicted] = [Array<SampleError>(), Array<SampleError>(), Array<Matrix>()];
  const outcome = (error: number): { wins: boolean; choices: Choice[] } => {
    const options = [{ error: trial.errorOf(blended) || Infinity }, { error }];
    const best = simplestOf(options);
    return {
      wins: best === options[1],
      choices: comparison(options, best, 'refinements.alignment', (one) => one === options[1]),
    };
  };
  for (const rival of result.folds) {
    const [train, test] = [subset(set, rival.train.members), subset(set, rival.test.members)];
    const fold = { train, test, surrogate: await trial.fit(train, rival.surrogate, usual) };
    folds.push(fold);
    blended.push(...trial.missesOfRival(rival));
    const tried = await trial.judge([fold], usual);
    moved.push(...tried.misses);
    predicted.push(...tried.predictions);
    if (trial.errorOf(moved) > HOPELESS * trial.errorOf(blended)) return outcome(trial.errorOf(moved));
  }
  const first = { option: usual, misses: moved, predictions: predicted, error: trial.errorOf(moved) };
  const { option, error, misses, predictions } = await withStillFields(
    trial,
    linear.frame.layout,
    folds,
    await withBestAxes(trial, set, folds, first),
  );
  const { wins, choices } = outcome(error);
  if (!wins) return { choices };
  const ofOde = result.choices.filter(
    ({ setting, basis }) => basis !== 'likelihood' && setting !== 'forecast',
  );
  return {
    dataset,
    result: {
      ...result,
      surrogate: await trial.fit(set, result.surrogate, option),
      folds: folds.map((fold) => ({
        ...fold,
        surrogate: { ...fold.surrogate, ...option },
        misses: misses.splice(0, fold.test.members.length),
        predictions: predictions.splice(0, fold.test.members.length),
      })),
      error,
      forecast: result.odeForecast,
      choices: withChoices(ofOde, [...choices, ...axisChoices(set.ranges, option)]),
    },
  };
}
