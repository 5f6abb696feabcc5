// What is said of the cases of a study.
import { formatNumber, formatPercent, plural } from '../config/wording';
import type { Finding } from '../data/finding';
import type { Fault } from '../screen/brokenCases';
import { POOR_ERROR } from '../validate/errorModel';

export type CaseFinding =
  | Fault
  | Finding<{
      /** With the reader's own message. */
      notFinite: { cause: string };
      tooShort: { cause: string };
      disagrees: { error: number };
      missesHistory: { error: number };
    }>;

function causeOf({ code, data }: CaseFinding): string {
  switch (code) {
    case 'notFinite':
    case 'tooShort':
      return `${data.cause.split(/\.(?: |$)/)[0]}.`;
    case 'blownUp':
      return `it blew up: its values spread ${formatNumber(data.factor, 2)} times as far as in any sound case.`;
    case 'neverSolved':
      return 'it was never solved: it stays in its initial state.';
    case 'stoppedEarly':
      return `it stopped early, at time ${formatNumber(data.end, 5)} of ${formatNumber(data.usualEnd, 5)}.`;
    case 'missesHistory':
      return `the model that fits the others misses it by ${formatPercent(data.error)}.`;
    case 'disagrees':
      return `left out, it is missed by ${formatPercent(data.error)}.`;
  }
}

/** `isListed` says whether a table lists the case, so that the user can mark it. */
export function describeCaseFinding(finding: CaseFinding, name: string, isListed: boolean): string {
  const isDriven = finding.code === 'missesHistory';
  if (finding.code !== 'disagrees' && !isDriven) return `${name} is set aside, as ${causeOf(finding)}`;
  const advice = isListed
    ? ` Check its ${isDriven ? 'history and its ' : ''}parameters. Then write "skip" in its "split" cell to leave it out, or "keep" if it is right.`
    : '';
  return `${name} ${isDriven ? 'does not fit its inputs' : 'disagrees with its neighbours'}: ${causeOf(finding)}${advice}`;
}

/** `high` is the top of the model's estimated error there. */
export function describeShortCase(error: number, high: number): string {
  const advice =
    error > Math.max(high, POOR_ERROR)
      ? ` That is more than the estimated ${formatPercent(high)} at most, so solve it again.`
      : '';
  return `What it has serves as a test: the model misses it by ${formatPercent(error)}.${advice}`;
}

export function describeAllAlike(count: number): string {
  return `the ${plural(count, 'case')} are all the same, although their parameters differ. The solver may not have run, or not have been given the parameters, or the wrong files or fields may be read.`;
}
