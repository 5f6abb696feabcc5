// The numbers inside a dictionary's lists, such as the corners of a box in setFieldsDict, each with a name.
import { COMPONENT_NAMES } from './foamFields';
import type { Token } from './foamParser';

/** A longer list is data. */
const MAX_TOKENS = 2000;
/** These count and connect cells, or name units. */
const NO_SETTING = /^(blocks|boundary|patches|faces|mergePatchPairs|edges|dimensions)$/;
const ONLY_A_FORM = /^(uniform|constant|table)$/;

export interface ListedNumber {
  keys: string[];
  token: Token;
}

const isNumber = ({ text }: Token): boolean => Number.isFinite(Number(text));

/** `groups` are the bracketed runs of the numbers that follow one word. */
function named(keys: string[], groups: Token[][]): ListedNumber[] {
  const isBox = keys.at(-1) === 'box' && groups.length === 2;
  return groups.flatMap((group, g) =>
    group.map((token, c) => {
      const which = isBox ? ['min', 'max'][g] : groups.length > 1 ? String(g) : [];
      const component = group.length === 1 ? [] : (COMPONENT_NAMES[group.length]?.[c] ?? String(c));
      return { keys: [keys, which, component].flat(), token };
    }),
  );
}

/** The entries of dictionaries in the list are named by their own keys, and a second one with the same key gets a 2. */
export function listedNumbers(key: string, tokens: Token[]): ListedNumber[] {
  if (NO_SETTING.test(key) || tokens.length > MAX_TOKENS) return [];
  const [found, uses]: [ListedNumber[], Map<string, number>] = [[], new Map<string, number>()];
  let [statement, keys, groups]: [string | undefined, string[], Token[][]] = [key, [key], [[]]];
  const finishRun = (): void => {
    const filled = groups.filter(({ length }) => length > 0);
    const count = (uses.get(String(keys)) ?? 0) + 1;
    if (filled.length > 0) uses.set(String(keys), count);
    found.push(
      ...named(keys, filled).map((one) =>
        count > 1 ? { ...one, keys: one.keys.with(0, keys[0] + count) } : one,
      ),
    );
    groups = [[]];
  };
  let isInUnit = false;
  tokens.forEach((token, k) => {
    const { text } = token;
    // A list's length may stand before it.
    const isLength = tokens.at(k + 1)?.text === '(' && !tokens.slice(0, k).some((one) => one.text === '(');
    if (text === '[' || text === ']') isInUnit = text === '[';
    else if (isInUnit || ONLY_A_FORM.test(text)) return;
    else if (isNumber(token)) groups[groups.length - 1].push(...(isLength ? [] : [token]));
    else if (text === '(' || text === ')') groups.push([]);
    else {
      finishRun();
      const word = text.replace(/\W+/g, '');
      if ('{};'.includes(text)) statement = undefined;
      else keys = statement === undefined ? [(statement = word)] : [statement, word];
    }
  });
  finishRun();
  return found;
}
