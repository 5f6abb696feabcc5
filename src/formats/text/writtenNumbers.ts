// Numbers as people and spreadsheets write them, with either decimal mark.

/** The decimal marks that some cell of a table uses beyond doubt. */
export interface MarksInUse {
  point: boolean;
  comma: boolean;
}

const PLAIN = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/;
/** 1,000 or 1.000: a thousand to some, and one to others. */
const EITHER_WAY = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED_WITH_COMMAS = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
const GROUPED_WITH_POINTS = /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/;

/** 1 200,5 or 1'200.5. These marks never stand for decimals. */
const GROUPED_WITH_GAPS = /^[+−-]?[1-9]\d{0,2}([ \u00a0\u2009\u202f'’]\d{3})+([.,]\d*)?$/;

const withoutGaps = (cell: string): string =>
  GROUPED_WITH_GAPS.test(cell) ? cell.replace(/[\s'’]/g, '') : cell;

/** Makes the Unicode minus, Fortran's D exponent and digits in groups ordinary. */
function normalise(cell: string): string {
  return withoutGaps(cell.trim()).replaceAll('\u2212', '-').replace(/[dDE]/, 'e');
}

/** Drops the marks between thousands where they can be nothing else, as in 1 200,5 and 1,200.5. */
export function ungrouped(cell: string): string {
  if (EITHER_WAY.test(cell)) return cell;
  if (GROUPED_WITH_COMMAS.test(cell)) return cell.replaceAll(',', '');
  return GROUPED_WITH_POINTS.test(cell) ? cell.replaceAll('.', '') : withoutGaps(cell);
}

export function looksNumeric(cell: string): boolean {
  const text = normalise(cell);
  return PLAIN.test(text) || GROUPED_WITH_COMMAS.test(text) || GROUPED_WITH_POINTS.test(text);
}

function decimalMark(text: string): keyof MarksInUse | undefined {
  if (EITHER_WAY.test(text)) return undefined;
  if (GROUPED_WITH_COMMAS.test(text)) return 'point';
  if (GROUPED_WITH_POINTS.test(text)) return 'comma';
  if (!PLAIN.test(text)) return undefined;
  return text.includes(',') ? 'comma' : text.includes('.') ? 'point' : undefined;
}

export function findMarksInUse(cells: Iterable<string>): MarksInUse {
  const marks = { point: false, comma: false };
  for (const cell of cells) {
    const mark = decimalMark(normalise(cell));
    if (mark) marks[mark] = true;
  }
  return marks;
}

/** The cell's value, or the end of a sentence that says why it has none. */
export function parseWrittenNumber(cell: string, marks: MarksInUse, delimiter: string): number | string {
  if (!looksNumeric(cell)) return 'is not a number.';
  let text = normalise(cell);
  if (EITHER_WAY.test(text) && !GROUPED_WITH_GAPS.test(cell.trim())) {
    // Spreadsheets put semicolons between cells where the comma is the decimal mark.
    const isDecimal = text.includes('.') ? !marks.comma : !marks.point && (marks.comma || delimiter === ';');
    if (!isDecimal)
      return `is ambiguous: it may mean ${text.replace(/[.,]/, '')} or ${Number(text.replace(',', '.'))}. Use one decimal mark throughout, and no thousands separators.`;
  } else if (!PLAIN.test(text)) {
    if (marks.point && marks.comma)
      return 'is ambiguous, as the table has both decimal points and decimal commas. Use one decimal mark throughout, and no thousands separators.';
    text = text.replaceAll(decimalMark(text) === 'point' ? ',' : '.', '');
  }
  const value = Number(text.replace(',', '.'));
  return Number.isFinite(value) ? value : 'is too large.';
}

/** Follows the decimal marks of a long file, cell by cell. */
export class DecimalMarks {
  /** The first cell like 1,000, for as long as no other shows that its comma marks decimals. */
  doubt?: { cell: string; line: number };
  private hasPoint = false;
  private hasComma = false;

  /** False once both marks have been seen. */
  admit(written: string, line: number): boolean {
    const cell = written.includes(',') ? ungrouped(written) : written;
    this.hasPoint ||= cell.includes('.');
    if (cell.includes(',') && (!this.hasComma || this.doubt)) {
      this.doubt = EITHER_WAY.test(normalise(written)) ? (this.doubt ?? { cell, line }) : undefined;
      this.hasComma = true;
    }
    return !(this.hasPoint && this.hasComma);
  }
}
