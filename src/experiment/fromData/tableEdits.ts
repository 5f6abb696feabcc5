// Adds rows and columns to a table that the user may have edited, in its own style and leaving the rest as it is.
import { readFileSync } from 'node:fs';
import { atUserPath, InputError } from '../../config/inputError';
import { readTextFile } from '../../config/textFile';
import { writeAtomically } from '../../formats/atomicWrite';
import { parseTable, type Table } from '../../formats/text/table';
import { SPACES, splitRows } from '../../formats/text/tableRows';

export type Cell = string | number;

export const FILE_HEADER = /^(file( ?name)?|path)$/i;
/** Keeps an empty cell in its column where spaces divide the cells. */
const EMPTY = '""';

export class EditableTable {
  readonly table: Table;
  private readonly lines: string[];
  private readonly lineEnd: string;
  private readonly delimiter: string;
  private readonly hasDecimalComma: boolean;
  private width: number;

  constructor(private readonly path: string) {
    const text = readTextFile(path).replace(/^\ufeff/, '');
    this.table = atUserPath(path, () =>
      parseTable(text, (cells) => cells.some((cell) => FILE_HEADER.test(cell))),
    );
    const { headers, headerLine, rows } = this.table;
    this.lines = text.trimEnd().split(/\r\n|\r|\n/);
    this.lineEnd = /\r\n|\r|\n/.exec(text)?.[0] ?? '\n';
    this.width = headers.length;
    this.delimiter =
      [',', ';', '\t', '|'].find(
        (one) => splitRows(this.lines[headerLine - 1], one)[0].cells.length === headers.length,
      ) ?? SPACES;
    const cells = rows.flatMap((row) => row.cells);
    this.hasDecimalComma =
      cells.some((cell) => /^-?\d*,\d+(e[+-]?\d+)?$/i.test(cell)) &&
      !cells.some((cell) => /^-?[\d,]*\.\d+(e[+-]?\d+)?$/i.test(cell));
  }

  /** `cells` are by the line of their row. */
  addColumn(header: string, cells: Map<number, Cell>): void {
    for (const [line, cell] of [[this.table.headerLine, header] as const, ...cells]) {
      const text = this.lines[line - 1];
      if (text.split('"').length % 2 === 0)
        throw new InputError([
          {
            source: this.path,
            line,
            cause: `the table needs a column "${header}". Add it yourself, since a cell here spans lines.`,
          },
        ]);
      const count = text.replace(/"[^"]*"/g, '').split(this.delimiter).length;
      const gap = this.delimiter === SPACES ? 1 : this.width + 1 - count;
      this.lines[line - 1] =
        (gap > 0 ? text + this.delimiter.repeat(gap) : text.slice(0, text.length + gap)) + this.written(cell);
    }
    this.width++;
  }

  /** A column that is missing is added, and is empty in the other rows. */
  setCell(line: number, header: string, cell: Cell): void {
    const { headers, rows } = this.table;
    const column = headers.findIndex((one) => one.toLowerCase() === header);
    if (column < 0)
      return this.addColumn(header, new Map(rows.map((row) => [row.line, row.line === line ? cell : ''])));
    const cells = rows.find((row) => row.line === line)?.cells ?? [];
    if (this.lines[line - 1].split('"').length % 2 === 0)
      throw new InputError([
        { source: this.path, line, cause: `write "${cell}" here yourself, since a cell spans lines.` },
      ]);
    this.lines[line - 1] = cells
      .map((own, k) => this.written(k === column ? cell : own))
      .join(this.delimiter);
  }

  addRow(cells: Cell[]): void {
    this.lines.push(cells.map((cell) => this.written(cell)).join(this.delimiter));
  }

  /** As UTF-8, with the mark by which Excel knows that unless the file did without. */
  save(): void {
    const text = this.lines.join(this.lineEnd) + this.lineEnd;
    atUserPath(this.path, () => {
      const isPlain = !/^\ufeff|[\0\ufffd]/.test(readFileSync(this.path, 'utf8'));
      writeAtomically(this.path, isPlain ? text : `\ufeff${text}`);
    });
  }

  private written(cell: Cell): string {
    const text =
      typeof cell === 'number' && this.hasDecimalComma ? String(cell).replace('.', ',') : String(cell);
    if (text === '' && this.delimiter === SPACES) return EMPTY;
    return text.includes(this.delimiter) || text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text;
  }
}
