// Screens a problem's cases, for training and for a look at a study before it.
import { InputError, type Mistake } from '../config/inputError';
import { formatPoint } from '../config/wording';
import { describeAllAlike, describeCaseFinding, type CaseFinding } from '../messages/screening';
import { parametersOnly, type ParameterRanges, type Point } from '../parameters/ranges';
import type { Problem } from '../problems/problem';
import type { RecordedFinding } from '../runs/records';
import { areAllAlike, brokenCases, type ScreenedCase } from '../screen/brokenCases';
import { disagreeingCases } from '../screen/disagreement';

/** A finding about the case at a point. */
export type CaseRemark = RecordedFinding & { parameters: Point };

/** A case that its reader refused for what it holds, and not for how it is written. */
export interface Unreadable {
  point: Point;
  error: InputError;
}

export function isBrokenCase(
  error: unknown,
): error is InputError & { mistakes: [Required<Pick<Mistake, 'fault'>>] } {
  return error instanceof InputError && !!error.mistakes[0].fault;
}

export function remarkOn({ cases }: Problem, point: Point, finding: CaseFinding): CaseRemark {
  const row = cases?.rowOf(point);
  const values = formatPoint(parametersOnly(point));
  const hasValues = Object.keys(parametersOnly(point)).length > 0;
  const name = row ? `${row.label}${hasValues ? ` (${values})` : ''}` : `the solve at ${formatPoint(point)}`;
  const { code, severity } = finding;
  return {
    code,
    severity,
    message: describeCaseFinding(finding, name, !!row),
    case: row?.name,
    parameters: point,
  };
}

/** The cases to set aside. A study is refused if most of it cannot be read, or if its cases are all alike and must not be. */
export function casesToSetAside(
  problem: Problem,
  ranges: ParameterRanges,
  cases: ScreenedCase[],
  unreadable: Unreadable[],
  mayBeAlike: boolean = false,
): CaseRemark[] {
  if (unreadable.length >= Math.max(cases.length, 1)) throw unreadable[0].error;
  const faults = [...brokenCases(cases, ranges)].filter(([{ point }]) => !problem.cases?.rowOf(point).isKept);
  const sound = cases.filter((one) => !faults.some(([broken]) => broken === one));
  if (!mayBeAlike && areAllAlike(sound, ranges))
    throw InputError.at(problem.cases?.rowOf(sound[0].point).source, describeAllAlike(sound.length));
  return [
    ...unreadable.map(({ point, error: { mistakes } }) => {
      const [{ fault: code = 'notFinite', cause }] = mistakes;
      return remarkOn(problem, point, { code, severity: 'warning', data: { cause } });
    }),
    ...faults.map(([{ point }, fault]) => remarkOn(problem, point, fault)),
  ];
}

/** The cases that disagree with their neighbours and that the user has not vouched for, by index, with their misses. */
export function doubtedCases(
  problem: Problem,
  ranges: ParameterRanges,
  cases: ScreenedCase[],
): Map<number, number> {
  // Only a model tells whether a case agrees with its history.
  if (cases[0].history) return new Map();
  const found = [...disagreeingCases(cases, ranges)].filter(
    ([{ point }]) => !problem.cases?.rowOf(point).isKept,
  );
  return new Map(found.map(([one, miss]) => [cases.indexOf(one), miss]));
}

/** What the readers put right, or doubt. */
export function readingNotes(cases: ScreenedCase[]): string[] {
  return cases.flatMap(({ origin }) => (origin?.notes ?? []).map((note) => `${origin?.file}: ${note}`));
}
