/** Names come from users' files, and a terminal would obey control characters in them. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '?');
}

/** Rows as lines, with each column padded to its widest cell. */
export function formatTable(rows: string[][], indent: string = ''): string {
  const widths = rows[0].map((_, j) => Math.max(...rows.map((cells) => cells[j].length)));
  return rows
    .map(
      (cells) =>
        indent +
        cells
          .map((cell, j) => printable(cell).padEnd(widths[j]))
          .join('  ')
          .trimEnd(),
    )
    .join('\n');
}

/** A path as it can be pasted into a command. */
export function quotePath(path: string): string {
  return /^[\w./\\:-]+$/.test(path) ? path : `"${path}"`;
}
