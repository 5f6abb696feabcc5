/** An element with a class and children. Strings become text nodes, never HTML. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

/** Fired on the document when another run is shown, so that zooms and the like start afresh. */
export const RUN_CHANGED = 'runchanged';

export function tableRow(tag: 'th' | 'td', cells: (Node | string)[]): HTMLElement {
  return element('tr', '', ...cells.map((cell) => element(tag, '', cell)));
}

/** The first row is the header. It scrolls sideways where it is too wide. */
export function table([header, ...rows]: (Node | string)[][]): HTMLElement {
  const body = rows.map((cells) => tableRow('td', cells));
  return element('div', 'scroller', element('table', '', tableRow('th', header), ...body));
}

/** Keeps a figure on one line with its per cent sign, and with the name that it is the value of. */
export function unbroken(text: string): string {
  return text.replaceAll(' %', '\u00a0%').replaceAll(' = ', '\u00a0=\u00a0');
}
