import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { columnsNamed, unitIn, withoutUnit } from '../formats/text/columnNames';
import { type Table, type TableRow } from '../formats/text/table';
import { pointKey, type Point } from '../parameters/ranges';
import { FILE_HEADERS, historyColumn, numericColumns, OTHER_ROLES, textColumns } from './caseColumns';
import { firstRepeat, sharePoints, type Case } from './caseRows';
import { valueComplaint } from './categories';
import { atUserPath, InputError } from './inputError';
import { resultCell, withoutRepeats } from './resultCells';
import { suggest } from './suggestion';
import { findTable, hasUnitsRow, SUMMARY } from './tableHeader';
import { readTextFile } from './textFile';
import { formatPoint } from './wording';

export { sharePoints, type Case } from './caseRows';

export interface CasesTable {
  path: string;
  /** The parameters, in the order of the columns. */
  names: string[];
  /** Of each parameter, by a row of units or by square brackets in its header. */
  units: (string | undefined)[];
  cases: Case[];
  /** The rows that are marked "skip". Their parameters are not read. */
  skipped: Case[];
  /** Headers of columns that play no part. */
  ignored: string[];
  /** Without a column of files, each case's file is the table itself, and its name is its line. */
  hasFiles: boolean;
  /** The units of each result that has a column. */
  resultUnits: Map<string, string | undefined>;
}

const SKIP = /^(skip(ped)?|ignored?|excluded?)$/;
const SPLITS: Record<string, Case['split']> = {
  keep: 'train',
  '': 'train',
  train: 'train',
  training: 'train',
  test: 'test',
  testing: 'test',
};

/** A path as a user wrote it on any platform, from `folder`. */
export function userPath(folder: string, written: string): string {
  const path = written.replaceAll('\\', '/');
  return isAbsolute(path) ? path : join(folder, path);
}

/** The parameters that a config lists, by name. */
type Wanted = Record<string, { values?: string[] }>;

class CasesReader {
  private readonly table: Table;
  private readonly lowerHeaders: string[];
  private readonly fileColumn: number;
  /** With the skipped ones, which still take up a slice of a stack. */
  private readonly allRows: TableRow[];
  private readonly unitsRow?: TableRow;

  /** `results` are the headings of columns that are no parameters. With any, or with `wanted` ones, the table needs no files. */
  constructor(
    private readonly path: string,
    wanted: string[] | undefined,
    private readonly results: string[] | undefined,
  ) {
    const table = findTable(readTextFile(path), !!(wanted ?? results), [
      ...(wanted ?? []),
      ...(results ?? []),
    ]);
    this.lowerHeaders = table.headers.map((header) => header.toLowerCase());
    this.fileColumn =
      FILE_HEADERS.map((header) => this.lowerHeaders.indexOf(header)).find((k) => k >= 0) ?? -1;
    const isSummary = ({ cells }: TableRow): boolean => {
      if (this.fileColumn < 0) return SUMMARY.test(cells.find(Boolean) ?? '');
      const file = cells[this.fileColumn];
      // A case may be a folder that is named "mean".
      if (SUMMARY.test(file)) return !existsSync(userPath(dirname(path), file));
      return /^\d*$/.test(file) && cells.some((cell) => SUMMARY.test(cell));
    };
    if (hasUnitsRow(table, this.fileColumn)) this.unitsRow = table.rows[0];
    const rows = table.rows.slice(this.unitsRow ? 1 : 0);
    this.allRows = rows.filter((row) => !isSummary(row));
    this.table = { ...table, rows: this.allRows.filter((row) => !this.isSkipped(row)) };
  }

