// A field's file: its dimensions, its values inside the domain, and its boundary conditions.
import { FormatError, quote } from '../formatError';
import { checkCount, type FieldDescription } from '../series/series';
import { COMPONENTS, entryNamed, splitUnit, type Entry, type Token } from './foamParser';

export const COMPONENT_NAMES: Partial<Record<number, string[]>> = {
  3: ['x', 'y', 'z'],
  6: ['xx', 'xy', 'xz', 'yy', 'yz', 'zz'],
  9: ['xx', 'xy', 'xz', 'yx', 'yy', 'yz', 'zx', 'zy', 'zz'],
};
const BASE_UNITS = ['kg', 'm', 's', 'K', 'mol', 'A', 'cd'];

/** From a class such as volVectorField. A surface field, on the faces, gets no location. */
export function fieldOfClass(kind: string): Omit<FieldDescription, 'name'> | undefined {
  const [, place, type = ''] = /^(vol|point|surface)(\w+)Field$/.exec(kind) ?? [];
  const components = COMPONENTS.get(type.replace(/^./, (letter) => letter.toLowerCase()));
  if (!components) return undefined;
  const location = place === 'vol' ? 'cell' : place === 'point' ? 'point' : undefined;
  return { location, components, componentNames: COMPONENT_NAMES[components] };
}

/** [0 1 -1 0 0 0 0] as "m s^-1". Newer versions may write the units' names instead. */
export function unitsOf(entries: Entry[]): string | undefined {
  const words =
    entryNamed(entries, 'dimensions')
      ?.tokens.slice(1, -1)
      .map(({ text }) => text) ?? [];
  if (words.some((word) => Number.isNaN(Number(word)))) return words.join(' ');
  const factors = words
    .slice(0, BASE_UNITS.length)
    .map(Number)
    .flatMap((power, k) => (power === 0 ? [] : BASE_UNITS[k] + (power === 1 ? '' : `^${power}`)));
  return factors.join(' ') || undefined;
}

/** [count, components] */
export function internalValues(entries: Entry[], components: number, count: number): Float64Array {
  const tokens = entryNamed(entries, 'internalField')?.tokens;
  if (!tokens?.length) throw new FormatError('it has no internalField, so it is damaged or cut short.');
  const code = tokens.find(({ text }) => /^[#$]/.test(text));
  if (code)
    throw new FormatError(
      `its internalField needs ${quote(code.text)}, which is code or an unknown macro, and no code in a case is ever run. Write the values out, as foamDictionary -expand does.`,
    );
  const isUniform = tokens[0].text === 'uniform';
  const start = isUniform ? 0 : tokens.findIndex(({ text }) => text === '(');
  const words = withoutSiUnit(tokens.slice(start + 1)).filter(
    ({ text }) => start >= 0 && text !== '(' && text !== ')',
  );
  const odd = words.find(({ text }) => Number.isNaN(Number(text)));
  const values =
    tokens.find((token) => token.values)?.values ?? Float64Array.from(words, ({ text }) => Number(text));
  if (odd) throw new FormatError(`in internalField, ${quote(odd.text)} stands where a number should.`);
  checkCount('internalField', values.length, (isUniform ? 1 : count) * components);
  if (!isUniform) return values;
  const filled = new Float64Array(count * components);
  for (let k = 0; k < filled.length; k++) filled[k] = values[k % components];
  return filled;
}

/** The Foundation's releases allow a unit in square brackets. Any but an SI one would scale the values, so it stays, and is refused. */
function withoutSiUnit(tokens: Token[]): Token[] {
  const { unit, rest } = splitUnit(tokens);
  const symbols = unit.flatMap(({ text }) => text.match(/[^\d^*/()+.-]+/g) ?? []);
  const isSi =
    tokens.some(({ text }) => text === '[') &&
    symbols.every((symbol) => /^(kg|m|s|K|A|Cd|N|Pa|J|W)$/.test(symbol));
  return isSi ? rest : tokens;
}
