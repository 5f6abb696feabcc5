// The parameters of new cases, found the way those of the listed cases were, though the user may have renamed or rescaled them.
import { applyLaw, findScalarLaw, rounded } from '../../numerics/exactLaw';
import type { Cell } from './tableEdits';

/** What a case's name, its file and its settings say, by a name with a prefix for each of those. */
export type Clues = Record<string, number>;

export interface ClueCase {
  file: string;
  clues: Clues;
}

export const clueName = (clue: string): string => clue.slice(clue.indexOf(':') + 1);

/** How a column follows from a case, and the clue that it uses. */
export interface ColumnRule {
  clue?: string;
  cellOf(one: ClueCase): Cell | undefined;
}

/** A name may round what the table has exactly, or the other way round. */
const isClose = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-6 * Math.abs(b);

export function numberRule(header: string, listed: ClueCase[], values: number[]): ColumnRule | undefined {
  const isNamesake = (clue: string): boolean => clueName(clue).toLowerCase() === header.toLowerCase();
  const clues = [...new Set(listed.flatMap((one) => Object.keys(one.clues)))].sort(
    (a, b) => Number(isNamesake(b)) - Number(isNamesake(a)),
  );
  const agreeing = (clue: string): number =>
    listed.filter((one, k) => isClose(one.clues[clue], values[k])).length;
  const distinct = new Set(values).size;
  // A value that the user has corrected does not spoil the rest.
  const same = clues.find((clue) =>
    isNamesake(clue) ? 2 * agreeing(clue) > listed.length : distinct > 1 && agreeing(clue) === listed.length,
  );
  if (same) return { clue: same, cellOf: (one) => one.clues[same] };
  for (const clue of distinct > 2 ? clues : []) {
    const points = listed.map((one) => ({ clue: one.clues[clue] }));
    const law = points.every((point) => Number.isFinite(point.clue)) && findScalarLaw(points, values);
    if (law)
      return {
        clue,
        cellOf: (one) =>
          clue in one.clues ? rounded(applyLaw(law, { clue: one.clues[clue] })[0]) : undefined,
      };
  }
  return undefined;
}

/** A category is known where each listed case has its own as a word in its path. A new one stands at the same place. */
export function categoryRule(listed: ClueCase[], values: string[]): ColumnRule | undefined {
  const wordsOf = ({ file }: ClueCase): string[] => file.match(/\p{L}+/gu) ?? [];
  const place = wordsOf(listed[0]).findIndex((_, at) =>
    listed.every((one, k) => wordsOf(one).at(at)?.toLowerCase() === values[k].toLowerCase()),
  );
  const cellOf = (one: ClueCase): Cell | undefined => {
    const word = wordsOf(one).at(place);
    return values.find((value) => value.toLowerCase() === word?.toLowerCase()) ?? word;
  };
  return place < 0 ? undefined : { cellOf };
}

/** The clues that were the same in all listed cases and differ in a new one, unless they only follow a clue that is `used`. */
export function newParameters(listed: ClueCase[], added: ClueCase[], used: string[]): string[] {
  const all = [...listed, ...added];
  const found: string[] = [];
  for (const [clue, value] of Object.entries(listed[0].clues)) {
    const values = all.map((one) => one.clues[clue]);
    const isNew =
      listed.every((one) => one.clues[clue] === value) &&
      values.every(Number.isFinite) &&
      values.some((own) => own !== value);
    const follows = (other: string): boolean =>
      other === clue ||
      !!findScalarLaw(
        all.map((one) => ({ other: one.clues[other] })),
        values,
      );
    if (isNew && ![...used, ...found].some(follows)) found.push(clue);
  }
  return found;
}
