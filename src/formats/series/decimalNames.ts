// Files that are named by their time with a fixed number of decimals, such as Result_0.2500.vtu.
import { maximum } from '../../numerics/vector';

/** With fewer decimals, the number is more often a parameter. */
const DECIMAL = /^(.*?)(?<![\d.])(\d+)\.(\d{3,})(\.[a-z]+)$/i;
/** Steps may grow, but a gap that is so much longer than any other parts two runs. */
const LONG_GAP = 3;
/** Fewer could not be trained on as a series anyway. */
const MIN_LONG_STEPS = 8;

interface Named {
  path: string;
  whole: string;
  fraction: string;
}

/** As opposed to the steps of numbered runs, such as run_1.0010.vtu and run_2.0010.vtu. */
function areTimes(files: Named[], prefix: string): boolean {
  const timeOf = ({ whole, fraction }: Named): number => Number(`${whole}.${fraction}`);
  const sorted = files.toSorted((a, b) => timeOf(a) - timeOf(b));
  const wholes = new Set(files.map(({ whole }) => whole));
  if (wholes.size === 1) {
    const counts = sorted.every(({ fraction }, n) => Number(fraction) === Number(sorted[0].fraction) + n);
    return wholes.has('0') && !counts && /(^|[_=/-]|t|time)$/i.test(prefix);
  }
  // With long steps there is a file or none for each whole number, as in a study of a parameter.
  if (wholes.size === files.length) return timeOf(sorted[0]) === 0 && files.length >= MIN_LONG_STEPS;
  // Numbered runs have the same steps each.
  if (new Set(files.map(({ fraction }) => fraction)).size * wholes.size === files.length) return false;
  const gaps = (isAcross: boolean): number[] =>
    sorted
      .slice(1)
      .flatMap((file, n) =>
        (file.whole !== sorted[n].whole) === isAcross ? timeOf(file) - timeOf(sorted[n]) : [],
      );
  return maximum(gaps(true)) <= LONG_GAP * maximum(gaps(false));
}

/** The pattern of each file that is one of such a series. */
export function decimalSeries(paths: string[]): Map<string, string> {
  const groups = new Map<string, Named[]>();
  for (const path of paths) {
    const [, prefix, whole, fraction, extension] = DECIMAL.exec(path) ?? [];
    // A name that has a step as well is told by that.
    if (!extension || /(ts|step|cycle|iter|frame)[_=-]?\d+[_-](t|time)[_=-]?$/i.test(prefix)) continue;
    const key = `${prefix}*${extension}`;
    if (!groups.get(key)?.push({ path, whole, fraction })) groups.set(key, [{ path, whole, fraction }]);
  }
  const patterns = new Map<string, string>();
  for (const [key, files] of groups) {
    if (files.length < 2 || !areTimes(files, key.slice(0, key.lastIndexOf('*')))) continue;
    // Below 1, the pattern is the same as for steps, by which a steady study's files are found too.
    const pattern = files.every(({ whole }) => whole === '0') ? key.replace('*', '0.*') : key;
    for (const { path } of files) patterns.set(path, pattern);
  }
  return patterns;
}