  read(wanted: Wanted | undefined, isDriven: boolean): CasesTable {
    const { headers, headerLine } = this.table;
    const twice = headers.find((header, k) => header !== '' && headers.indexOf(header) !== k);
    if (twice) throw this.mistake(headerLine, `two columns are headed "${twice}".`);
    const {
      lowerHeaders,
      table: { rows },
    } = this;
    const training = rows.filter((row) => SPLITS[this.cell(row, 'split').toLowerCase()] === 'train');
    const results = (this.results ?? []).flatMap((name) =>
      columnsNamed(headers, name)
        .slice(0, 1)
        .map((column) => ({ name, column })),
    );
    // A column without a heading is no parameter.
    const open = lowerHeaders.map((header, k) => (results.some(({ column }) => column === k) ? '' : header));
    const numeric = wanted ? [] : numericColumns(open, rows);
    const text = wanted ? [] : textColumns(open, rows, training, numeric);
    const histories = historyColumn(lowerHeaders, rows);
    const columns = wanted
      ? Object.keys(wanted).map((name) => this.columnOf(name))
      : [...numeric, ...text].sort((a, b) => a - b);
    const names = wanted ? Object.keys(wanted) : columns.map((k) => headers[k]);
    const valueIn = (row: TableRow, name: string, column: number): Point[string] => {
      if (!wanted?.[name].values && !text.includes(column)) return this.table.number(row, column);
      const cell = row.cells[column];
      const complaint =
        cell === ''
          ? `column "${name}" is empty in this row.`
          : wanted && valueComplaint(name, wanted[name], cell);
      if (complaint) throw this.mistake(row.line, complaint);
      const spelt =
        this.table.rows.find(({ cells }) => cells[column].toLowerCase() === cell.toLowerCase()) ?? row;
      if (!wanted?.[name].values && spelt.cells[column] !== cell)
        throw this.mistake(
          row.line,
          `"${name}" is ${JSON.stringify(cell)} here, and ${JSON.stringify(spelt.cells[column])} in line ${spelt.line}. Spell them alike, or if they differ, list them in "parameters".`,
        );
      return cell;
    };
    const [{ fileColumn }, hasFiles] = [this, this.fileColumn >= 0];
    const all = this.allRows.map((row): Case => {
      const [name, split] = [
        hasFiles ? row.cells[fileColumn] : `line ${row.line}`,
        this.cell(row, 'split').toLowerCase(),
      ];
      const variable = this.cell(row, 'variable') || undefined;
      const inputs = row.cells.at(histories < 0 ? Infinity : histories);
      const place = {
        ...{
          line: row.line,
          name,
          file: hasFiles ? userPath(dirname(this.path), name) : this.path,
          variable,
        },
        ...(inputs && { inputs: userPath(dirname(this.path), inputs) }),
      };
      if (this.isSkipped(row)) return { ...place, split: 'train', point: {} };
      if (name === '') throw this.mistake(row.line, 'this row names no file.');
      if (!Object.hasOwn(SPLITS, split))
        throw this.mistake(
          row.line,
          `"split" is ${JSON.stringify(split)}. ${suggest(split, ['train', 'test', 'skip', 'keep'])}`,
        );
      return {
        ...place,
        split: SPLITS[split],
        ...(split === 'keep' && { isKept: true }),
        point: Object.fromEntries(names.map((own, k) => [own, valueIn(row, own, columns[k])])),
        ...(results.length > 0 && {
          results: Object.fromEntries(
            results.map(({ name: own, column }) => [own, resultCell(this.table, row, column)]),
          ),
        }),
      };
    });
    const [cases, skipped] = [false, true].map((wanted) =>
      all.filter((_, k) => this.isSkipped(this.allRows[k]) === wanted),
    );
    if (!cases.some(({ split }) => split === 'train'))
      throw this.mistake(headerLine, 'the table has no training case.');
    // A skipped row keeps its slice of a stack. Beside one row that names the same file, it is only that row's old copy.
    if (hasFiles)
      this.assignSlices(
        all.filter((one) => cases.includes(one) || cases.filter(({ file }) => file === one.file).length > 1),
        columns,
      );
    // Their histories tell cases at one point apart.
    if (hasFiles && !isDriven && histories < 0) this.checkDistinct(cases);
    const isUsed = (k: number): boolean =>
      k === fileColumn ||
      (isDriven && k === histories) ||
      columns.includes(k) ||
      results.some(({ column }) => column === k) ||
      OTHER_ROLES.includes(this.lowerHeaders[k]);
    return {
      path: this.path,
      names,
      units: columns.map((k) => this.unitsOf(k)),
      cases: hasFiles ? cases : withoutRepeats(cases),
      skipped,
      hasFiles,
      resultUnits: new Map(results.map(({ name, column }) => [name, this.unitsOf(column)])),
      ignored: headers.filter((header, k) => header !== '' && !isUsed(k)),
    };
  }

