// A table with a time column, and a column for each measured output.
import { atUserPath, InputError } from '../../config/inputError';
import { nearMiss, quoteAll } from '../../config/suggestion';
import { readTextFile } from '../../config/textFile';
import { isSteady } from '../../data/trajectory';
import { FormatError } from '../../formats/formatError';
import { isTimeName, withoutUnit } from '../../formats/text/columnNames';
import { looksNumeric, parseTable, type Table, type TableRow } from '../../formats/text/table';
import type { ModelWithOutputs } from '../outputs/surrogate';
import { sensorMeasurements, type Measurements, type Readings } from './measurements';

/** How spreadsheets and loggers write a missing value. */
const GAP = /^(|-+|–|—|\?|nan|na|n\/a|#n\/a|#nv|null|none|missing)$/i;
const SPREADSHEET_ERROR = /^#[A-Z/0]+[!?]?$/;
/** Each sensor may have a time column of its own, on its left. */
const TIME = /^(t|times?|seconds|(t|time)[ _.]?\d+|time[ _]\S+|\S+[ _]time)$/i;
const DISTANCE = /^(distance|arc[ _]?length)$/i;

/** The output that a header means. It may be in another letter case, and have a unit after it. */
function outputIn(header: string, names: string[]): string | undefined {
  return [header, withoutUnit(header)]
    .flatMap((text) => [
      names.find((name) => name === text),
      names.find((name) => name.toLowerCase() === text.toLowerCase()),
    ])
    .find((name) => name !== undefined);
}

function tableWith(text: string, names: string[]): Table | undefined {
  let hasHeader = false;
  try {
    return parseTable(text, (cells) => {
      const isHeader = cells.some((cell) => outputIn(cell, names) !== undefined);
      hasHeader ||= isHeader;
      return isHeader;
    });
  } catch (error) {
    if (hasHeader || !(error instanceof FormatError)) throw error;
    return undefined;
  }
}

/** Undefined if no row of the file names an output, so that it may still be a case. */
export function readSensorTable(surrogate: ModelWithOutputs, path: string): Measurements | undefined {
  const names = surrogate.outputs.map(({ name }) => name);
  return atUserPath(path, () => {
    const table = tableWith(readTextFile(path), names);
    if (!table) return undefined;
    const { headers, headerLine } = table;
    const refuse = (cause: string): InputError => new InputError([{ source: path, line: headerLine, cause }]);
    const outputs = headers.map((header) => outputIn(header, names));
    const clocks = headers.flatMap((header, k) =>
      !outputs[k] && (TIME.test(withoutUnit(header)) || isTimeName(header)) ? k : [],
    );
    const rulers = headers.flatMap((header, k) =>
      !outputs[k] && DISTANCE.test(withoutUnit(header)) ? k : [],
    );
    const isComment = ({ cells: [first] }: TableRow): boolean =>
      first.startsWith('#') && !SPREADSHEET_ERROR.test(first);
    // A first row without a number holds the units.
    const rows = table.rows.filter(
      (row, n) =>
        !isComment(row) && (n > 0 || row.cells.some((cell) => /^\W?\d/.test(cell) || looksNumeric(cell))),
    );
    const readings: Readings = {};
    outputs.forEach((name, column) => {
      if (name === undefined) return;
      if (Object.hasOwn(readings, name)) throw refuse(`there are two columns for output "${name}".`);
      const filled = rows.filter(({ cells }) => !GAP.test(cells[column]));
      const { time, distances } = surrogate.outputs[names.indexOf(name)];
      const [axes, isNumber] = [distances ? rulers : clocks, time !== undefined];
      const clock = axes.findLast((k) => k < column) ?? axes.at(0);
      const isTimed =
        clock !== undefined &&
        (!!distances || !isSteady(surrogate.model)) &&
        !(isNumber && filled.every(({ cells }) => GAP.test(cells[clock])));
      readings[name] = {
        times: isTimed ? filled.map((row) => table.number(row, clock)) : undefined,
        values: filled.map((row) => table.number(row, column)),
      };
    });
    const measurements = sensorMeasurements(surrogate, readings, path);
    const unused = headers.filter(
      (header, k) => header !== '' && !outputs[k] && ![...clocks, ...rulers].includes(k),
    );
    const meant = unused.flatMap(
      (header) =>
        nearMiss(
          header,
          names.filter((name) => !outputs.includes(name)),
        ) ?? [],
    );
    if (unused.length > 0)
      measurements.warnings.push(
        `these columns of ${path} are not outputs, and are left out: ${quoteAll(unused)}.${meant.length > 0 ? ` Did you mean ${quoteAll([...new Set(meant)])}?` : ''}`,
      );
    return measurements;
  });
}
