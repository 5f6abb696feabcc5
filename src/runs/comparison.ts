import { configDifferences, type ConfigDifference } from '../config/configDifferences';
import { formatDuration, formatPercent } from '../config/wording';
import type { Measure } from '../data/errorMeasures';
import type { RunRecord } from './records';
import type { RunFolder } from './runFolder';

export interface ComparedRun extends Pick<
  RunRecord,
  'status' | 'seconds' | 'estimatedMaxError' | 'estimatedMaxScaledError' | 'measure'
> {
  run: string;
  samples: number;
  /** These are known once the run has been evaluated. */
  maxError?: number;
  meanError?: number;
  baselineMaxError?: number;
  maxScaledError?: number;
  meanScaledError?: number;
  baselineMaxScaledError?: number;
}

export interface Comparison {
  runs: ComparedRun[];
  differences: ConfigDifference[];
}

export function compareRuns(runs: RunFolder[]): Comparison {
  return {
    runs: runs.map((run) => {
      const { status, seconds, samples, estimatedMaxError, estimatedMaxScaledError, measure } =
        run.readRecord();
      const evaluation = run.read('evaluation');
      const measured = evaluation && {
        maxError: evaluation.maxError,
        meanError: evaluation.meanError,
        baselineMaxError: evaluation.baseline.maxError,
        maxScaledError: evaluation.maxScaledError,
        meanScaledError: evaluation.meanScaledError,
        baselineMaxScaledError: evaluation.baseline.maxScaledError,
      };
      return {
        run: run.path,
        status,
        samples: samples.length,
        seconds,
        measure,
        estimatedMaxError,
        estimatedMaxScaledError,
        ...measured,
      };
    }),
    differences: configDifferences(runs.map((run) => run.readConfig())),
  };
}

/** Runs are compared in one measure: the scaled error only if it leads for all. */
export function commonMeasure({ runs }: Pick<Comparison, 'runs'>): Measure {
  return runs.every((run) => run.measure === 'scaled') ? 'scaled' : 'relative';
}

/** A label and then one cell for each run, row by row. */
export function comparisonRows({ runs, differences }: Comparison): string[][] {
  const line = (label: string, cell: (run: ComparedRun) => string): string[] => [label, ...runs.map(cell)];
  const measure = commonMeasure({ runs });
  const errorsOf = (run: ComparedRun): (number | undefined)[] =>
    measure === 'scaled'
      ? [run.estimatedMaxScaledError, run.maxScaledError, run.meanScaledError, run.baselineMaxScaledError]
      : [run.estimatedMaxError, run.maxError, run.meanError, run.baselineMaxError];
  const figure = (error?: number): string => (error === undefined ? 'not evaluated' : formatPercent(error));
  return [
    line('status', ({ status }) => status),
    line('samples', ({ samples }) => String(samples)),
    line('time', ({ seconds }) => formatDuration(seconds)),
    line(`estimated max ${measure} error`, (run) => {
      const [estimated, measured = 0] = errorsOf(run);
      return estimated === undefined ? 'none' : formatPercent(Math.max(estimated, measured));
    }),
    ...['measured max', 'measured mean', 'baseline max'].map((label, k) =>
      line(`${label} ${measure} error`, (run) => figure(errorsOf(run)[k + 1])),
    ),
    ...differences.map(({ key, values }) => [key, ...values]),
  ];
}
