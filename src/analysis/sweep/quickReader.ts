// A long sweep need not solve the latent ODE at every point. An output that is smooth in the parameters is fitted by a
// sum of Chebyshev polynomials, which stands in for the model if other points show no difference that could matter.
import { solveSymmetric } from '../../numerics/linearSystems';
import { columnsOf, fromRows } from '../../numerics/matrix';
import { columnProducts } from '../../numerics/products';
import { allFinite, dot, maximum, range, rootMeanSquare, sum } from '../../numerics/vector';
import type { Output } from '../../outputs/readOutputs';
import type { Point } from '../../parameters/ranges';
import { scalarReader, type ModelWithOutputs } from '../outputs/surrogate';
import { haltonPoints } from '../search/halton';
import type { Pacer } from '../search/pacer';
import { pointAt, searchRanges, unitAlong } from '../search/unitBox';

/**
 * The stand-in is a least-squares polynomial, with twice as many points as terms so that it does not merely
 * interpolate. With the points that check it, it then costs under 1200 predictions, a fraction of the sweep.
 */
const [MAX_TERMS, MAX_DEGREE, POINTS_PER_TERM, CHECKED_POINTS] = [480, 60, 2, 200];
/** The usual miss may be this share of the model's own error, which it then hardly adds to. The largest may be this share of the spread. */
const [OF_ERROR, OF_SPREAD] = [0.2, 1e-3];

/** The degree along each axis of every term, up to the highest total that `MAX_TERMS` allows. */
function degreesFor(dimensions: number): number[][] {
  const upTo = (total: number): number[][] =>
    range(dimensions).reduce<number[][]>(
      (all) => all.flatMap((some) => range(total + 1 - sum(some)).map((degree) => [...some, degree])),
      [[]],
    );
  let [total, count] = [0, 1];
  while (total < MAX_DEGREE && (count = (count * (total + 1 + dimensions)) / (total + 1)) <= MAX_TERMS)
    total++;
  return upTo(total);
}

/** Gives the terms at a position in the unit box, always in the same array. */
function termReader(degrees: number[][]): (position: number[]) => Float64Array {
  const count = maximum(degrees.flat()) + 2;
  const factors = Int32Array.from(degrees.flatMap((term) => term.map((degree, j) => j * count + degree)));
  const [along, terms] = [new Float64Array(degrees[0].length * count), new Float64Array(degrees.length)];
  return (position) => {
    position.forEach((unit, j) => {
      const [x, start] = [2 * unit - 1, j * count];
      [along[start], along[start + 1]] = [1, x];
      for (let k = start + 2; k < start + count; k++) along[k] = 2 * x * along[k - 1] - along[k - 2];
    });
    for (let term = 0, k = 0; term < terms.length; term++) {
      let value = 1;
      for (let j = 0; j < position.length; j++) value *= along[factors[k++]];
      terms[term] = value;
    }
    return terms;
  };
}

/** As `scalarReader`. `errors` are the half widths of the outputs' error ranges. */
export async function quickReader(
  surrogate: ModelWithOutputs,
  scalars: Output[],
  errors: number[],
  pacer: Pacer,
): Promise<(point: Point) => number[]> {
  const [ranges, exact] = [searchRanges(surrogate.model), scalarReader(surrogate, scalars)];
  const spans = Object.entries(ranges);
  if (spans.length === 0 || spans.some(([, { values }]) => values)) return exact;
  const degrees = degreesFor(spans.length);
  const termsAt = termReader(degrees);
  const even = haltonPoints(CHECKED_POINTS + POINTS_PER_TERM * degrees.length, spans.length);
  // The fitted points crowd toward the walls, where a polynomial of high degree would otherwise ring.
  const positions = even.map((position, n) =>
    n < CHECKED_POINTS ? position : position.map((unit) => (1 - Math.cos(Math.PI * unit)) / 2),
  );
  pacer.begin('fitting a polynomial', 0.3);
  const known = await pacer.map(positions, (position) => exact(pointAt(ranges, position)));
  if (!known.every(allFinite)) return exact;
  const terms = fromRows(positions.slice(CHECKED_POINTS).map((position) => termsAt(position).slice()));
  const targets = fromRows(known.slice(CHECKED_POINTS));
  const fits = columnsOf(solveSymmetric(columnProducts(terms, terms), columnProducts(terms, targets)));

  const isSmooth = fits.map((fit, k) => {
    const values = known.map((cells) => cells[k]);
    const spread = Math.max(...values) - Math.min(...values);
    const misses = positions.map((position, n) => Math.abs(dot(termsAt(position), fit) - values[n]));
    return (
      rootMeanSquare(misses.slice(0, CHECKED_POINTS)) <= OF_ERROR * errors[k] &&
      maximum(misses) <= OF_SPREAD * spread
    );
  });
  const others = scalarReader(
    surrogate,
    scalars.filter((_, k) => !isSmooth[k]),
  );
  return (point) => {
    const position = spans.map(([name, span]) => unitAlong(span, Number(point[name])));
    if (!position.every((unit) => unit >= 0 && unit <= 1)) return exact(point);
    const [here, rest] = [termsAt(position), isSmooth.every(Boolean) ? [] : others(point)];
    let next = 0;
    return fits.map((fit, k) => (isSmooth[k] ? dot(here, fit) : rest[next++]));
  };
}
