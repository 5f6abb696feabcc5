import Papa from 'papaparse';

export interface TableRow {
  /** In the file, from 1. */
  line: number;
  cells: string[];
}

export interface SplitRow extends TableRow {
  hasBadQuotes: boolean;
}

/** As a delimiter, this stands for any run of white space. */
export const SPACES = ' ';
/** The delimiter of a table with one column: a character that text does not have. */
export const NO_DELIMITER = '\x1f';

/** The one of `candidates` that parts these lines most evenly, if any parts them. The first wins a tie. */
export function guessDelimiter(text: string, candidates: string[]): string | undefined {
  const { meta, errors } = Papa.parse(text, {
    delimitersToGuess: candidates,
    skipEmptyLines: 'greedy',
    preview: 1,
  });
  return errors.some(({ type }) => type === 'Delimiter') ? undefined : meta.delimiter;
}

export function splitAtSpaces(line: string): string[] {
  if (!line.includes('"')) return line.match(/\S+/g) ?? [];
  return Array.from(line.matchAll(/"([^"]*)"(?!\S)|\S+/g), (match) => (match.at(1) ?? match[0]).trim());
}

export function withoutEmptyTail(cells: string[]): string[] {
  return cells.slice(0, cells.findLastIndex((cell) => cell !== '') + 1);
}

/** The rows that are not blank, with trimmed cells and no empty ones at the end. Lines must end in \n. */
export function splitRows(text: string, delimiter: string): SplitRow[] {
  const rows: SplitRow[] = [];
  let line = 1;
  const add = (rawCells: string[], hasBadQuotes: boolean): void => {
    const cells = withoutEmptyTail(rawCells.map((cell) => cell.trim()));
    if (cells.length > 0) rows.push({ line, cells, hasBadQuotes });
    // A quoted cell may hold line breaks.
    line += rawCells.join('').split('\n').length;
  };
  if (delimiter === SPACES) for (const row of text.split('\n')) add(splitAtSpaces(row), false);
  else
    Papa.parse<string[]>(text, {
      delimiter,
      newline: '\n',
      step: ({ data, errors }) => add(data, errors.length > 0),
    });
  return rows;
}
