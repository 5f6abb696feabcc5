// The small part of XPath with which XDMF files refer to their own elements.
import { FormatError, quote } from '../formatError';
import type { XmlElement } from '../xml/xml';

/** Slashes, a name, and any tests in square brackets. */
const STEP = /(\/\/?)([\w*]+)((?:\[[^\]]*\])*)/gy;

const descendants = (element: XmlElement): XmlElement[] => [
  element,
  ...element.children.flatMap(descendants),
];

function passing(elements: XmlElement[], test: string): XmlElement[] {
  if (/^\d+$/.test(test)) return elements.slice(Number(test) - 1, Number(test));
  const alternatives = test.split(/\s+or\s+(?=self::|@)/).map((one) => {
    const [, name, key, value] = /^(?:self::(\w+)|@(\w+)\s*=\s*["'](.*)["'])$/.exec(one.trim()) ?? [];
    if (!name && !key) throw new FormatError(`the test ${quote(test)} in a reference is not understood.`);
    return (element: XmlElement): boolean =>
      name ? element.name === name : element.attributes[key] === value;
  });
  return elements.filter((element) => alternatives.some((isMet) => isMet(element)));
}

/** The elements at a path, or at an xpointer(…) or element(…) of one. There is at least one. */
export function select(root: XmlElement, pointer: string): XmlElement[] {
  const path = pointer
    .trim()
    .replace(/^element\((.*)\)$/s, (_, indices: string) => indices.replace(/\d+/g, '*[$&]'))
    .replace(/^xpointer\((.*)\)$/s, '$1')
    .trim();
  const steps = [...path.matchAll(STEP)];
  let found: XmlElement[] =
    steps.map(([whole]) => whole).join('') === path && path
      ? [{ name: '', attributes: {}, children: [root], runs: [] }]
      : [];
  for (const [, slashes, name, tests] of steps)
    found = (slashes === '//' ? [...new Set(found.flatMap(descendants))] : found).flatMap(({ children }) =>
      [...tests.matchAll(/\[([^\]]*)\]/g)].reduce(
        (kept, [, test]) => passing(kept, test),
        children.filter((child) => name === '*' || child.name === name),
      ),
    );
  if (found.length === 0) throw new FormatError(`the reference ${quote(pointer.trim())} leads to nothing.`);
  return found;
}
