// Fields as plain arrays, for all points in one file.
import { InputError } from '../../config/inputError';
import { holdsResults } from '../../data/resultSpans';
import { fieldPlaces, snapshotShape, stateSize, variablePlaces } from '../../data/stateLayout';
import { npyHeader } from '../../formats/numpy/npy';
import { fitsInNpz, npzChunks, type NpzArray } from '../../formats/numpy/npzWriter';
import { formatCsv } from '../../formats/text/table';
import { row, rowsOf } from '../../numerics/matrix';
import { range } from '../../numerics/vector';
import { placeOf } from '../../parameters/ranges';
import type { Fields } from './fields';

const bytesOf = (values: Float64Array): Uint8Array =>
  new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
const pointIndices = ({ points }: Fields): number[] => range(points?.length ?? 1);

/** Some values of a complex state, each as its real and then its imaginary part. */
const complexPairs = (state: Float64Array, start: number, size: number): Float64Array =>
  new Float64Array(2 * size).map((_, j) => state[start + (j >> 1) + (j % 2) * (state.length / 2)]);

export function* npyChunks(fields: Fields): Generator<Uint8Array> {
  const { layout, times, locations, points } = fields;
  const isComplex = layout.isComplex && !locations;
  const shape = locations ? [locations.length] : snapshotShape(layout).slice(isComplex ? 1 : 0);
  yield npyHeader([...(points ? [points.length] : []), times.length, ...shape], isComplex ? '<c16' : '<f8');
  for (const k of pointIndices(fields)) {
    const states = fields.statesAt(k);
    if (!isComplex) yield bytesOf(states.data);
    else for (const state of rowsOf(states)) yield bytesOf(complexPairs(state, 0, state.length / 2));
  }
}

/** Each variable, or else the chosen locations, and then the times and the points' parameters. A category is its index. */
function npzArrays(fields: Fields): NpzArray[] {
  const { layout, times, locations, points, ranges } = fields;
  // An array is written whole before the next, so many points are predicted again for each rather than held.
  const only = points ? undefined : fields.statesAt(0);
  function* piecesOf(start: number, size: number, isComplex?: boolean): Generator<Float64Array> {
    for (const k of pointIndices(fields))
      for (const state of rowsOf(only ?? fields.statesAt(k)))
        yield isComplex ? complexPairs(state, start, size) : state.subarray(start, start + size);
  }
  const vector = (name: string, values: number[]): NpzArray => ({
    name,
    shape: [values.length],
    pieces: [Float64Array.from(values)],
  });
  const variables = locations
    ? [{ name: 'values', shape: [locations.length], start: 0, size: locations.length, isComplex: false }]
    : variablePlaces(layout);
  const arrays = [
    ...variables.map(({ name, shape, start, size, isComplex }) => ({
      name,
      shape: [...(points ? [points.length] : []), times.length, ...shape],
      isComplex,
      pieces: piecesOf(start, size, isComplex),
    })),
    vector('t', times),
    ...(locations ? [vector('locations', locations)] : []),
    ...Object.keys(points?.[0] ?? {}).map((name) =>
      vector(name, points?.map((point) => placeOf(ranges?.[name] ?? {}, point[name])) ?? []),
    ),
  ];
  // A parameter may share its name with a variable.
  const taken = new Set<string>();
  return arrays.map(({ name, ...array }) => {
    while (taken.has(name)) name += '_';
    taken.add(name);
    return { name, ...array };
  });
}

export function npzFile(fields: Fields, path: string): Iterable<Uint8Array> {
  const arrays = npzArrays(fields);
  if (!fitsInNpz(arrays))
    throw InputError.at(
      `--out ${path}`,
      'this .npz would exceed 4 GB. Write a .npy, or fewer points or times.',
    );
  return npzChunks(arrays);
}

export function* csvChunks(fields: Fields): Generator<string> {
  const { layout, times, locations = range(stateSize(layout)), points } = fields;
  const places = fieldPlaces(layout);
  const headerOf = (j: number): string =>
    places
      .flatMap(({ name, start, step, nodes }) => {
        const node = (j - start) / step;
        return Number.isInteger(node) && node >= 0 && node < nodes
          ? holdsResults(layout)
            ? name
            : `${name}[${node}]`
          : [];
      })
      .join();
  yield formatCsv([[...Object.keys(points?.[0] ?? {}), 'time', ...locations.map(headerOf)]]);
  for (const k of pointIndices(fields)) {
    const states = fields.statesAt(k);
    // Without the byte-order mark and the end of the line.
    const cells = formatCsv([Object.values(points?.[k] ?? {})]).slice(1, -2);
    for (const [n, time] of times.entries())
      yield `${cells && `${cells},`}${time},${row(states, n).join()}\r\n`;
  }
}
