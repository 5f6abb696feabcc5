// EnSight's case file, which says in which files the geometry and each variable are at each time.
import type { Location } from '../../mesh/mesh';
import { range } from '../../numerics/vector';
import { FormatError, inFile, quote } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { memberSize, readMember, resultPath } from '../series/memberFiles';
import { decodeText } from '../text/text';

export const CASE_SIGNATURE = /^\s*FORMAT\s*(#.*\s*)*type\s*:\s*(ensight|master_server)/im;

const COMPONENTS: Partial<Record<string, string[]>> = {
  scalar: [''],
  vector: ['x', 'y', 'z'],
  'tensor symm': ['xx', 'yy', 'zz', 'xy', 'xz', 'yz'],
  'tensor asym': ['xx', 'xy', 'xz', 'yx', 'yy', 'yz', 'zx', 'zy', 'zz'],
};

/** Where one time of the geometry or of a variable is. */
export interface Stored {
  file: string;
  /** In a file of several times: which of them. */
  section?: number;
}

/** Without `times`, the one place holds for all. */
export interface Timeline {
  times?: number[];
  places: Stored[];
}

export interface CaseVariable extends Timeline {
  name: string;
  location: Location;
  /** A scalar has one, which is empty. */
  componentNames: string[];
}

export interface EnsightCase {
  geometry: Timeline;
  /** If the other steps of the geometry have only coordinates: the one that has the cells. */
  cellsStep?: number;
  variables: CaseVariable[];
  /** The names of complex variables, and of those on particles. */
  unread: string[];
}

/** A line "key: words", with the words of any lines that continue it. */
interface Entry {
  section: string;
  key: string;
  words: string[];
  refuse(cause: string): FormatError;
}

const wordsIn = (text: string): string[] =>
  (text.match(/"[^"]*"|\S+/g) ?? []).map((word) => word.replace(/^"(.*)"$/, '$1'));

function entriesIn(text: string): Entry[] {
  const entries: Entry[] = [];
  let section = '';
  text.split(/\r\n?|\n/).forEach((written, k) => {
    const line = written.replace(/(^|\s)#[^"]*$|^\s*#.*/, '').trim();
    const refuse = (cause: string): FormatError => new FormatError(`at line ${k + 1}, ${cause}`, k + 1);
    const colon = line.indexOf(':');
    if (/^[A-Z_]+$/.test(line)) section = line;
    else if (colon > 0)
      entries.push({
        section,
        key: line.slice(0, colon).trim().replace(/\s+/g, ' ').toLowerCase(),
        words: wordsIn(line.slice(colon + 1)),
        refuse,
      });
    else for (const word of wordsIn(line)) entries.at(-1)?.words.push(word);
  });
  return entries;
}

function numbersOf(entry: Entry, words: string[] = entry.words): number[] {
  const odd = words.find((word) => !Number.isFinite(Number(word)));
  if (odd !== undefined || words.length === 0)
    throw entry.refuse(`${quote(odd ?? '')} stands where a number should.`);
  return words.map(Number);
}

/** The entries of each time set or file set, by its number. */
function setsOf(entries: Entry[], section: 'TIME' | 'FILE'): Map<number, Entry[]> {
  const sets = new Map<number, Entry[]>();
  let latest: Entry[] | undefined;
  for (const entry of entries.filter((one) => one.section === section)) {
    const begins = entry.key.endsWith(' set');
    if (begins || !latest) sets.set(begins ? numbersOf(entry, entry.words.slice(0, 1))[0] : 1, (latest = []));
    latest.push(entry);
  }
  return sets;
}

function timeSet(path: string, set: Entry[]): { times: number[]; numbers?: number[] } {
  const listed = (key: string): number[] | undefined => {
    const entry = set.find((one) => one.key === key || one.key === `${key} file`);
    if (entry?.key !== `${key} file`) return entry && numbersOf(entry);
    return numbersOf(
      entry,
      decodeText(readMember(resultPath(path, entry.words.join(' '))))
        .split(/[\s,]+/)
        .filter(Boolean),
    );
  };
  const [times = [], [count] = [times.length]] = [listed('time values'), listed('number of steps')];
  checkLimit(count, LIMITS.variables, 'steps');
  const [[start] = [], [increment] = [1]] = [listed('filename start number'), listed('filename increment')];
  const numbers =
    listed('filename numbers') ??
    (start === undefined ? undefined : times.map((_, k) => start + k * increment));
  const short = [times, numbers ?? times].find(({ length }) => length !== count || length === 0);
  if (short)
    throw set[0].refuse(
      `this time set has ${count} steps, but ${short.length} ${short === times ? 'time values' : 'file numbers'}.`,
    );
  return { times, numbers };
}

const numbered = (name: string, number: number): string =>
  name.replace(/\*+/g, (stars) => String(number).padStart(stars.length, '0'));

/** A file set puts several steps in each file. */
function sectionsOf(set: Entry[], name: string, steps: number): { name: string; section: number }[] {
  let own = name;
  return set.flatMap((entry) => {
    if (entry.key === 'filename index') own = numbered(name, numbersOf(entry)[0]);
    const count =
      entry.key === 'number of steps' ? Math.min(Math.max(Math.floor(numbersOf(entry)[0]), 0), steps) : 0;
    return range(count).map((section) => ({ name: own, section }));
  });
}

/** Up to two whole numbers, of a time set and a file set, come before the last `kept` words. */
function withoutSets(words: string[], kept: number): { sets: number[]; rest: string[] } {
  let count = 0;
  while (count < 2 && words.length - count > kept && /^\d+$/.test(words[count])) count++;
  return { sets: words.slice(0, count).map(Number), rest: words.slice(count) };
}

function caseOf(path: string, entries: Entry[]): EnsightCase {
  const type = entries.find(({ key }) => key === 'type');
  if (type && !/^ensight gold$/i.test(type.words.join(' ')))
    throw type.refuse(
      `the type ${quote(type.words.join(' '))} is not read. Export the results as one EnSight Gold case.`,
    );
  const timeSets = new Map(
    Array.from(setsOf(entries, 'TIME'), ([number, set]) => [number, timeSet(path, set)]),
  );
  const fileSets = setsOf(entries, 'FILE');
  const timeline = (entry: Entry, sets: number[], name: string): Timeline => {
    const isNumbered = name.includes('*');
    const steps = sets.length > 0 ? timeSets.get(sets[0]) : [...timeSets.values()].at(0);
    // Writers name set 1 also where there is none, or for a file that never changes.
    if (!isNumbered && (!steps || sets.length < 2)) return { places: [{ file: resultPath(path, name) }] };
    if (steps && sets.length === 2) {
      const sections = sectionsOf(fileSets.get(sets[1]) ?? [], name, steps.times.length);
      if (sections.length !== steps.times.length)
        throw entry.refuse(
          `file set ${sets[1]} has ${sections.length} steps, but there are ${steps.times.length} times.`,
        );
      return {
        times: steps.times,
        places: sections.map(({ name: own, section }) => ({ file: resultPath(path, own), section })),
      };
    }
    if (!steps?.numbers) throw entry.refuse(`no time set gives the numbers for the * in ${quote(name)}.`);
    return {
      times: steps.times,
      places: steps.numbers.map((number) => ({ file: resultPath(path, numbered(name, number)) })),
    };
  };

  const model = entries.find(({ key }) => key === 'model');
  if (!model) throw new FormatError('it names no geometry, as "model:" does. It may be cut short.');
  const flag = model.words.findIndex((word) => word.toLowerCase() === 'change_coords_only');
  const { sets, rest } = withoutSets(model.words.slice(0, flag < 0 ? undefined : flag), 1);
  const found: EnsightCase = { geometry: timeline(model, sets, rest.join(' ')), variables: [], unread: [] };
  if (flag >= 0) found.cellsStep = Number(model.words.at(flag + 1) ?? 0);
  if (flag >= 0 && !found.geometry.places[found.cellsStep ?? 0])
    throw model.refuse('the step that has the cells is not among the steps.');
  if (
    found.geometry.places.length === 1 &&
    timeSets.size === 1 &&
    [...timeSets.values()][0].times.length === 1
  )
    found.geometry.times = [...timeSets.values()][0].times;
  for (const entry of entries.filter(
    ({ section, key }) => section === 'VARIABLE' && !key.startsWith('constant'),
  )) {
    const [, kind = '', place] = /^(.*) per (node|element)$/.exec(entry.key) ?? [];
    const [componentNames, own] = [COMPONENTS[kind], withoutSets(entry.words, 2)];
    const [name, ...file] = own.rest;
    if (file.length === 0) throw entry.refuse('a variable needs a name and a file.');
    if (Array.isArray(componentNames))
      found.variables.push({
        name,
        location: place === 'node' ? 'point' : 'cell',
        componentNames,
        ...timeline(entry, own.sets, file.join(' ')),
      });
    else if (/^complex | measured /.test(entry.key)) found.unread.push(name);
    else throw entry.refuse(`${quote(entry.key)} is no kind of variable.`);
  }
  return found;
}

export function readCase(path: string): EnsightCase {
  return inFile(path, () => {
    checkLimit(memberSize(path), LIMITS.tableCharacters, 'bytes in this case file');
    return caseOf(path, entriesIn(decodeText(readMember(path))));
  });
}

/** The case file and all that it names, with those of the last time last. */
export function filesOfCase(path: string): string[] {
  const { geometry, variables } = readCase(path);
  const listed = [geometry, ...variables].flatMap(({ places }) =>
    places.map(({ file }, step) => ({ file, step })),
  );
  return [...new Set([path, ...listed.sort((a, b) => a.step - b.step).map(({ file }) => file)])];
}
