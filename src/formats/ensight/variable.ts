// An EnSight Gold variable file: for each part and each block of its elements, all of one component and then the next.
import { countOf, setComponent } from '../../mesh/mesh';
import { cutShort, FormatError, quote } from '../formatError';
import type { CaseVariable } from './caseFile';
import type { ElementBlock, EnsightPart } from './geometry';
import { firstLine, keywords, unexpected, type Items } from './items';

/** One block's values. It may say which value stands for none, or list the only items that have any. */
function readBlock(
  items: Items,
  form: string | undefined,
  count: number,
  components: number,
  into?: Float64Array,
): void {
  const undefinedValue = form === 'undef' ? items.reals(1)[0] : NaN;
  const listed = form === 'partial' ? items.wholes(items.wholes(1)[0]) : undefined;
  if (listed?.some((item) => item < 1 || item > count))
    throw new FormatError(`a partial list names an item that is not among the ${count}.`);
  if (!into) return items.skip((listed?.length ?? count) * components);
  for (let c = 0; c < components; c++) {
    const values = items.reals(listed?.length ?? count);
    if (listed) listed.forEach((item, k) => (into[(item - 1) * components + c] = values[k]));
    else setComponent(into.subarray(0, count * components), c, values);
  }
  // The mark is on the first component alone, or on all.
  if (form === 'undef')
    for (let at = 0; at < count * components; at += components)
      if (into[at] === undefinedValue) into.fill(NaN, at, at + components);
}

/** `targetOf` gives the array, [points or cells, components], for a part that is wanted. What the file lacks is left as it is. */
export function readVariable(
  items: Items,
  { location, componentNames: { length: components } }: CaseVariable,
  parts: EnsightPart[],
  targetOf: (part: EnsightPart) => Float64Array | undefined,
): void {
  const byNumber = new Map(parts.map((part) => [part.number, part]));
  let words = firstLine(items) === 'part' ? ['part'] : keywords(items);
  do {
    if (words[0] !== 'part') throw unexpected(words, '"part"');
    const number = items.partNumber();
    const part = byNumber.get(number);
    if (!part) throw new FormatError(`there are values for part ${number}, which the geometry lacks.`);
    const target = targetOf(part);
    const onPoints = {
      keyword: part.hidden ? 'block' : 'coordinates',
      count: countOf(part.mesh, 'point'),
      start: 0,
    };
    const left: ElementBlock[] = location === 'cell' ? [...part.blocks] : [onPoints];
    for (words = keywords(items); words.length > 0 && words[0] !== 'part'; words = keywords(items)) {
      const index = left.findIndex(({ keyword }) => keyword === words[0]);
      if (index < 0) throw unexpected(words, `"part", or a block of ${quote(part.name)},`);
      const [{ count, start }] = left.splice(index, 1);
      readBlock(
        items,
        words.at(1),
        count,
        components,
        start === undefined ? undefined : target?.subarray(start * components),
      );
    }
    const lacking = left.find(({ count, start }) => count > 0 && start !== undefined);
    if (lacking && words.length === 0)
      throw cutShort(`${quote(part.name)} lacks its values for ${quote(lacking.keyword)}`);
    for (const item of part.hidden?.[location] ?? [])
      target?.fill(NaN, item * components, (item + 1) * components);
  } while (words.length > 0);
}
