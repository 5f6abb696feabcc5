// The pipeline from a driven study in its space to a model, with its baseline and all that its estimates rest on.
import { normFactors } from '../data/errorMeasures';
import { variableIndices } from '../data/stateLayout';
import { withoutNoise } from '../data/whiteNoise';
import type { DrivenOde } from '../models/driven/drivenOde';
import { DrivenFitting } from '../models/driven/fitting';
import { missOver } from '../models/driven/judging';
import { climbLadder, LADDER_WORK, type Ladder } from '../models/driven/ladder';
import type { FittedSystem } from '../models/driven/objective';
import type { Span } from '../models/driven/records';
import { readingCoordinates, storedForm } from '../models/driven/storedSystem';
import { votedRun, voteOf } from '../models/driven/vote';
import type { FitThreads } from '../models/fitting';
import { ProgressCounter, type Monitor } from '../models/progress';
import type { FitSettings } from '../models/settings';
import { columnsOf, combine, fromRows, rowRange, rowsOf, stack, type Matrix } from '../numerics/matrix';
import { median } from '../numerics/statistics';
import { maximum, minimumBy, norm, range, rootMeanSquare, spreadIndices, sum } from '../numerics/vector';
import type { HistoryErrors } from '../rom/historyErrors';
import type { DrivenModel } from '../rom/model';
import type { DrivenDataset } from '../space/drivenDataset';
import type { Choice } from '../validate/choices';
import { variableNorms } from '../validate/variableNorms';
import { chooseStart, commonFirstSnapshot } from './drivenStarts';

/** A free run over a span by a system that had not seen it. */
export interface LeftOutRun {
  sample: number;
  /** In the model's unit, from the case's start. */
  times: Float64Array;
  /** [times, coordinates] */
  data: Matrix;
  predicted: Matrix;
  /** Scaled, of the worst variable. */
  error: number;
}

export interface DrivenFit {
  model: DrivenModel;
  /** The best linear model. */
  baseline: DrivenModel;
  choices: Choice[];
  leftOut: LeftOutRun[];
  /** The scaled error of each case in the model that has seen it, and what the basis leaves of a typical one. */
  ownErrors: number[];
  basisError: number;
}

/** The worst instant of a new case lies this much further off the basis than an average one of the training cases. */
const TRUNCATION_MARGIN = 3;
const KEPT_MISSES = 8;

/** For each variable, in the data's units. */
function truncationErrors({ frame: { layout, space }, fields }: DrivenDataset): number[] {
  const factors = normFactors(layout);
  return variableIndices(layout).map(({ indices }) => {
    const field = fields.find(({ start, size }) => indices[0] >= start && indices[0] < start + size);
    const squares = Array.from(indices, (j) => (factors[j] * space.basis.scale[j]) ** 2);
    return field ? Math.sqrt((field.missedPerSnapshot * sum(squares)) / field.size) : 0;
  });
}

interface DrivenFitOptions {
  monitor?: Monitor;
  threads?: FitThreads;
  /** May hear of a model that will do until the fit ends. */
  onFirstModel?: (fit: DrivenFit) => void;
}

export async function fitDrivenModel(
  dataset: DrivenDataset,
  settings: FitSettings,
  { monitor = (): void => undefined, threads, onFirstModel }: DrivenFitOptions = {},
): Promise<DrivenFit> {
  const fitting = new DrivenFitting(
    dataset.set,
    settings,
    new ProgressCounter(LADDER_WORK, monitor),
    threads,
  );
  const basisError =
    Math.sqrt(sum(dataset.fields.map((one) => one.missedPerSnapshot))) /
    median(fitting.records.map(({ scale }) => scale));
  const fitOf = (ladder: Ladder): DrivenFit => withErrors(dataset, fitting, ladder, basisError);
  return fitOf(
    await climbLadder(fitting, basisError, onFirstModel && ((first): void => onFirstModel(fitOf(first)))),
  );
}

