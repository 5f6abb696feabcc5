import { checkPoint } from '../config/crossChecks';
import { atUserPath, InputError } from '../config/inputError';
import type { Config } from '../config/schema';
import { quoteAll } from '../config/suggestion';
import { readTextFile } from '../config/textFile';
import { parseNumber } from '../config/writtenValues';
import { parseTable } from '../formats/text/table';
import type { Point } from '../parameters/ranges';

/** The known name that was meant: headers of tables come in any letter case. */
function matchName(name: string, known: string[]): string {
  return known.includes(name)
    ? name
    : (known.find((other) => other.toLowerCase() === name.toLowerCase()) ?? name);
}

const isCategory = (name: string, { parameters }: Config): boolean =>
  Object.hasOwn(parameters, name) && !!parameters[name].values;

/** The name and the value. The name of a category may hold an equals sign, and so may that of a numeric parameter. */
function splitAssignment(assignment: string, config: Config): string[] {
  const [early, late] = [/^(.*?)=(.*)$/s, /^(.*)=(.*)$/s].map(
    (pattern) =>
      pattern
        .exec(assignment)
        ?.slice(1)
        .map((part) => part.trim()) ?? [],
  );
  return isCategory(matchName(early.at(0) ?? '', Object.keys(config.parameters)), config) ? early : late;
}

/** The point that some `--param NAME=VALUE` options give, with the names in the config's order. */
export function parsePoint(assignments: readonly string[], config: Config, mayLack: boolean = false): Point {
  const { parameters, problem } = config;
  const values = new Map<string, Point[string]>();
  for (const assignment of assignments) {
    const [written = '', text = ''] = splitAssignment(assignment, config);
    const refuse = (cause: string): InputError => InputError.at(`--param ${assignment}`, cause);
    if (written === '' || /^[^=]*=[^=]*[,;\s]/.test(written))
      throw refuse('write it as NAME=VALUE, with one --param for each parameter.');
    const name = problem.type === 'data' ? matchName(written, Object.keys(parameters)) : written;
    const value = isCategory(name, config) ? text : parseNumber(text);
    if (value === undefined) throw refuse(`"${text}" is not a number. Write it like 0.85.`);
    if (values.has(name)) throw refuse(`parameter "${name}" is given twice.`);
    if (!Object.hasOwn(problem.fixed, name)) values.set(name, value);
    else if (value !== problem.fixed[name])
      throw refuse(`parameter "${name}" does not vary here: it is fixed at ${problem.fixed[name]}.`);
  }
  const point = Object.fromEntries(values);
  const wanted = Object.entries(parameters).filter(([name]) => !mayLack || values.has(name));
  const isKnown = [...values.keys()].every((name) => Object.hasOwn(parameters, name));
  const complaints = checkPoint(
    isKnown ? { ...config, parameters: Object.fromEntries(wanted) } : config,
    point,
    [],
  );
  if (complaints.length > 0)
    throw new InputError(complaints.map(({ cause }) => ({ source: '--param', cause })));
  return Object.fromEntries(wanted.map(([name]) => [name, point[name]]));
}

/** The points in a table with a column for each parameter. Other columns are ignored. */
export function readPoints(path: string, config: Config): Point[] {
  const names = Object.keys(config.parameters);
  return atUserPath(path, () => {
    const text = readTextFile(path);
    if (!names.some((name) => text.toLowerCase().includes(name.toLowerCase())))
      throw InputError.at(path, `the table needs a header with the parameters: ${quoteAll(names)}.`);
    const table = parseTable(text, (cells) => cells.some((cell) => names.includes(matchName(cell, names))));
    const columns = names.map((name) => {
      const column = table.headers.indexOf(matchName(name, table.headers));
      if (column < 0)
        throw new InputError([
          { source: path, line: table.headerLine, cause: `there is no column for parameter "${name}".` },
        ]);
      return column;
    });
    if (table.rows.length === 0) throw InputError.at(path, 'the table has no points.');
    return table.rows.map((row) => {
      const point = Object.fromEntries(
        names.map((name, k) => [
          name,
          isCategory(name, config) ? row.cells[columns[k]] : table.number(row, columns[k]),
        ]),
      );
      const complaints = checkPoint(config, point, []);
      if (complaints.length > 0)
        throw new InputError(complaints.map(({ cause }) => ({ source: path, line: row.line, cause })));
      return point;
    });
  });
}
