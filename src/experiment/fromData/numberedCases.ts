// Tells numbered files that are each a steady case, as c_L=80_H=8.vtu is, from the steps of a series.
import { basename, dirname, extname } from 'node:path';
import { timesComplaint } from '../../data/trajectory';
import { isPattern } from '../../formats/series/memberFiles';

const STEP_LABEL = /^(t|ts|time|step|timestep|it|iter|iteration|frame|cycle|inc|increment|snap(shot)?)$/i;
const OUTPUT_LABEL = /^(out|output|results?|sol|solution|data|dump)$/i;
const CASE_LABEL = /^(design|sample|variant|geom(etry)?|shape)$/i;

/** The files that differ only in their last number. */
interface Group {
  /** The word before that number, and what lies between them. */
  label: string;
  separator: string;
  /** Whether the name has a number before that. */
  hasOtherNumber: boolean;
  digits: string[];
}

function groupOf(pattern: string, files: string[]): Group {
  const [before, ...others] = basename(pattern).split('*');
  const after = others[others.length - 1];
  const [, start = '', label = '', separator = ''] = /^(.*?)(\p{L}*)([^\p{L}\d]*)$/u.exec(before) ?? [];
  const digits = files.flatMap((file) => {
    const name = dirname(file) === dirname(pattern) ? basename(file) : '';
    return (
      (name.startsWith(before) &&
        name.endsWith(after) &&
        /^\d+(\.\d+)?/.exec(name.slice(before.length))?.[0]) ||
      []
    );
  });
  return { label, separator, hasOtherNumber: /\d/.test(start), digits };
}

/** Among several groups of a steady study, whether these are the iterations of one case. */
function countsIterations({ label, hasOtherNumber, digits }: Group): boolean {
  const numbers = digits.map(Number).sort((a, b) => a - b);
  if (OUTPUT_LABEL.test(label) || digits.some((one) => /^0\d\d/.test(one))) return true;
  if (hasOtherNumber && label !== '') return label.length > 2 && numbers.every((number, k) => number === k);
  // The last iteration is written out of turn.
  return (
    numbers[0] === 0 ||
    (!hasOtherNumber &&
      numbers.slice(0, -1).every((number, k) => number === (k + 1) * numbers[0]) &&
      label.length > 2)
  );
}

/** `outputs` are what `files` come to if numbered ones are series. Returns the cases, if instead each file is one. */
export function numberedCases(files: string[], outputs: string[], areSteady: boolean): string[] | undefined {
  if (outputs.length === 0 || !outputs.every(isPattern)) return undefined;
  const groups = outputs.map((pattern) => groupOf(pattern, files));
  const [{ label, digits }] = groups;
  const areTooShort = groups.every((group) => timesComplaint(group.digits.map((_, k) => k)));
  const areCases = (): boolean => {
    if (groups.length === 1 && areSteady) return true;
    if (groups.some((group) => STEP_LABEL.test(group.label))) return false;
    if (groups.every(({ separator }) => separator.includes('='))) return true;
    if (groups.length > 1) return (areSteady || areTooShort) && !groups.every(countsIterations);
    return (
      CASE_LABEL.test(label) || (areTooShort && !OUTPUT_LABEL.test(label) && !digits.map(Number).includes(0))
    );
  };
  if (!areCases()) return undefined;
  // A case may be alone in its group, as where its number has decimals.
  return files.filter(
    (file) => extname(file) === extname(outputs[0]) && /\d/.test(basename(file, extname(file))),
  );
}
