// The numbers in a case's dictionaries, under names that can serve as parameters.
import { FormatError } from '../formatError';
import type { FoamCase } from './foamCase';
import { FoamDomain } from './foamDomain';
import { COMPONENT_NAMES } from './foamFields';
import { FoamFolder } from './foamFiles';
import { entriesText, parsed, splitUnit, type Entry, type Token } from './foamParser';
import { listedNumbers } from './listedNumbers';
import { inRegion } from './patchCells';
import { readSettings } from './readFoamCase';
import { regionsIn } from './regions';

/** These say how a case is solved, not what is solved. */
const NUMERICAL = /^system\/(?!(.*\/)?(blockMeshDict|setFieldsDict|topoSetDict|fvOptions)$)/;
const PLAIN_KEYS = ['internalField', 'boundaryField', 'value', 'uniformValue'];

interface SettingNumber {
  name: string;
  path: string;
  token: Token;
  /** Whether it is one of many in a list, rather than an entry's own number or vector. */
  isListed: boolean;
  /** Whether it is a field's value, on a patch or in the cells. */
  isFieldValue: boolean;
}

/** The number or the vector that an entry holds, apart from its dimensions. */
function numbersOf({ tokens }: Entry): Token[] {
  const own = splitUnit(tokens).rest;
  if (own.some(({ text }) => text === '{')) return [];
  const numbers = own.filter(({ text }) => Number.isFinite(Number(text)));
  const brackets = own.filter(({ text }) => text === '(').length;
  return (brackets === 0 ? numbers.length === 1 : brackets === 1 && COMPONENT_NAMES[numbers.length])
    ? numbers
    : [];
}

function* numbersIn(
  entries: Entry[],
  keys: string[],
): Generator<{ keys: string[]; last: string } & Omit<SettingNumber, 'name' | 'path'>> {
  for (const entry of entries) {
    if (entry.key === 'FoamFile') continue;
    const own = PLAIN_KEYS.includes(entry.key) ? keys : [...keys, entry.key.replace(/\W+/g, '')];
    if (entry.entries) yield* numbersIn(entry.entries, own);
    const [numbers, isFieldValue] = [
      numbersOf(entry),
      /^(non)?uniform$/.test(entry.tokens.at(0)?.text ?? ''),
    ];
    for (const [c, token] of numbers.entries()) {
      const suffix = COMPONENT_NAMES[numbers.length]?.slice(c, c + 1) ?? [];
      yield {
        keys: [...own, ...suffix],
        last: [...own.slice(-1), ...suffix].join('_'),
        token,
        isListed: false,
        isFieldValue,
      };
    }
    if (numbers.length > 0) continue;
    for (const { keys: inner, token } of listedNumbers(own[own.length - 1], entry.tokens))
      yield {
        keys: [...own.slice(0, -1), ...inner],
        last: inner.join('_'),
        token,
        isListed: true,
        isFieldValue,
      };
  }
}

/** A constant is named by its key where that is unique, as nu is. A field's number is named like U_inlet_x, and in a region like air_U_inlet_x. */
function settingNumbers(texts: Record<string, string>): SettingNumber[] {
  const found = Object.entries(texts).flatMap(([path, text]) => {
    const [folder, ...inner] = path.split('/').map((name) => name.replace(/\W+/g, '_'));
    const [region, file] = [inner.slice(0, -1), inner[inner.length - 1]];
    try {
      const entries = NUMERICAL.test(path) ? [] : parsed(text);
      return [...numbersIn(entries, [file])].map((one) => ({
        ...one,
        path,
        region,
        isField: folder === '0',
      }));
    } catch (error) {
      // Not every file among the settings is a dictionary.
      if (error instanceof FormatError) return [];
      throw error;
    }
  });
  const uses = new Map<string, number>();
  const use = ({ last, isListed }: (typeof found)[number]): string => `${isListed} ${last}`;
  for (const one of found) if (!one.isField) uses.set(use(one), (uses.get(use(one)) ?? 0) + 1);
  return found.map((one) => {
    const { keys, last, isField, isListed, isFieldValue, path, region, token } = one;
    // An entry's own number keeps the short name.
    const isUnique = !isField && uses.get(use(one)) === 1 && !(isListed && uses.has(`false ${last}`));
    const name = isUnique
      ? last
      : [...region, ...keys.slice(isField || isListed || keys.length < 3 ? 0 : 1)].join('_');
    return { name, path, token, isListed, isFieldValue };
  });
}

const byName = (numbers: SettingNumber[]): Record<string, number> =>
  Object.fromEntries(numbers.map(({ name, token }) => [name, Number(token.text)]));

/** Those in lists, such as a mesh's vertices, mostly follow from a few others. */
export type CaseSettings = Record<'single' | 'listed', Record<string, number>>;

/** The numbers in a case's constant/ and its first time. Boundary values come before initial ones, which often repeat them. */
export function caseSettings(folder: string): CaseSettings {
  const { solved } = regionsIn(folder);
  const starts = (solved.length > 0 ? solved : ['']).flatMap((region) => {
    const domain = new FoamDomain(new FoamFolder(folder).ofRegion(region));
    return domain.times.slice(0, 1).flatMap((time) => (Number(time) === 0 ? { region, domain, time } : []));
  });
  const fields = starts.flatMap(({ region, domain, time }) =>
    domain.fieldNames(time).flatMap((name) => {
      if (!domain.field(time, name)) return [];
      const withoutLists = (entries: Entry[]): Entry[] =>
        entries
          .filter(({ tokens }) => !tokens.some(({ values }) => values))
          .map((entry) => ({ ...entry, entries: entry.entries && withoutLists(entry.entries) }));
      const entries = withoutLists(domain.entries(time, name));
      const ordered = ['boundaryField', 'internalField'].flatMap((key) =>
        entries.filter((entry) => entry.key === key),
      );
      return [[`0/${inRegion(region, name)}`, entriesText(ordered)] as const];
    }),
  );
  const numbers = settingNumbers({ ...readSettings(folder, solved), ...Object.fromEntries(fields) });
  return {
    single: byName(numbers.filter(({ isListed }) => !isListed)),
    listed: byName(numbers.filter(({ isListed }) => isListed)),
  };
}

/** The texts that a written case takes from another, by their paths. */
export function caseTexts({
  settings,
  conditions,
}: Pick<FoamCase, 'settings' | 'conditions'>): Record<string, string> {
  return {
    ...settings,
    ...Object.fromEntries(Object.entries(conditions).map(([name, text]) => [`0/${name}`, text])),
  };
}

/** The numbers in those texts, less the values on patches. */
export function writtenSettings(source: FoamCase): Record<string, number> {
  return byName(
    settingNumbers(caseTexts(source)).filter(
      ({ isFieldValue, path }) => !(isFieldValue && path.startsWith('0/')),
    ),
  );
}

/** The texts, by their paths in a case, with these values in place of the numbers of the same names. Also says which were found. */
export function withSettings(
  texts: Record<string, string>,
  values: Record<string, number>,
): { texts: Record<string, string>; found: string[] } {
  const numbers = settingNumbers(texts).filter(({ name }) => Object.hasOwn(values, name));
  const changed = { ...texts };
  for (const { name, path, token } of numbers.toReversed()) {
    const bytes = Buffer.from(changed[path]);
    changed[path] =
      bytes.toString('utf8', 0, token.at) +
      values[name] +
      bytes.toString('utf8', token.at + token.text.length);
  }
  return { texts: changed, found: numbers.map(({ name }) => name) };
}
