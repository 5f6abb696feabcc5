import { FourierTransform } from './fourier';
import { identity, rowsOf } from './matrix';
import { columnProducts, multiply } from './products';
import { product } from './vector';

/** Changes one line of a grid in place. */
type LineFilter = (line: Float64Array) => void;

/** Changes values on a grid in place. The array may hold several whole grids, one after another. */
export type GridFilter = (values: Float64Array) => void;

/** Gives the filter along one axis of a row-major grid, whose entries on that axis are `stride` apart. */
type AxisFilter = (length: number, stride: number) => GridFilter;

/** Up to this length, a product with the transform's matrix is quicker than a fast transform of each line. */
const LONGEST_DENSE = 200;
/** A product with fewer columns than this is not worth setting up. */
const NARROWEST_DENSE = 16;
/** Lines that go into one product, which bounds the memory that it takes. */
const LINES_AT_ONCE = 2000;

function lineByLine(filter: LineFilter, length: number, stride: number): GridFilter {
  const line = new Float64Array(length);
  return (values) => {
    for (let block = 0; block < values.length; block += length * stride) {
      for (let start = block; start < block + stride; start++) {
        for (let i = 0; i < length; i++) line[i] = values[start + i * stride];
        filter(line);
        for (let i = 0; i < length; i++) values[start + i * stride] = line[i];
      }
    }
  };
}

/** The same for a linear filter, as products with its matrix. */
function byProducts(filter: LineFilter, length: number, stride: number): GridFilter {
  const matrix = identity(length);
  rowsOf(matrix).forEach(filter);
  const size = length * (stride === 1 ? LINES_AT_ONCE : stride);
  return (values) => {
    for (let start = 0; start < values.length; start += size) {
      const data = values.subarray(start, start + size);
      const filtered =
        stride === 1
          ? multiply({ rows: data.length / length, columns: length, data }, matrix)
          : columnProducts(matrix, { rows: length, columns: stride, data });
      data.set(filtered.data);
    }
  };
}

/** Filters along each axis in turn. Each node holds `perNode` values, filtered apart. */
function separable(shape: readonly number[], along: AxisFilter, perNode: number): GridFilter {
  const filters = shape.map((length, axis) => along(length, perNode * product(shape.slice(axis + 1))));
  return (values) => filters.forEach((filter) => filter(values));
}

/** The orthonormal DCT-II of one line and its inverse, through a Fourier transform of the even-odd reordering. */
function cosineLineFilters(length: number): Record<'forward' | 'inverse', LineFilter> {
  const fourier = new FourierTransform(length);
  const work = new Float64Array(2 * length);
  const slot = Int32Array.from({ length }, (_, n) => 2 * (n % 2 === 0 ? n / 2 : length - (n + 1) / 2));
  const twiddle = (wave: (angle: number) => number): Float64Array =>
    Float64Array.from(
      { length },
      (_, k) => Math.sqrt((k ? 2 : 1) / length) * wave((Math.PI * k) / (2 * length)),
    );
  const [cos, sin] = [twiddle(Math.cos), twiddle(Math.sin)];
  return {
    forward(line): void {
      work.fill(0);
      for (let n = 0; n < length; n++) work[slot[n]] = line[n];
      fourier.forward(work);
      for (let k = 0; k < length; k++) line[k] = work[2 * k] * cos[k] + work[2 * k + 1] * sin[k];
    },
    inverse(line): void {
      for (let k = 0; k < length; k++) {
        work[2 * k] = line[k] * cos[k];
        work[2 * k + 1] = -line[k] * sin[k];
      }
      fourier.forward(work);
      for (let n = 0; n < length; n++) line[n] = work[slot[n]];
    },
  };
}

type CosineFilters = ReturnType<typeof cosineLineFilters>;
const filtersInUse = new Map<number, WeakRef<CosineFilters>>();

/** Those of a million values take 190 MB, so one stretch of work makes them once. */
function sharedLineFilters(length: number): CosineFilters {
  const filters = filtersInUse.get(length)?.deref() ?? cosineLineFilters(length);
  filtersInUse.set(length, new WeakRef(filters));
  return filters;
}

/** The orthonormal cosine transform over all axes of a grid, or its inverse. */
export function cosineTransform(
  shape: readonly number[],
  direction: 'forward' | 'inverse',
  perNode: number = 1,
): GridFilter {
  const along: AxisFilter = (length, stride) => {
    const isDense = length <= LONGEST_DENSE && (stride === 1 || stride >= NARROWEST_DENSE);
    return (isDense ? byProducts : lineByLine)(sharedLineFilters(length)[direction], length, stride);
  };
  return separable(shape, along, perNode);
}

/** Replaces each value by the mean over the box that reaches `radius` cells each way, cut off at the edges. */
export function boxAverage(shape: readonly number[], radius: number, perNode: number = 1): GridFilter {
  return separable(
    shape,
    (length, stride) => {
      const source = new Float64Array(length);
      const filter: LineFilter = (line) => {
        source.set(line);
        for (let i = 0; i < length; i++) {
          const first = Math.max(i - radius, 0);
          const last = Math.min(i + radius, length - 1);
          // Summed afresh: spectra span too many decades for a running sum.
          let total = 0;
          for (let k = first; k <= last; k++) total += source[k];
          line[i] = total / (last - first + 1);
        }
      };
      return lineByLine(filter, length, stride);
    },
    perNode,
  );
}
