import { readCasesTable, sharePoints, userPath, type Case } from '../../config/casesTable';
import { InputError } from '../../config/inputError';
import type { CommandConfig } from '../../config/problemSchema';
import { quoteAll } from '../../config/suggestion';
import { START, type ParameterRanges } from '../../parameters/ranges';
import { checkCasesExist, withWholeSeries } from '../files/caseFiles';
import type { ProblemContext } from '../problem';

/** The cases that a command problem starts from. */
export function givenCases(
  { cases: written, fixed, inputs }: CommandConfig,
  ranges: ParameterRanges,
  { folder, note }: ProblemContext,
): Case[] {
  if (written === undefined) return [];
  const path = userPath(folder, written);
  const table = readCasesTable(path, Object.keys(ranges), ranges, !!inputs);
  checkCasesExist(table);
  const held = table.ignored.filter((header) => Object.hasOwn(fixed, header));
  const all = held.length > 0 ? readCasesTable(path, [...table.names, ...held], ranges, !!inputs).cases : [];
  for (const { line, point } of all) {
    const name = held.find((one) => point[one] !== fixed[one]);
    if (name === undefined) continue;
    const cause = `this case has ${name} = ${point[name]}, but "problem.fixed" holds it at ${fixed[name]}.`;
    throw new InputError([{ source: path, line, cause }]);
  }
  if (!inputs && sharePoints(table.cases))
    throw InputError.at(
      path,
      'some cases have the same parameters, and the solver gives one case for each point.',
    );
  const ignored = table.ignored.filter((header) => !held.includes(header));
  if (ignored.length > 0) note?.(`These columns of ${path} are not parameters: ${quoteAll(ignored)}.`);
  // Its line tells a case with a history from any other at its point.
  return withWholeSeries(table.cases).map((one) =>
    inputs
      ? { ...one, point: { ...one.point, [START]: `${one.name} (line ${one.line})` } }
      : { ...one, inputs: undefined },
  );
}
