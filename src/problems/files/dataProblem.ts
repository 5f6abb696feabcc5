import { readCasesTable, sharePoints, userPath, type Case, type CasesTable } from '../../config/casesTable';
import { InputError } from '../../config/inputError';
import type { DataConfig } from '../../config/problemSchema';
import { resultColumns } from '../../config/resultSchema';
import { quoteAll } from '../../config/suggestion';
import { formatPoint } from '../../config/wording';
import type { Trajectory } from '../../data/trajectory';
import { lazy, remembered } from '../../numerics/memoised';
import { pointKey, START, type ParameterRanges, type Point } from '../../parameters/ranges';
import type { CaseRow, Problem, ProblemContext, Scratch } from '../problem';
import { caseFingerprint, casesFingerprints, checkCasesExist, withWholeSeries } from './caseFiles';
import { readTrajectory } from './readTrajectory';
import { caseKey } from './shapeModes';
import { surveyCases } from './survey';

/** Cases that were driven by histories cannot be modelled without them. */
function withoutHistories(table: CasesTable, note?: ProblemContext['note']): CasesTable {
  if (table.cases.some(({ inputs }) => inputs !== undefined))
    note?.(
      `warning: ${table.path} has a column "inputs", which is not used. If those files hold loads that vary in time, list their names in "problem.inputs".`,
    );
  return { ...table, cases: table.cases.map((one) => ({ ...one, inputs: undefined })) };
}

/** Snapshots that the user already has, as a problem that can be solved at its cases only. */
export function dataProblem(
  config: DataConfig,
  ranges: ParameterRanges,
  { folder, note, table: given }: ProblemContext,
): Problem {
  const names = Object.keys(ranges);
  const { shapes } = config;
  // The shapes' modes come after the table's own parameters.
  const inTable = names.slice(0, names.length - (Object.values(shapes ?? {}).at(0)?.length ?? 0));
  const listed =
    given ??
    readCasesTable(
      userPath(folder, config.cases),
      inTable.length > 0 ? inTable : undefined,
      ranges,
      !!(config.inputs ?? shapes),
      config.results && resultColumns(config),
    );
  const pointOfShape = ({ file, point }: Case): Point => ({
    ...point,
    ...Object.fromEntries(
      (shapes?.[caseKey(folder, file)] ?? []).map((value, k) => [names[inTable.length + k], value]),
    ),
  });
  const table = config.inputs
    ? listed
    : withoutHistories(
        shapes
          ? { ...listed, cases: listed.cases.map((one) => ({ ...one, point: pointOfShape(one) })) }
          : listed,
        note,
      );
  checkCasesExist(table);
  const ignored = table.ignored.filter((header) => !Object.hasOwn(config.fixed, header));
  if (ignored.length > 0) note?.(`These columns of ${table.path} are not parameters: ${quoteAll(ignored)}.`);

  const hasSeveralStarts = !!config.inputs || sharePoints(table.cases);
  const labelOf = ({ file, variable, slice }: Case, name: string = caseKey(folder, file)): string =>
    `${name}${variable === undefined ? '' : `:${variable}`}${slice === undefined ? '' : `[${slice}]`}`;
  const pointOf = (one: Case): Point => ({
    ...Object.fromEntries(names.map((name) => [name, one.point[name]])),
    ...(hasSeveralStarts && { [START]: labelOf(one) }),
  });
  const keyOf = remembered((one: Case) => pointKey(pointOf(one)));
  const caseAt = (cases: Case[], point: Point): Case | undefined => {
    const key = pointKey(point);
    return cases.find((one) => keyOf(one) === key);
  };
  const [train, test] = (['train', 'test'] as const).map((wanted) =>
    withWholeSeries(table.cases).filter(({ split }) => split === wanted),
  );
  const survey = lazy(() => surveyCases([...new Set(train.map(({ file }) => file))], config, folder));
  const placeIn = (cases: Case[], point: Point): Case => {
    const found = caseAt(cases, point);
    if (!found)
      throw InputError.at(
        table.path,
        hasSeveralStarts
          ? `its cases have ${config.inputs ? 'histories' : 'starts'} of their own, so the parameters alone name none of them.`
          : `there is no case at ${formatPoint(point)}, and no solver to make one.`,
      );
    return found;
  };
  const readFrom = async (cases: Case[], point: Point, scratch?: Scratch): Promise<Trajectory> => {
    const found = placeIn(cases, point);
    const { variable = config.variable, ...meshes } = await survey();
    return readTrajectory(
      { ...found, ...meshes, scratch },
      { ...config, variable: found.variable ?? variable },
    );
  };
  return {
    solve: (point, scratch) => readFrom([...train, ...test], point, scratch),
    caseAt: (point, isTest) => placeIn(isTest ? test : [...train, ...test], point),
    cases: {
      train: train.map(pointOf),
      test: test.map(pointOf),
      skipped: table.skipped.map((one) => labelOf(one, one.name)),
      readTest: (point) => readFrom(test, point),
      rowOf(point): CaseRow {
        const own = caseAt(train, point);
        const { line, name, isKept } = own ?? {};
        return { source: table.path, line, name, isKept, label: own && labelOf(own, name) };
      },
    },
    fingerprints(): Record<string, string> {
      const rows = train.map((one) => ({ ...one, point: pointOf(one) }));
      return {
        ...casesFingerprints(config.cases, rows, folder),
        ...(config.mesh !== undefined && { [config.mesh]: caseFingerprint(userPath(folder, config.mesh)) }),
      };
    },
  };
}
