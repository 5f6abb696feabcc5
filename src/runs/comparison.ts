import { configDifferences, type ConfigDifference } from '../config/configDifferences';
import { formatDuration, formatPercent } from '../config/wording';
import type { RunRecord } from './records';
import type { RunFolder } from './runFolder';

export interface ComparedRun extends Pick<RunRecord, 'status' | 'seconds' | 'estimatedMaxError'> {
  run: string;
  samples: number;
  /** These three are known once the run has been evaluated. */
  maxError?: number;
  meanError?: number;
  baselineMaxError?: number;
}

export interface Comparison {
  runs: ComparedRun[];
  differences: ConfigDifference[];
}

export function compareRuns(runs: RunFolder[]): Comparison {
  return {
    runs: runs.map((run) => {
      const { status, seconds, samples, estimatedMaxError } = run.readRecord();
      const evaluation = run.read('evaluation');
      const measured = evaluation && {
        maxError: evaluation.maxError,
        meanError: evaluation.meanError,
        baselineMaxError: evaluation.baseline.maxError,
      };
      return { run: run.path, status, samples: samples.length, seconds, estimatedMaxError, ...measured };
    }),
    differences: configDifferences(runs.map((run) => run.readConfig())),
  };
}

/** A label and then one cell for each run, row by row. */
export function comparisonRows({ runs, differences }: Comparison): string[][] {
  const line = (label: string, cell: (run: ComparedRun) => string): string[] => [label, ...runs.map(cell)];
  const measured = (error?: number): string => (error === undefined ? 'not evaluated' : formatPercent(error));
  return [
    line('status', ({ status }) => status),
    line('samples', ({ samples }) => String(samples)),
    line('time', ({ seconds }) => formatDuration(seconds)),
    line('estimated max error', ({ estimatedMaxError }) =>
      estimatedMaxError === undefined ? 'none' : formatPercent(estimatedMaxError),
    ),
    line('measured max error', ({ maxError }) => measured(maxError)),
    line('measured mean error', ({ meanError }) => measured(meanError)),
    line('baseline max error', ({ baselineMaxError }) => measured(baselineMaxError)),
    ...differences.map(({ key, values }) => [key, ...values]),
  ];
}
