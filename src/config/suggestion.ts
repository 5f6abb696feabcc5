import { distance } from 'fastest-levenshtein';
import { minimumBy } from '../numerics/vector';

export function quoteAll(words: readonly string[]): string {
  return words.map((word) => JSON.stringify(word)).join(', ');
}

/** The known word that `word` is probably a slip for. */
export function nearMiss(word: string, known: readonly string[]): string | undefined {
  const editsTo = (other: string): number => distance(word.toLowerCase(), other.toLowerCase());
  const nearest = known.length > 0 ? minimumBy(known, editsTo) : undefined;
  if (nearest === undefined) return undefined;
  const longest = Math.max(word.length, nearest.length);
  return editsTo(nearest) <= Math.min(longest - 1, Math.max(2, Math.floor(longest / 3)))
    ? nearest
    : undefined;
}

/** A sentence that offers the nearest known word, or else lists them all. */
export function suggest(word: string, known: readonly string[]): string {
  const nearest = nearMiss(word, known);
  return nearest === undefined ? `Choose from ${quoteAll(known)}.` : `Did you mean "${nearest}"?`;
}
