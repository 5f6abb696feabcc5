import { configDifferences, type ConfigDifference } from '../config/configDifferences';
import { formatDuration, formatPercent } from '../config/wording';
import type { Measure } from '../data/errorMeasures';
import { inputDifferences } from './changedData';
import { readEvidence } from './knownErrors';
import type { RunRecord } from './records';
import type { RunFolder } from './runFolder';
import { verdictOf, type Verdict } from './verdict';
import { gradeWord, whereMeasured } from './verdictWords';

/** More differing files than this are counted, not listed. */
const LISTED_INPUTS = 5;
const SHOWN_DIGITS = 8;

export interface ComparedRun extends Pick<
  RunRecord,
  'status' | 'seconds' | 'estimatedMaxError' | 'estimatedMaxScaledError' | 'measure'
> {
  run: string;
  samples: number;
  /** Of a finished run, in its own measure. */
  verdict?: Verdict;
  /** The same in the measure that all the runs have. */
  common?: Verdict;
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
  /** The table, cases and solver's files that differ, with their digests. */
  inputDifferences: ConfigDifference[];
}

/** Runs are compared in one measure: the scaled error only if it leads for all. */
export function commonMeasure({ runs }: { runs: Pick<RunRecord, 'measure'>[] }): Measure {
  return runs.every((run) => run.measure === 'scaled') ? 'scaled' : 'relative';
}

export function compareRuns(runs: RunFolder[]): Comparison {
  const all = runs.map((run) => readEvidence(run));
  const common = commonMeasure({ runs: all.map(({ record }) => record) });
  return {
    runs: all.map((evidence, k) => {
      const { record, evaluation } = evidence;
      const { status, seconds, samples, estimatedMaxError, estimatedMaxScaledError, measure } = record;
      return {
        run: runs[k].path,
        status,
        samples: samples.length,
        seconds,
        measure,
        estimatedMaxError,
        estimatedMaxScaledError,
        ...(evaluation && {
          maxError: evaluation.maxError,
          meanError: evaluation.meanError,
          baselineMaxError: evaluation.baseline.maxError,
          maxScaledError: evaluation.maxScaledError,
          meanScaledError: evaluation.meanScaledError,
          baselineMaxScaledError: evaluation.baseline.maxScaledError,
        }),
        ...(status === 'finished' && { verdict: verdictOf(evidence), common: verdictOf(evidence, common) }),
      };
    }),
    differences: configDifferences(all.map(({ config }) => config)),
    inputDifferences: inputDifferences(all),
  };
}

function inputRows({ runs, inputDifferences: inputs }: Comparison): string[][] {
  const short = (digest: string): string =>
    /^[\da-f]{64}$/.test(digest) ? `version ${digest.slice(0, SHOWN_DIGITS)}` : digest;
  const more = inputs.length - LISTED_INPUTS;
  return [
    ...inputs.slice(0, LISTED_INPUTS).map(({ key, values }) => [key, ...values.map(short)]),
    ...(more > 0 ? [[`and ${more} more that differ`, ...runs.map(() => '')]] : []),
  ];
}

/** A label and then one cell for each run, row by row. */
export function comparisonRows(comparison: Comparison): string[][] {
  const [{ runs, differences }, measure] = [comparison, commonMeasure(comparison)];
  const line = (label: string, cell: (run: ComparedRun) => string): string[] => [label, ...runs.map(cell)];
  const figure = (error?: number, otherwise: string = 'not evaluated'): string =>
    error === undefined ? otherwise : formatPercent(error);
  const isScaled = measure === 'scaled';
  return [
    line('status', ({ status }) => status),
    line('verdict', ({ verdict }) =>
      verdict
        ? `${gradeWord(verdict)}${verdict.measure === measure ? '' : `, by its ${verdict.measure} error`}`
        : 'none',
    ),
    line('samples', ({ samples }) => String(samples)),
    line('time', ({ seconds }) => formatDuration(seconds)),
    line(`estimated max ${measure} error`, (run) =>
      figure(isScaled ? run.estimatedMaxScaledError : run.estimatedMaxError, 'none'),
    ),
    line(`measured max ${measure} error`, ({ common }) => figure(common?.measured?.error)),
    line(`measured mean ${measure} error`, ({ common }) => figure(common?.measured?.mean)),
    line(`baseline max ${measure} error`, ({ common }) => figure(common?.measured?.baselineError)),
    line('measured', ({ common }) => (common?.measured ? whereMeasured(common.measured) : 'nowhere')),
    ...differences.map(({ key, values }) => [key, ...values]),
    ...inputRows(comparison),
  ];
}
