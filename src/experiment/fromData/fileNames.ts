import { extname } from 'node:path';
import { minimumBy } from '../../numerics/vector';
import type { Point } from '../../parameters/ranges';

/** A number with the name before it, if it has one: a=0.7, a_0.7, a0p7, nu1e-3, w1=-2, or the 0.9 of mu_0.7_0.9. */
const NAMED_NUMBER =
  /(\p{L}+\d*(?=[=_]-?\d)(?<!\d(?=_))|\p{L}+)?([=_]?)(-?)(\d+(?:[.p]\d+)?(?:e[+-]?\d+)?)/giu;

/** Without its extensions. The .01 of a folder nu_0.01 is none. */
export const stem = (file: string): string => file.replace(/(\.vt[a-z]\.series|\.[a-z][a-z\d]*)$/i, '');

export const isMeshName = (file: string): boolean => /(^|\/)mesh\.[a-z\d]+$/i.test(file);

/** The numbers in each file's name. One without a name of its own is named after the one before. */
export function numbersInNames(files: string[]): Point[] {
  const matches = files.map((file) => [...stem(file).matchAll(NAMED_NUMBER)]);
  return matches.map((found) => {
    const point: Point = {};
    let [lastName, count] = ['p', 0];
    found.forEach(([, name, separator, dash, digits], k) => {
      [lastName, count] = name ? [name, 1] : [lastName, count + 1];
      // A dash that every file has there only separates.
      const isNegative =
        dash !== '' && (separator !== '' || matches.some((other) => other.at(k)?.[3] === ''));
      point[name || `${lastName}${count}`] = (isNegative ? -1 : 1) * Number(digits.replace(/p/i, '.'));
    });
    return point;
  });
}

/** The files of the commonest format, less the odd one without a number, such as a grid, where most have one. */
export function likelyCases(files: string[]): string[] {
  const ofFormat = (file: string): string[] => files.filter((other) => extname(other) === extname(file));
  const alike = ofFormat(minimumBy(files, (file) => -ofFormat(file).length));
  const numbered = alike.filter((file) => /\d/.test(stem(file)));
  return numbered.length > 1 && 2 * numbered.length > alike.length ? numbered : alike;
}

/** A path without its numbers, and without what marks a test. */
export const formOf = (file: string): string =>
  file.replace(/-?\d+([.p]\d+)?(e[+-]?\d+)?/gi, '#').replace(/(test|train)(ing)?[_/-]?/gi, '');
