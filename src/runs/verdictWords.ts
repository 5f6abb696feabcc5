// A verdict in words, and what to do about it.
import { formatByField, formatPercent, formatPoint, MARK_TEST_CASES, plural } from '../config/wording';
import { sum } from '../numerics/vector';
import { POOR_ERROR } from '../validate/errorModel';
import type { RunRecord } from './records';
import { GOOD_ERROR, type Verdict } from './verdict';

/** An estimate has a range, so a measured error refutes it only from this factor on. */
const CLEARLY_ABOVE = 1.5;

const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export function isEstimateRefuted({ measured, estimated = Infinity }: Verdict): boolean {
  return !!measured && !(measured.error <= CLEARLY_ABOVE * estimated);
}

/** Such as "on 4 test cases and at 1 solved point". */
export function whereMeasured({ testCases, solves }: NonNullable<Verdict['measured']>): string {
  return [
    testCases > 0 && `on ${plural(testCases, 'test case')}`,
    solves > 0 && `at ${plural(solves, 'solved point')}`,
  ]
    .filter(Boolean)
    .join(' and ');
}

const poorResults = ({ results }: Verdict): Verdict['results'] =>
  results.filter(({ error }) => !(error < POOR_ERROR));

export function gradeWord({ grade, isConfirmed }: Verdict): string {
  return isConfirmed ? grade : `probably ${grade}`;
}

export function describeVerdict(verdict: Verdict): { word: string; reason: string } {
  const { grade, error, basis, measured, fields, refutations, outside } = verdict;
  const bound =
    grade !== 'poor'
      ? `within ${100 * (grade === 'good' ? GOOD_ERROR : POOR_ERROR)} %`
      : Number.isFinite(error)
        ? `up to ${formatPercent(error)} off`
        : 'it diverges in places';
  const [poor, better] = [true, false].map((isPoor) =>
    fields.filter((one) => !(one.error < POOR_ERROR) === isPoor),
  );
  const isPartly = grade === 'poor' && poor.length > 0 && better.length > 0;
  const sentences = [
    !measured
      ? `${bound} by the estimate.`
      : basis === 'measured'
        ? `${bound}, as measured ${whereMeasured(measured)}.`
        : `${bound} by the estimate, and ${formatPercent(measured.error)} at worst ${whereMeasured(measured)}.`,
    isPartly && `The other fields are better: ${formatByField(better)}.`,
    poorResults(verdict).length > 0 &&
      `Poor among the reported results: ${formatByField(poorResults(verdict))}.`,
    !measured &&
      (outside === undefined ? 'Nothing is measured yet.' : 'Nothing is measured within the ranges.'),
    outside !== undefined && `Outside the ranges, ${formatPercent(outside)} was measured.`,
    refutations.length > 0 &&
      `A solve refuted ${refutations.length > 1 ? `${refutations.length} optima` : 'an optimum'}.`,
  ];
  return {
    word: capitalised(
      `${gradeWord(verdict)}${isPartly ? ` for ${poor.map(({ name }) => name).join(', ')}` : ''}`,
    ),
    reason: sentences.filter(Boolean).join(' '),
  };
}

export function verdictSentence(verdict: Verdict): string {
  const { word, reason } = describeVerdict(verdict);
  return `${word}: ${reason}`;
}

/** Only a model that is measured, not poor and not refuted is advised to be exported. */
export function adviceOn(verdict: Verdict, record: RunRecord): string[] {
  const { grade, error, estimated = NaN, measured, isConfirmed, refutations } = verdict;
  const { diagnosis, suggestions = [], samples, stoppedBy } = record;
  const hasCases = suggestions.length > 0 || samples.some((one) => one.case !== undefined);
  const refuted = refutations.map(
    ({ at, cause }) => `The optimum at ${formatPoint(at)} is refuted: ${cause}.`,
  );
  if (grade === 'poor') {
    // Training's warning knows the estimates and the test cases, and no later solve.
    const isAsTrained = verdict.basis === 'estimated' || measured?.solves === 0;
    if (diagnosis?.warning && isAsTrained) return [...refuted, capitalised(diagnosis.warning)];
    const remedy = hasCases
      ? 'Add simulations near there, or narrow the ranges, and train again.'
      : 'Add that point as a sample, or narrow the ranges.';
    return [
      ...refuted,
      measured && verdict.basis === 'measured'
        ? `Do not rely on this model yet. It is ${formatPercent(error)} off at ${formatPoint(measured.at)}, and its largest estimate was ${formatPercent(estimated)}. ${remedy}`
        : 'Do not rely on this model yet. Add samples, or narrow the ranges.',
    ];
  }
  if (refuted.length > 0)
    return [...refuted, 'Add the solve as a sample, or tighten the limits, and optimise again.'];
  if (poorResults(verdict).length > 0)
    return [
      `Do not rely on ${poorResults(verdict)
        .map(({ name }) => name)
        .join(', ')} yet. Add simulations, or narrow the ranges.`,
    ];
  if (!isConfirmed)
    return [
      hasCases ? MARK_TEST_CASES : 'Measure the true error with Evaluate, or at one point with "Solve here".',
    ];
  const more =
    stoppedBy === 'samples' && !hasCases
      ? ' For a lower error, raise "sampling.samples" and train again.'
      : '';
  return [`You can export the model from the sidebar.${more}`];
}

/**
 * Each stage's share of the verdict's error. Training splits the error that it expects, whose parts add as squares.
 * What was measured beyond that is "unforeseen".
 */
export function stageShares(verdict: Verdict, { diagnosis }: RunRecord): [stage: string, share: number][] {
  const stages = Object.entries(diagnosis?.errors ?? {});
  const hasDiverged = stages.some(([, error]) => !Number.isFinite(error));
  const squares = stages.map(([, error]) => (hasDiverged ? Number(!Number.isFinite(error)) : error ** 2));
  if (!(sum(squares) > 0)) return [];
  const foreseen = isEstimateRefuted(verdict) ? ((verdict.estimated ?? 0) / verdict.error) ** 2 || 0 : 1;
  const shares = stages.map(([stage], k): [string, number] => [
    stage,
    (foreseen * squares[k]) / sum(squares),
  ]);
  return foreseen < 1 ? [...shares, ['unforeseen', 1 - foreseen]] : shares;
}