function withErrors(
  dataset: DrivenDataset,
  fitting: DrivenFitting,
  ladder: Ladder,
  basisError: number,
): DrivenFit {
  const { set, frame, inputs, timeUnit } = dataset;
  const [{ records }, norms] = [fitting, variableNorms(frame.space, frame.layout)];
  const [all, ...ofFolds] = ['all' as const, ...ladder.checks.keys()].map((subset) =>
    fitting.training(subset),
  );
  const members = ladder.members.map((system) => readingCoordinates(system, all));
  const checks = ladder.checks.map((system, fold) => readingCoordinates(system, ofFolds[fold]));
  const scales = records.map(({ coordinates }) => norms.scalesOf(coordinates));
  const usualScales = scales[0].map((_, k) => rootMeanSquare(scales.map((own) => own[k])));
  // Members differ by as much as their misses do.
  const misses = all.spans.map((span) => members.map((system) => missOver(system, all, span, 'coordinates')));
  const vote = voteOf(
    stack(records.map(({ coordinates }) => coordinates)),
    members.map((_, k) => stack(misses.map((ofMembers) => ofMembers[k]))),
  );
  const noisyMisses = misses.map((ofMembers) => votedRun(ofMembers, vote));
  const scaled = (sizes: number[], { record }: Span): number =>
    maximum(sizes.map((size, k) => size / Math.max(scales[record][k], 0.02 * usualScales[k]) || 0));

  const ownMisses = noisyMisses.map((miss) => withoutNoise(miss));
  const worst = ownMisses.map((miss) => norms.sizesOf(miss).map(maximum));
  const ownErrors = worst.map((sizes, i) => scaled(sizes, all.spans[i]));
  const fitted = usualScales.map((_, k) => rootMeanSquare(worst.map((own) => own[k])));
  const floors = truncationErrors(dataset).map((size, k) => Math.hypot(fitted[k], TRUNCATION_MARGIN * size));
  const growth = median(floors.flatMap((floor, k) => (fitted[k] > 0 ? floor / fitted[k] : []))) || 1;
  const ends = columnsOf(stack(set.cases.map(({ coordinates }) => coordinates)));

  const odeOf = (systems: FittedSystem[]): DrivenOde => ({
    kind: 'driven',
    inputs,
    ...(timeUnit && { timeUnit }),
    members: systems.map((system) => storedForm(system, all)),
    longestStep: median(records.map(({ interval, substeps }) => interval / substeps)),
    ...(set.hasCommonStart && { first: commonFirstSnapshot(set, dataset.hasSlopedStart) }),
    leadIn: 0,
    history: set.cases[0].history,
  });
  const ode = { ...odeOf(members), ...(vote && { vote }) };
  const withNoise = noisyMisses.map((miss, i) => maximum(rowsOf(miss).map(norm)) / records[i].scale);
  const { leadIn, starts } = set.hasCommonStart
    ? { leadIn: 0, starts: undefined }
    : chooseStart(ode, frame, set, withNoise);
  const historyErrors: HistoryErrors = {
    checks: checks.map((system, fold) => storedForm(system, ofFolds[fold])),
    floors,
    scales: usualScales,
    misses: combine(
      [growth],
      [
        fromRows(
          spreadIndices(0, records.length - 1, KEPT_MISSES).map((i) =>
            minimumBy(rowsOf(ownMisses[i]), (line) => -norm(line)),
          ),
        ),
      ],
    ),
    reach: fromRows([ends.map((values) => -maximum(values.map((value) => -value))), ends.map(maximum)]),
    ...(starts && { starts }),
  };
  const leftOut = fitting.folds.slice(0, checks.length).flatMap(({ test }, fold) =>
    test.map((span): LeftOutRun => {
      const [{ record, first, end }, miss] = [
        span,
        missOver(checks[fold], ofFolds[fold], span, 'coordinates'),
      ];
      const data = rowRange(records[record].coordinates, first, end);
      return {
        sample: record,
        times: Float64Array.from(range(end - first), (n) => (first + n) * records[record].interval),
        data,
        predicted: combine([1, 1], [data, miss]),
        error: scaled(norms.sizesOf(withoutNoise(miss)).map(maximum), span),
      };
    }),
  );
  return {
    model: { ...frame, surrogate: { ...ode, leadIn }, historyErrors },
    baseline: { ...frame, surrogate: { ...odeOf([readingCoordinates(ladder.baseline, all)]), leadIn } },
    choices: ladder.choices,
    leftOut,
    ownErrors,
    basisError,
  };
}