  private unitsOf(column: number): string | undefined {
    const [header, below = ''] = [this.table.headers[column], this.unitsRow?.cells[column]];
    const units = header.endsWith(']') ? unitIn(header) : withoutUnit(below) ? below : unitIn(below);
    return units && !/^([-–—/]+|n\/?a|none|text|string)$/i.test(units) ? units : undefined;
  }

  private mistake(line: number, cause: string): InputError {
    return new InputError([{ source: this.path, line, cause }]);
  }

  private cell({ cells }: TableRow, header: string): string {
    return cells[this.lowerHeaders.indexOf(header)] ?? '';
  }

  private isSkipped(row: TableRow): boolean {
    return SKIP.test(this.cell(row, 'split').toLowerCase());
  }

  private columnOf(name: string): number {
    const { headers, headerLine } = this.table;
    const column = headers.includes(name)
      ? headers.indexOf(name)
      : this.lowerHeaders.indexOf(name.toLowerCase());
    if (column < 0)
      throw this.mistake(headerLine, `there is no column for parameter "${name}". ${suggest(name, headers)}`);
    return column;
  }

  private assignSlices(cases: Case[], parameterColumns: number[]): void {
    const stacks = new Map<string, Case[]>();
    for (const one of cases) {
      const key = JSON.stringify([one.file, one.variable]);
      stacks.set(key, [...(stacks.get(key) ?? []), one]);
    }
    // Where every row has its own file, "index" only counts the rows.
    const header = this.lowerHeaders.includes('slice') || stacks.size === cases.length ? 'slice' : 'index';
    const rows = new Map(this.allRows.map((row) => [row.line, row]));
    cases.forEach((one) => {
      const row = rows.get(one.line) as TableRow;
      if (this.cell(row, header) === '' || parameterColumns.includes(this.lowerHeaders.indexOf(header)))
        return;
      one.slice = this.table.number(row, this.lowerHeaders.indexOf(header));
      if (!Number.isInteger(one.slice) || one.slice < 0)
        throw this.mistake(row.line, `"${header}" is ${one.slice}, and must be a whole number from 0.`);
    });
    for (const stack of stacks.values()) {
      const stackRows = { table: this.path, lines: stack.map(({ line }) => line) };
      if (stack.length > 1 && stack.every(({ slice }) => slice === undefined))
        stack.forEach((one, slice) => Object.assign(one, { slice, stackSize: stack.length, stackRows }));
      const [first, second] = firstRepeat(stack, ({ slice }) => String(slice)) ?? [];
      if (first && second)
        throw this.mistake(second.line, `this row names the same snapshots as line ${first.line}.`);
    }
  }

  /** Training cases at one point may differ in their starts, which only their files can tell. Test cases then may too. */
  private checkDistinct(cases: Case[]): void {
    const [first, second] = firstRepeat(cases, ({ point, split }) => split + pointKey(point)) ?? [];
    if (first && second && !sharePoints(cases))
      throw this.mistake(
        second.line,
        `${formatPoint(second.point)} is a duplicate of line ${first.line}. Each point may be given once.`,
      );
  }
}

/** Whether a file is text whose first lines have a column of files. */
export function isCasesTable(path: string): boolean {
  try {
    return (
      /\.(csv|tsv|txt)$/i.test(path) &&
      /^(.*[,;\t|])?[" ]*(file( ?name)?|path)[" ]*([,;\t|]|$)/im.test(readTextFile(path).slice(0, 2000))
    );
  } catch {
    return false;
  }
}

/**
 * The cases, with the `wanted` parameters or else every column of numbers or of categories.
 * `ranges` says which wanted ones have categories. Cases that may be driven by inputs may share their points. Files are relative to the table.
 * `results` are the headings of columns that hold results.
 */
export function readCasesTable(
  path: string,
  wanted?: string[],
  ranges: Wanted = {},
  isDriven: boolean = false,
  results?: string[],
): CasesTable {
  const listed =
    wanted &&
    Object.fromEntries(wanted.map((name) => [name, Object.hasOwn(ranges, name) ? ranges[name] : {}]));
  return atUserPath(path, () => new CasesReader(path, wanted, results).read(listed, isDriven));
}
