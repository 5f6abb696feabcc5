import { product } from '../numerics/vector';

/** An array of any number of axes, row-major. */
export interface NdArray {
  shape: number[];
  data: Float64Array;
  /** Only in complex arrays, where `data` is the real part. */
  imaginary?: Float64Array;
}

/** The side of a square of values that stays in the processor's cache while it is transposed. */
const TILE = 32;

/** Applies one rearrangement to the real and the imaginary part. */
function rearrange(array: NdArray, shape: number[], move: (part: Float64Array) => Float64Array): NdArray {
  const data = move(array.data);
  return array.imaginary ? { shape, data, imaginary: move(array.imaginary) } : { shape, data };
}

/** [rows, columns, block] → [columns, rows, block] */
function transposeBlocks(source: Float64Array, rows: number, columns: number, block: number): Float64Array {
  if (rows === 1 || columns === 1 || source.length === 0) return source;
  const target = new Float64Array(source.length);
  for (let top = 0; top < rows; top += TILE) {
    const bottom = Math.min(top + TILE, rows);
    for (let column = 0; column < columns; column++) {
      let to = (column * rows + top) * block;
      for (let row = top; row < bottom; row++) {
        const from = (row * columns + column) * block;
        for (let i = 0; i < block; i++) target[to++] = source[from + i];
      }
    }
  }
  return target;
}

/** As np.moveaxis(array, axis, 0). The values are shared with `array` where their order does not change. */
export function moveAxisFirst(array: NdArray, axis: number): NdArray {
  if (axis === 0) return array;
  if (!(axis in array.shape))
    throw new RangeError(`An array of ${array.shape.length} axes has no axis ${axis}.`);
  const [before, length, after] = [
    array.shape.slice(0, axis),
    array.shape[axis],
    array.shape.slice(axis + 1),
  ];
  return rearrange(array, [length, ...before, ...after], (part) =>
    transposeBlocks(part, product(before), length, product(after)),
  );
}

function reverseValues(source: Float64Array, shape: number[]): Float64Array {
  if (shape.length < 2 || source.length === 0) return source;
  const [rows, middle, columns] = [shape[0], shape.slice(1, -1), shape[shape.length - 1]];
  const planes = product(middle);
  const target = new Float64Array(source.length);
  // Each index of the middle axes has a [rows, columns] plane, which is transposed into its new place.
  for (let plane = 0; plane < planes; plane++) {
    let newPlane = 0;
    for (let axis = middle.length - 1, rest = plane; axis >= 0; rest = Math.floor(rest / middle[axis--]))
      newPlane = newPlane * middle[axis] + (rest % middle[axis]);
    for (let top = 0; top < rows; top += TILE) {
      const bottom = Math.min(top + TILE, rows);
      for (let column = 0; column < columns; column++) {
        const [from, to] = [plane * columns + column, (column * planes + newPlane) * rows];
        for (let row = top; row < bottom; row++) target[to + row] = source[from + row * planes * columns];
      }
    }
  }
  return target;
}

/** As array.T in NumPy. Column-major values, given with their shape reversed, come out row-major. */
export function reverseAxes(array: NdArray): NdArray {
  const longAxes = array.shape.filter((length) => length !== 1);
  return rearrange(array, array.shape.toReversed(), (part) => reverseValues(part, longAxes));
}

/** A copy of array[index]. */
export function sliceFirstAxis(array: NdArray, index: number): NdArray {
  const shape = array.shape.slice(1);
  const size = product(shape);
  return rearrange(array, shape, (part) => part.slice(index * size, (index + 1) * size));
}

/** From the real part, and the imaginary part if there is one. */
export function fromParts(shape: number[], parts: Float64Array[]): NdArray {
  return parts.length > 1 ? { shape, data: parts[0], imaginary: parts[1] } : { shape, data: parts[0] };
}

export function fromColumnMajor(shape: number[], parts: Float64Array[]): NdArray {
  return reverseAxes(fromParts(shape.toReversed(), parts));
}
