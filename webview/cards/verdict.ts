// Whether a finished run's model is good, and what to do about it, in words.
import type { RunView } from '../../src/protocol/dashboardMessages';
import {
  formatByField,
  formatPercent,
  headlineOf,
  largestByField,
  MARK_TEST_CASES,
  plural,
} from '../../src/protocol/shared';
import { capitalised } from '../viewer/scene';

/** A model is good up to the first of these errors, and fair up to the second, past which training warns too. */
const [GOOD, FAIR] = [0.01, 0.05];

export function verdictOf(view: RunView): { grade: string; word: string; reason: string } | undefined {
  const { record, largest, scattered, measured: onGrid, hasModel } = view;
  if (record.status !== 'finished')
    return record.status === 'running' && hasModel
      ? { grade: 'open', word: 'Provisional', reason: 'this model will be replaced as the training goes on.' }
      : undefined;
  const { estimated = NaN, measured } = headlineOf(record);
  // A measurement at every candidate leaves nothing to estimate.
  const error = onGrid && measured !== undefined ? measured : estimated;
  const grade = error <= GOOD ? 'good' : error < FAIR ? 'fair' : 'poor';
  const count = onGrid?.errors.length ?? scattered.length;
  const where =
    largest?.against === 'test cases'
      ? `on ${plural(count, 'test case')}`
      : `at ${plural(count, 'solved point')}`;
  const bound =
    grade === 'poor'
      ? `up to ${formatPercent(error)} off`
      : `within ${100 * (grade === 'good' ? GOOD : FAIR)} %`;
  const [poor, better] = [true, false].map((isPoor) =>
    largestByField(record, view.byField).filter((one) => !(one.error < FAIR) === isPoor),
  );
  const isPartly = poor.length > 0 && better.length > 0;
  const word = isPartly ? `${grade} for ${poor.map(({ name }) => name).join(', ')}` : grade;
  const others = isPartly ? ` The other fields are better: ${formatByField(better)}.` : '';
  if (measured === undefined)
    return {
      grade,
      word: `Probably ${word}`,
      reason: `${bound} by the estimate.${others} Nothing is measured yet.`,
    };
  const reason =
    error > measured
      ? `${bound} by the estimate, and ${formatPercent(measured)} at worst ${where}.`
      : `${bound}, as measured ${where}.`;
  return { grade, word: capitalised(word), reason: reason + others };
}

export function adviceFor({ record, largest }: RunView): string {
  const { diagnosis, suggestions = [], stoppedBy } = record;
  if (diagnosis?.warning) return capitalised(diagnosis.warning);
  const hasCases = suggestions.length > 0 || record.samples.some((one) => one.case !== undefined);
  if (hasCases) return largest?.against === 'test cases' ? '' : MARK_TEST_CASES;
  if (!largest) return 'Measure the true error with Evaluate, or at one point with "Solve here".';
  return `Export the model from the sidebar, to use it from Python.${stoppedBy === 'samples' ? ' For a lower error, raise "sampling.samples" and train again.' : ''}`;
}
