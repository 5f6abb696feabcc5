import { primes } from '../../numerics/primes';
import { Random } from '../../numerics/random';
import { range } from '../../numerics/vector';

/** Digits are kept down to this place value. */
const FINEST = 1e-9;

/**
 * [count][dimensions]: points that fill the unit box far more evenly than random ones, and are always the same. Along
 * axis j, point n is n's digits in the j-th prime base, mirrored about the radix point (Halton). Each place has its
 * digits permuted at random, or else the axes of large primes would rise together.
 */
export function haltonPoints(count: number, dimensions: number): number[][] {
  const random = new Random(0, 'Halton digits');
  const axes = primes(dimensions).map((base) => ({
    base,
    permutations: range(Math.ceil(-Math.log(FINEST) / Math.log(base))).map(() =>
      random.shuffled(range(base)),
    ),
  }));
  return range(count).map((n) =>
    axes.map(({ base, permutations }) => {
      let [value, place, rest] = [0, 1, n];
      for (const digits of permutations) {
        place /= base;
        value += place * digits[rest % base];
        rest = Math.floor(rest / base);
      }
      return value;
    }),
  );
}
