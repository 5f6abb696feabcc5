import { closeSync, openSync, readdirSync, readFileSync, readSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, parse, sep } from 'node:path';
import { BrokenCase, FormatError, inFile, quote } from '../formatError';
import { checkLimit } from '../limits';
import { hasSteadySolver } from '../openfoam/steadySolver';
import { looksNumeric, parseTable } from '../text/table';
import { decodeText } from '../text/text';
import { isSu2Header, reportOfColumns } from './clockColumns';
import { foamReport } from './foamReport';
import { fluentReport, su2History } from './quotedReports';
import { inOrder, linesOf, startsWithNumber, type Report } from './report';

export const MAX_REPORT_BYTES = 100_000_000;
const HEAD_BYTES = 65_536;
const RESTART = String.raw`\d+(?:\.\d+)?(?:e[+-]?\d+)?`;

/** Any other table with a header, such as a monitor that STAR-CCM+ exported. */
function tableReport(text: string): Report {
  const table = parseTable(
    text,
    (cells) => cells.length > 1 && !cells.some((cell) => looksNumeric(cell) || cell.endsWith(':')),
  );
  // A spreadsheet keeps the quotation marks of a heading that SU2 padded with spaces.
  const headings = table.headers.map((heading) => heading.replace(/^"(.*)"$/, '$1'));
  const rows = table.rows.map((row) =>
    row.cells.map((cell, k) => (looksNumeric(cell) ? table.number(row, k) : NaN)),
  );
  return reportOfColumns(isSu2Header(headings) ? 'SU2' : 'table', headings, rows);
}

export function parseReport(text: string): Report {
  const lines = linesOf(text);
  if (lines.length === 0) throw new BrokenCase('tooShort', 'its report is empty.');
  return foamReport(lines) ?? fluentReport(lines) ?? su2History(lines) ?? tableReport(text);
}

/** Which solver wrote a file as its report, by the file's first lines. */
export function writerOf(path: string): Report['writer'] | undefined {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
  const [head, descriptor] = [Buffer.alloc(HEAD_BYTES), openSync(path, 'r')];
  try {
    const lines = linesOf(decodeText(head.subarray(0, readSync(descriptor, head))));
    const first = lines.findIndex(({ text }) => startsWithNumber(text));
    const header = lines.slice(0, first < 0 ? undefined : first);
    const named = (foamReport(header) ?? fluentReport(header) ?? su2History(header))?.writer;
    return named ?? (header.some(({ text }) => isSu2Header(text.split(/[",;\s]+/))) ? 'SU2' : undefined);
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  } finally {
    closeSync(descriptor);
  }
}

const isFolder = (path: string): boolean => !!statSync(path, { throwIfNoEntry: false })?.isDirectory();
const escaped = (text: string): string => text.replace(/[^\w]/g, '\\$&');

/** The entries of a folder that match, by the number in their names. One with no number comes first. */
function numbered(folder: string, form: string): string[] {
  const pattern = new RegExp(`^${form}$`);
  return (isFolder(folder) ? readdirSync(folder) : [])
    .flatMap((name) => {
      const match = pattern.exec(name);
      return match ? { name, number: Number(match.at(1) ?? -1) } : [];
    })
    .sort((a, b) => a.number - b.number)
    .map(({ name }) => join(folder, name));
}

/**
 * The files of one report, oldest first. A * is the number of a restart, and a file name's first file may have none.
 * OpenFOAM writes force_0.dat if force.dat is there already, and that is then the newer.
 */
export function reportFiles(path: string): string[] {
  const [name, folder] = [basename(path), dirname(path)];
  const folders = basename(folder) === '*' ? numbered(dirname(folder), `(${RESTART})`) : [folder];
  const form = name.includes('*')
    ? name.split('*').map(escaped).join(`(?:[_-]?(${RESTART}))?`)
    : path.includes(`${sep}postProcessing${sep}`)
      ? `${escaped(parse(name).name)}(?:_(${RESTART}))?${escaped(extname(name))}`
      : escaped(name);
  return folders.flatMap((one) => numbered(one, form));
}

function readOne(file: string): Report {
  const stats = statSync(file);
  if (!stats.isFile()) throw new FormatError('this is a folder or a device, not a report.');
  checkLimit(stats.size, MAX_REPORT_BYTES, 'bytes in this report');
  return parseReport(decodeText(readFileSync(file)));
}

/** The report that some files hold, of which each takes over from the one before. */
export function readReport(files: string[]): Report {
  const all = files.map((file) => ({ file, ...inFile(file, () => readOne(file)) }));
  const filled = all.filter(({ times }) => times.length > 0);
  const { writer, names, clock } = filled.at(-1) ?? all[0];
  const other = filled.find((one) => String(one.names) !== String(names));
  if (other)
    throw new FormatError(
      `its columns are not those of ${quote(files[files.length - 1])}.`,
      undefined,
      other.file,
    );
  const inCase = files[0].lastIndexOf(`${sep}postProcessing${sep}`);
  return {
    writer,
    names,
    clock: inCase > 0 && hasSteadySolver(files[0].slice(0, inCase)) ? 'iteration' : clock,
    ...inOrder(
      filled.flatMap(({ times }) => times),
      filled.flatMap(({ rows }) => rows),
    ),
  };
}
