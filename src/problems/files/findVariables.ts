import { quoteAll, suggest } from '../../config/suggestion';
import { formatShape } from '../../config/wording';
import type { DataFile, Variable } from '../../formats/dataFile';
import { FormatError } from '../../formats/formatError';
import { isTimeName } from '../../formats/text/columnNames';
import { product } from '../../numerics/vector';

/** The file does not settle how it is to be read, and a key of the problem must. */
export class OpenQuestion extends FormatError {
  constructor(
    readonly key: 'variable' | 'time' | 'timeAxis',
    message: string,
    /** The values on offer. */
    readonly options: (string | number)[] = [],
  ) {
    super(message);
  }
}

const TIME_NAME = /^(t|tt|ts|times?|t(ime)?_?(grid|span|vec|eval|star|steps?|points|values?))$/i;
/** These count only where nothing has a plainer name. Simulink saves "tout", and a T_out is a temperature. */
const OTHER_TIME_NAME = /^(t|[Tt]ime)_?(out|vals|list|arr(ay)?|vector|stamps?|save|hist)$/;
/** What meshgrid makes of the coordinates has the shape of the snapshots. */
const COORDINATE_NAME = /^([xyz]|xx|yy|zz|tt|coords?|coordinates|grid|mesh|points|nodes)$/i;

export const shortName = ({ name }: { name: string }): string => name.split(/[/.]/).at(-1) ?? name;

export const longAxes = (shape: number[]): number[] => shape.filter((length) => length !== 1);

export function namedVariable({ variables, skipped }: DataFile, written: string): Variable {
  const name = written.replace(/^\//, '');
  const found = variables.find((variable) => variable.name === name);
  if (found) return found;
  const reason = skipped.find((one) => one.name === name)?.reason;
  throw new FormatError(
    reason
      ? `"${name}" cannot be read: ${reason}`
      : `there is no variable "${name}". ${suggest(
          name,
          variables.map((variable) => variable.name),
        )}`,
  );
}

/** Vectors that the file marks as times, or else that are named like them. In a stacked file they may have a row for each case. */
export function timeVariables({ variables }: DataFile, isStacked: boolean): Variable[] {
  const marked = variables.filter(({ role }) => role === 'time');
  if (marked.length > 0) return marked;
  const vectors = variables.filter(({ shape }) => {
    const axes = longAxes(shape).length;
    return axes === 1 || (isStacked && axes === 2);
  });
  const tests: ((name: string) => boolean)[] = [
    (name): boolean => name !== 'T' && TIME_NAME.test(name),
    (name): boolean => name !== 'T' && (OTHER_TIME_NAME.test(name) || isTimeName(name)),
    // A capital T is as often a temperature.
    (name): boolean => name === 'T',
  ];
  return (
    tests.map((fits) => vectors.filter((one) => fits(shortName(one)))).find(({ length }) => length > 0) ?? []
  );
}

/** The vectors that could be the times of `count` snapshots, whatever their names. */
export function risingVectors(file: DataFile, count: number): string[] {
  return file.variables
    .filter((variable) => String(longAxes(variable.shape)) === String(count) && !variable.role)
    .filter((variable) => !file.isText && !COORDINATE_NAME.test(shortName(variable)))
    .map(({ name }) => name)
    .filter((name) => file.read(name).data.every((value, n, all) => n === 0 || value > all[n - 1]));
}

/** The arrays that could be snapshots. One with an axis as long as the times is preferred. */
function snapshotCandidates(file: DataFile, isStacked: boolean): Variable[] {
  const times = timeVariables(file, isStacked);
  const lengths = times.map(({ shape }) => longAxes(shape).at(-1));
  const narrowed = (variables: Variable[], keep: (variable: Variable) => boolean): Variable[] =>
    variables.some(keep) ? variables.filter(keep) : variables;
  const arrays = file.variables.filter(
    (variable) => !times.includes(variable) && longAxes(variable.shape.slice(isStacked ? 1 : 0)).length >= 2,
  );
  // A single value over time.
  const series = file.variables.filter(
    (variable) => !times.includes(variable) && lengths.includes(product(variable.shape)),
  );
  return narrowed(
    narrowed(arrays.length > 0 ? arrays : series, ({ shape }) =>
      shape.some((length) => lengths.includes(length)),
    ),
    (variable) => !variable.role && !COORDINATE_NAME.test(shortName(variable)),
  );
}

/** Whether an array is named like the table of parameters beside a stack of cases. */
export const isParameterTable = (variable: Variable): boolean =>
  /param|^((train|test)_?)?mus?(_?(train|test))?$/i.test(shortName(variable));

/** The arrays that could be a steady field. Single numbers beside them are parameters. */
export function steadyCandidates({ variables }: DataFile, isStacked: boolean): Variable[] {
  const arrays = variables.filter(({ shape }) => product(shape.slice(Number(isStacked))) > 1);
  const fields = arrays.filter(
    (variable) => !variable.role && !COORDINATE_NAME.test(shortName(variable)) && !isParameterTable(variable),
  );
  return fields.length > 0 ? fields : arrays;
}

const listed = (variables: Variable[]): string =>
  variables
    .slice(0, 12)
    .map(({ name, shape }) => `${JSON.stringify(name)} (${formatShape(shape)})`)
    .join(', ');

/** The variables that hold the snapshots: those that the config names, or else the only candidate. */
export function snapshotVariables(
  file: DataFile,
  written: string | string[] | undefined,
  isStacked: boolean,
  isSteady: boolean = false,
): Variable[] {
  // A .npy or a table has no names to get wrong.
  if (typeof written === 'string' && /\.npy$/.test(file.format)) return file.variables;
  if (written !== undefined) return [written].flat().map((name) => namedVariable(file, name));
  const candidates = (isSteady ? steadyCandidates : snapshotCandidates)(file, isStacked);
  if (candidates.length === 1) return candidates;
  const names = candidates.map(({ name }) => name);
  if (candidates.length > 1) {
    throw new OpenQuestion(
      'variable',
      `several arrays could be the snapshots: ${listed(candidates)}. Set "problem.variable" to one of them, or to a list of fields such as [${quoteAll(names.slice(0, 2))}].`,
      names,
    );
  }
  const held = file.variables.length > 0 ? ` It holds ${listed(file.variables)}.` : '';
  const unread = file.skipped.slice(0, 3).map(({ name, reason }) => ` "${name}" cannot be read: ${reason}`);
  if (isSteady) throw new FormatError(`no array holds a field.${held}${unread.join('')}`);
  throw new FormatError(
    `${isStacked ? 'the table of cases takes this file for a stack of cases, but no array has axes for cases, time' : 'no array has an axis for time'} and one for space.${held}${unread.join('')}`,
  );
}
