import { candidatePoints } from '../config/parameterSpace';
import type { Config, Point } from '../config/schema';
import { formatNumber, formatPercent, formatPoint, plural } from '../config/wording';
import { maximum } from '../numerics/vector';
import type { Problem } from '../problems/problem';
import type { Model } from '../rom/model';
import { createPredictor } from '../rom/predict';
import type { CalibrationPair } from '../runs/records';
import { writeModel } from '../runs/storedModels';
import { baselineDataset, buildDataset, type Dataset, type Domain } from '../training/dataset';
import { datasetChoices } from '../training/datasetChoices';
import { fitBaseline, fitModel, type FitResult } from '../training/fitModel';
import type { Monitor } from '../training/monitor';
import type { Observation } from '../training/observation';
import {
  CHECKPOINT_FILE,
  initialSamples,
  readCheckpoint,
  writeCheckpoint,
  type Checkpoint,
} from './checkpoint';
import { calibrate } from './errorEstimate';
import { greedyRound, type RoundOutcome } from './greedy';
import type { Reporter } from './reporter';
import { SampleErrors } from './sampleError';
import { Schedule } from './schedule';
import { TrainingCharts } from './trainingCharts';
import type { Workforce } from './workforce';

/** The most training that a crash can cost. A stop costs none. */
const CHECKPOINT_INTERVAL_MS = 60_000;

/** Solve, fit, score the candidates, pick, repeat. Grid sampling is the case of a single round. */
export class SamplingLoop {
  private readonly state: Checkpoint;
  private readonly observations: Observation[] = [];
  private readonly domain: Domain;
  private readonly schedule: Schedule;
  private readonly charts: TrainingCharts;

  constructor(
    private readonly config: Config,
    private readonly problem: Problem,
    private readonly workforce: Workforce,
    private readonly reporter: Reporter,
  ) {
    this.state = readCheckpoint(reporter.run, config);
    this.domain = { ranges: config.parameters, times: problem.times, layout: problem.layout };
    this.schedule = new Schedule(config, initialSamples(config).length);
    this.charts = new TrainingCharts(reporter.run, this.state.epoch);
  }

  async run(): Promise<void> {
    const { config, state, reporter } = this;
    for (;;) {
      reporter.update({ samples: state.samples });
      await this.solveNewSamples();
      reporter.progress('finding the basis');
      const dataset = await reporter.timed('basis', () =>
        buildDataset(this.observations, this.domain, config.refinements),
      );
      const isFull = state.samples.length >= config.sampling.samples;
      const isLast = isFull || state.targetMet;
      const result = await reporter.timed('training', () => this.fit(dataset, isLast));
      const calibration = await reporter.timed('scoring', () => this.calibration(dataset, result));
      // The full training after a met target gives another model, which has to meet it too.
      const outcome = isFull
        ? undefined
        : await reporter.timed('scoring', () => this.score(result, calibration));
      if (!outcome || (isLast && !outcome.pick)) return this.finish(dataset, result, calibration);
      this.advance(result, outcome);
    }
  }

  private async solveNewSamples(): Promise<void> {
    const points = this.state.samples.slice(this.observations.length).map(({ parameters }) => parameters);
    const report = (done: number): void =>
      this.reporter.progress(
        `solving ${plural(points.length, 'sample')}`,
        this.schedule.solving(done / points.length),
      );
    if (points.length === 0) return;
    report(0);
    this.observations.push(
      ...(await this.reporter.timed('solving', () => this.workforce.observe(points, report))),
    );
  }

  private async fit(dataset: Dataset, isLast: boolean): Promise<FitResult> {
    const { state, reporter } = this;
    let savedMs = performance.now();
    const monitor: Monitor = async (report) => {
      this.charts.onEpoch(report, dataset);
      try {
        await reporter.step(
          report.stage,
          this.schedule.fitting(state.samples.length, isLast, report.fraction),
        );
      } finally {
        if (!report.trial && (reporter.isStopping || performance.now() - savedMs > CHECKPOINT_INTERVAL_MS)) {
          writeCheckpoint(reporter.run, { ...state, epoch: this.charts.epoch, descent: report.descent });
          savedMs = performance.now();
        }
      }
    };
    const result = await fitModel(dataset, this.config, isLast, state.previous, monitor, state.descent);
    state.descent = undefined;
    this.charts.onFitted(result.model, dataset);
    return result;
  }

