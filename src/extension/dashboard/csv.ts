import { unparse } from 'papaparse';

/** With a byte-order mark for Excel, and with text that a spreadsheet would run as a formula made harmless. */
export function toCsv(rows: (string | number)[][]): string {
  return `\ufeff${unparse(rows, { escapeFormulae: /^[=+\-@\t\r]/ })}\r\n`;
}
