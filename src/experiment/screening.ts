// Screens a problem's cases, for training and for a look at a study before it.
import { setImmediate } from 'node:timers/promises';
import { InputError, type Mistake } from '../config/inputError';
import { formatPoint } from '../config/wording';
import { observe } from '../data/observation';
import { USUAL_SPACE, type SpaceSettings } from '../data/settings';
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

/** The cases to set aside. A study is refused if most of it cannot be read, or if its cases are all alike. */
export function casesToSetAside(
  problem: Problem,
  ranges: ParameterRanges,
  cases: ScreenedCase[],
  unreadable: Unreadable[],
): CaseRemark[] {
  if (unreadable.length >= Math.max(cases.length, 1)) throw unreadable[0].error;
  const faults = [...brokenCases(cases, ranges)].filter(([{ point }]) => !problem.cases?.rowOf(point).isKept);
  const sound = cases.filter((one) => !faults.some(([broken]) => broken === one));
  if (areAllAlike(sound, ranges))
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

/** What training would say of a table's cases. They are read one at a time. */
export async function screenStudy(
  problem: Problem,
  parameters: ParameterRanges,
  space: SpaceSettings = USUAL_SPACE,
): Promise<CaseRemark[]> {
  const [cases, unreadable]: [ScreenedCase[], Unreadable[]] = [[], []];
  for (const point of problem.cases?.train ?? []) {
    // A preview goes on answering meanwhile.
    await setImmediate();
    try {
      const { times, vitals, history } = observe(point, await problem.solve(point), {
        ...space,
        timeSmoothing: false,
      });
      cases.push({ point, times, vitals, history });
    } catch (error) {
      if (!isBrokenCase(error)) throw error;
      unreadable.push({ point, error });
    }
  }
  const setAside = casesToSetAside(problem, parameters, cases, unreadable);
  const sound = cases.filter(({ point }) => !setAside.some((one) => one.parameters === point));
  const doubts = [...doubtedCases(problem, parameters, sound)].map(([k, error]) =>
    remarkOn(problem, sound[k].point, { code: 'disagrees', severity: 'warning', data: { error } }),
  );
  return [...setAside, ...doubts];
}