  /** Errors of models at samples that they had not seen, each with its indicator. */
  private async calibration(dataset: Dataset, { leftOut }: FitResult): Promise<CalibrationPair[]> {
    const { state } = this;
    const errors = new SampleErrors(dataset);
    const errorAt = (sample: number, model: Model): number => {
      const point = state.samples[sample].parameters;
      return errors.measure(
        sample,
        createPredictor(model)(point, this.problem.initialState(point), errors.snapshots),
      );
    };
    const newest = state.samples.length - 1;
    const { indicator } = state.samples[newest];
    if (state.previous && indicator !== undefined && !state.targetMet) {
      state.holdouts.push({ source: 'greedy', indicator, error: errorAt(newest, state.previous.model) });
    }
    const pairs = leftOut.map(async ({ sample, model }): Promise<CalibrationPair> => {
      const [value] = await this.workforce.score(model, [state.samples[sample].parameters]);
      return { source: 'left out', indicator: value, error: errorAt(sample, model) };
    });
    return [...state.holdouts, ...(await Promise.all(pairs))];
  }

  private score({ model }: FitResult, calibration: CalibrationPair[]): Promise<RoundOutcome> {
    const { state, reporter } = this;
    const estimate = calibrate(calibration);
    return greedyRound(
      this.config,
      state.samples.map(({ parameters }) => parameters),
      state.subset,
      {
        indicators: (points) =>
          this.workforce.score(model, points, () => reporter.progress('scoring candidates')),
        estimatedError: (indicator) => estimate(indicator).error,
      },
    );
  }

  private advance({ model, fit, choices }: FitResult, { round, pick, subset }: RoundOutcome): void {
    const { state, reporter } = this;
    state.rounds = [...state.rounds.filter(({ samples }) => samples < round.samples), round];
    if (pick) state.samples.push(pick);
    Object.assign(state, {
      subset,
      epoch: this.charts.epoch,
      targetMet: !pick,
      previous: { model, fit, choices },
    });
    writeCheckpoint(reporter.run, state);
    reporter.run.write('rounds', state.rounds);
    const estimated = `estimated error up to ${formatPercent(round.estimatedMaxError)}`;
    reporter.note(
      pick
        ? `Sample ${state.samples.length}: ${formatPoint(pick.parameters)} (indicator ${formatNumber(pick.indicator ?? NaN)}, ${estimated} before it)`
        : `Every candidate meets the target with ${plural(state.samples.length, 'sample')}: ${estimated}.`,
    );
  }

  private async finish(
    dataset: Dataset,
    { model, choices }: FitResult,
    calibration: CalibrationPair[],
  ): Promise<void> {
    const { config, reporter } = this;
    const { run } = reporter;
    const candidates = candidatePoints(config.parameters);
    const points: Point[] = [...candidates, ...config.probes];
    const report = (done: number): void =>
      reporter.progress('estimating errors', this.schedule.estimating(done / points.length));
    const indicators = await reporter.timed('scoring', () => this.workforce.score(model, points, report));
    const estimate = calibrate(calibration);
    const estimates = points.map((parameters, k) => ({
      parameters,
      indicator: indicators[k],
      ...estimate(indicators[k]),
    }));
    const onGrid = estimates.slice(0, candidates.length);
    run.write('estimates', { points: onGrid, probes: estimates.slice(candidates.length), calibration });

    const reduced = config.refinements.basis
      ? dataset
      : await reporter.timed('basis', () => baselineDataset(this.observations, this.domain));
    writeModel(run, 'baseline', fitBaseline(reduced).model);
    writeModel(run, 'model', model);

    const allChoices = [...datasetChoices(this.observations, dataset, config), ...choices];
    for (const { setting, value, reason } of allChoices) run.log(`Chose ${setting}: ${value} (${reason})`);
    const estimatedMaxError = maximum(onGrid.map(({ error }) => error));
    const { targetError = Infinity } = config.sampling;
    if (estimatedMaxError > targetError) {
      reporter.note(
        `warning: the estimated error reaches ${formatPercent(estimatedMaxError)}, above the target of ${formatPercent(targetError)}.`,
      );
    }
    reporter.update({
      choices: allChoices,
      stoppedBy: this.state.targetMet ? 'targetError' : 'samples',
      estimatedMaxError,
    });
    reporter.end('finished');
    run.remove(CHECKPOINT_FILE);
  }
}
