// A field's file: its dimensions, its values inside the domain, and its boundary conditions.
import { basename, dirname, join } from 'node:path';
import { FormatError, inFile, quote } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { memberPath } from '../series/memberFiles';
import { checkCount, type FieldDescription } from '../series/series';
import { openFoamFile, storedPath, type FoamFile } from './foamFiles';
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

/** `field` is the file in a time folder that, by way of `file`, includes another. */
function includedPath(field: string, file: string, { text }: Token): string {
  const [, anchor, folder = '', rest] =
    /^"?(\$\{?FOAM_CASE\}?|<case>|<(constant|system)>)?(.*?)"?$/s.exec(text) ?? [];
  const domain = dirname(dirname(field));
  return anchor
    ? join(/^processors?\d+$/.test(basename(domain)) ? dirname(domain) : domain, folder, rest)
    : memberPath(file, rest);
}

/** Resolves #include "file" and $name, as the initial conditions that people write need. Other directives stay as text. */
export function expandedEntries({ path, parser }: FoamFile): Entry[] {
  let work = 0;
  const spend = (amount: number): void =>
    checkLimit((work += amount), 10 * LIMITS.variables, 'words from macros and included files');
  const expand = (entries: Entry[], file: string, scopes: Entry[][], depth: number): void => {
    checkLimit(depth, LIMITS.depth, 'dictionaries and included files inside one another');
    const own = scopes[0];
    const lookUp = (macro: string): Entry | undefined => {
      const [head, ...rest] = macro.replace(/^\$\{?[:!/.]*|\}$/g, '').split(/[./]/);
      const found = scopes.map((scope) => entryNamed(scope, head)).find(Boolean);
      return rest.reduce((entry, key) => entryNamed(entry?.entries, key), found);
    };
    for (const entry of entries) {
      const { key, tokens } = entry;
      const included =
        /^#(include|includeIfPresent|sinclude)$/.test(key) &&
        tokens.length > 0 &&
        storedPath(includedPath(path, file, tokens[0]));
      const merged = key.startsWith('$') ? lookUp(key)?.entries : undefined;
      spend(included ? 1000 : (merged?.length ?? 1));
      if (included)
        expand(
          inFile(included, () => openFoamFile(included).parser.entries()),
          included,
          scopes,
          depth + 1,
        );
      else if (merged) for (const one of merged) own.push(one);
      else if (entry.entries) {
        const inner: Entry[] = [];
        expand(entry.entries, file, [inner, ...scopes], depth + 1);
        own.push({ ...entry, entries: inner });
      } else if (!key.startsWith('#')) {
        const replace = (token: Token): Token[] => {
          const found = token.text.startsWith('$') ? lookUp(token.text)?.tokens : undefined;
          spend(found?.length ?? 0);
          return found ?? [token];
        };
        own.push({ key, tokens: tokens.flatMap(replace) });
      }
    }
  };
  const result: Entry[] = [];
  inFile(path, () => expand(parser.entries(), path, [result], 0));
  return result;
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
