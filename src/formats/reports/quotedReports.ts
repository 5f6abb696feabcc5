// Fluent's report files and SU2's history, which both put their columns' names in quotation marks.
import { FormatError } from '../formatError';
import { isSu2Header, reportOfColumns } from './clockColumns';
import { cellsOf, numberIn, startsWithNumber, type Line, type Report } from './report';

const quotedIn = ({ text }: Line): string[] =>
  Array.from(text.matchAll(/"([^"]*)"/g), ([, name]) => name.trim());

/** The names are in the last line with any above the numbers. Fluent's line above that one may be cut short with "etc..". */
function headerOf(lines: Line[]): Line | undefined {
  const first = lines.findIndex(({ text }) => startsWithNumber(text));
  return lines.slice(0, first < 0 ? undefined : first).findLast((line) => quotedIn(line).length > 1);
}

function reportUnder(header: Line, lines: Line[], writer: Report['writer'], delimiter: RegExp): Report {
  const [names, body] = [quotedIn(header), lines.filter(({ line }) => line > header.line)];
  // A run that goes on in the same file writes its header again.
  const isHeader = ({ text }: Line): boolean => /^(\(?"|(VARIABLES|ZONE|TITLE)\b)/.test(text);
  const other = body.find(
    (line) =>
      isHeader(line) &&
      line.text[0] === header.text[0] &&
      quotedIn(line).length > 1 &&
      String(quotedIn(line)) !== String(names),
  );
  if (other)
    throw new FormatError(`line ${other.line} names other columns than line ${header.line}.`, other.line);
  const rows = cellsOf(
    body.filter((line) => !isHeader(line)),
    names.length,
    (text) => text.split(delimiter),
  );
  return reportOfColumns(
    writer,
    names,
    rows.map(({ line, cells }) => cells.map((cell) => numberIn(cell, line))),
  );
}

/** A title, perhaps a line of labels, and then ("Iteration" "drag") or ("Time Step" "drag" "flow-time"). */
export function fluentReport(lines: Line[]): Report | undefined {
  const header = headerOf(lines);
  return header && /^\(?"(iteration|time[ -]step|flow[ -]time)"\s+"/i.test(header.text)
    ? reportUnder(header, lines, 'Fluent', /\s+/)
    : undefined;
}

/** As CSV, or with Tecplot's VARIABLES above. One that a spreadsheet has saved again is an ordinary table. */
export function su2History(lines: Line[]): Report | undefined {
  const header = headerOf(lines);
  return header && /",\s+"|"\s+,/.test(header.text) && isSu2Header(quotedIn(header))
    ? reportUnder(header, lines, 'SU2', /\s*,\s*/)
    : undefined;
}
