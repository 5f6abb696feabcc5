// HTML in which every value is text, unless it is markup that was made here.

export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | Content[];

function written(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(written).join('');
  if (content === false || content === undefined) return '';
  return String(content).replace(
    /[&<>"']/g,
    (sign) => ({ '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' })[sign] ?? '&#39;',
  );
}

export function markup(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.map((part, k) => part + written(values.at(k))).join(''));
}

/** A cell up to this long stays on one line. */
const SHORT_CHARACTERS = 20;

function cellOf(content: Content): Markup {
  return written(content).length <= SHORT_CHARACTERS
    ? markup`<td class="short">${content}</td>`
    : markup`<td>${content}</td>`;
}

/** Nothing if there are no rows. */
export function table(header: string[], rows: Content[][]): Content {
  const head = header.map((cell) => markup`<th>${cell}</th>`);
  const body = rows.map((cells) => markup`<tr>${cells.map(cellOf)}</tr>\n`);
  return rows.length > 0 && markup`<table><thead><tr>${head}</tr></thead><tbody>\n${body}</tbody></table>\n`;
}

/** Rows of a label and a value. One without a value is left out. */
export function facts(rows: [label: string, value: Content][]): Content {
  const known = rows.filter(([, value]) => value !== undefined && value !== false);
  return markup`<table class="facts">\n${known.map(([label, value]) => markup`<tr><th>${label}</th><td>${value}</td></tr>\n`)}</table>\n`;
}

export const paragraph = (text: Content, kind: string = ''): Content =>
  !!text && markup`<p class="${kind}">${text}</p>\n`;

export const section = (title: string, ...parts: Content[]): Markup =>
  markup`<section><h2>${title}</h2>\n${parts}</section>\n`;

/** The page's script draws the figures of this name here. */
export const figures = (name: string): Markup => markup`<div class="figures" id="${name}"></div>\n`;
