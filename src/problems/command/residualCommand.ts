import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { FormatError } from '../../formats/formatError';
import type { NdArray } from '../../formats/ndArray';
import { npyHeader } from '../../formats/numpy/npy';
import { norm, product, range } from '../../numerics/vector';
import type { Point } from '../../parameters/ranges';
import { bracketed, type ArrayCommand } from './arrayCommand';
import type { ResidualRequest } from './settings';

/** The bytes of [points, steps, 2, …state], a point at a time, as all of them may not fit in memory. */
function* statesFile(request: ResidualRequest): Generator<Uint8Array> {
  const pairsShape = [request.times.length, 2, ...request.stateShape];
  yield npyHeader([request.points.length, ...pairsShape]);
  for (let k = 0; k < request.points.length; k++) {
    const states = request.statesAt(k);
    if (states.length !== product(pairsShape))
      throw new RangeError(`${states.length} values do not fill ${bracketed(pairsShape)}.`);
    yield new Uint8Array(states.buffer, states.byteOffset, states.byteLength);
  }
}

/** [point][step], from one norm a point, one a step, or whole residuals. */
function normsIn(array: NdArray, { points, times, stateShape }: ResidualRequest): number[][] {
  const { shape, imaginary } = array;
  const data = array.data.map((real, i) => Math.hypot(real, imaginary?.[i] ?? 0));
  const [count, steps] = [points.length, times.length];
  if (shape.length === 1 && shape[0] === count) return range(count).map((k) => times.map(() => data[k]));
  const size = product(shape.slice(2));
  if (shape[0] !== count || shape[1] !== steps || (size !== 1 && size !== product(stateShape)))
    throw new FormatError(
      `its shape is ${bracketed(shape)}, and should be ${bracketed([count, steps])}: a norm for each point and step.`,
    );
  const normAt = (index: number): number =>
    size === 1 ? data[index] : norm(data.subarray(index * size, (index + 1) * size));
  return range(count).map((k) => range(steps).map((step) => normAt(k * steps + step)));
}

/** One call of the user's "residual" command, for all the points. */
export function residualCommand(
  template: string[],
  fixed: Point,
  request: ResidualRequest,
  signal?: AbortSignal,
): ArrayCommand<number[][]> {
  return {
    purpose: 'residual',
    subject: 'The "residual" command',
    template,
    async prepare(folder): Promise<Record<string, string | number>> {
      const files = { points: join(folder, 'points.json'), states: join(folder, 'states.npy') };
      const points = request.points.map((point) => ({ ...fixed, ...point }));
      await writeFile(files.points, JSON.stringify({ points, times: request.times }));
      await writeFile(files.states, statesFile(request), { signal });
      return { ...fixed, ...files };
    },
    interpret: (array) => normsIn(array, request),
  };
}
