import { median } from '../src/numerics/statistics';
import { range } from '../src/numerics/vector';

/** The median time of some repeats, after a few that let the compiler warm up. */
export function medianSeconds(work: () => unknown, repeats: number, warmUps: number = 1): number {
  const seconds = range(warmUps + repeats).map(() => {
    const started = performance.now();
    work();
    return (performance.now() - started) / 1000;
  });
  return median(seconds.slice(warmUps));
}
