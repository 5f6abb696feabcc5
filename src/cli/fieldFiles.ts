import { mkdirSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { atUserPath, InputError } from '../config/inputError';
import type { Point } from '../config/schema';
import { formatShape } from '../config/wording';
import { writeAtomically } from '../formats/atomicWrite';
import { npyHeader } from '../formats/numpy/npy';
import { fitsInNpz, npzChunks, type NpzArray } from '../formats/numpy/npzWriter';
import { formatCsv } from '../formats/text/table';
import { encodeCollection, encodeImageData, encodeLegacyVtk, type ImageData } from '../formats/vtk/vtk';
import { fromRows, row, rowsOf, type Matrix } from '../numerics/matrix';
import { range } from '../numerics/vector';
import {
  fieldOf,
  fieldPlaces,
  gridShape,
  snapshotShape,
  stateSize,
  variablePlaces,
  type Axis,
  type StateLayout,
} from '../rom/stateLayout';

/** Fields to write, made one point at a time. */
export interface Fields {
  layout: StateLayout;
  times: number[];
  /** The degrees of freedom that the states hold, if not all. */
  locations?: number[];
  /** Absent for a single point, whose file then has no axis or columns for points. */
  points?: Point[];
  /** [times, values] at point k. */
  statesAt(k: number): Matrix;
}

const bytesOf = (values: Float64Array): Uint8Array =>
  new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
const pointIndices = ({ points }: Fields): number[] => range(points?.length ?? 1);

/** Some values of a complex state, each as its real and then its imaginary part. */
const complexPairs = (state: Float64Array, start: number, size: number): Float64Array =>
  new Float64Array(2 * size).map((_, j) => state[start + (j >> 1) + (j % 2) * (state.length / 2)]);

function* npyChunks(fields: Fields): Generator<Uint8Array> {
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

/** Each variable, or else the chosen locations, and then the times and the points' parameters. */
function npzArrays(fields: Fields): NpzArray[] {
  const { layout, times, locations, points } = fields;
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
    ...Object.keys(points?.[0] ?? {}).map((name) => vector(name, points?.map((point) => point[name]) ?? [])),
  ];
  // A parameter may share its name with a variable.
  const taken = new Set<string>();
  return arrays.map(({ name, ...array }) => {
    while (taken.has(name)) name += '_';
    taken.add(name);
    return { name, ...array };
  });
}

function npzFile(path: string, fields: Fields): Iterable<Uint8Array> {
  const arrays = npzArrays(fields);
  if (!fitsInNpz(arrays))
    throw InputError.at(
      `--out ${path}`,
      'this .npz would exceed 4 GB. Write a .npy, or fewer points or times.',
    );
  return npzChunks(arrays);
}

function* csvChunks(fields: Fields): Generator<string> {
  const { layout, times, locations = range(stateSize(layout)), points } = fields;
  const places = fieldPlaces(layout);
  const headerOf = (j: number): string =>
    places
      .flatMap(({ name, start, step, nodes }) => {
        const node = (j - start) / step;
        return Number.isInteger(node) && node >= 0 && node < nodes ? `${name}[${node}]` : [];
      })
      .join();
  yield formatCsv([[...Object.keys(points?.[0] ?? {}), 'time', ...locations.map(headerOf)]]);
  for (const k of pointIndices(fields)) {
    const states = fields.statesAt(k);
    for (const [n, time] of times.entries())
      yield `${[...Object.values(points?.[k] ?? {}), time].join()},${row(states, n).join()}\r\n`;
  }
}

/** Some states as one image. Several become a further, slowest axis. */
function imageOf({ layout, times }: Fields, states: Float64Array[]): ImageData {
  const timeAxis: Axis = {
    name: 'time',
    count: states.length,
    first: times[0],
    last: times[times.length - 1],
  };
  const [{ axes: grid }] = fieldPlaces(layout);
  const axes = states.length > 1 ? [timeAxis, ...grid] : grid;
  return {
    shape: axes.map(({ count }) => count),
    origin: axes.map(({ first }) => first),
    spacing: axes.map(({ first, last, count }) => (last - first) / (count - 1) || 1),
    fields: layout.fields.map((name, field) => ({
      name,
      values: fromRows(states.map((state) => fieldOf(layout, state, field))).data,
    })),
  };
}

/** A .pvd, and a folder beside it with a .vti for each time. */
function writeSeries(path: string, fields: Fields, states: Matrix): void {
  const folder = `${basename(path, extname(path))}-steps`;
  mkdirSync(join(dirname(path), folder), { recursive: true });
  const entries = fields.times.map((time, n) => ({
    time,
    file: `${folder}/${String(n).padStart(5, '0')}.vti`,
  }));
  entries.forEach(({ file }, n) =>
    writeAtomically(join(dirname(path), file), encodeImageData(imageOf(fields, [row(states, n)]))),
  );
  writeAtomically(path, encodeCollection(entries));
}

function writeVtk(path: string, fields: Fields): string[] {
  const { layout, times, locations, points } = fields;
  const extension = extname(path).toLowerCase();
  if (locations)
    throw InputError.at('--at', 'VTK holds whole grids. Write chosen locations as .npy, .npz or .csv.');
  const [first, ...others] = fieldPlaces(layout);
  const odd = others.find((place) => String(gridShape(place)) !== String(gridShape(first)));
  if (odd)
    throw InputError.at(
      `--out ${path}`,
      `a VTK image has one grid, but "${first.name}" is on a grid of ${formatShape(gridShape(first))} and "${odd.name}" on one of ${formatShape(gridShape(odd))}. Write a .npz, which has an array for each variable.`,
    );
  if (first.axes.length + (extension !== '.pvd' && times.length > 1 ? 1 : 0) > 3)
    throw InputError.at(
      `--out ${path}`,
      'a VTK image has at most three axes. For a 3D grid over time, write a .pvd.',
    );
  return pointIndices(fields).map((k) => {
    const file = points ? `${path.slice(0, -extension.length)}-${k + 1}${extension}` : path;
    const states = fields.statesAt(k);
    if (extension === '.pvd') writeSeries(file, fields, states);
    else
      writeAtomically(
        file,
        (extension === '.vti' ? encodeImageData : encodeLegacyVtk)(imageOf(fields, rowsOf(states))),
      );
    return file;
  });
}

const EXTENSIONS = ['.npy', '.csv', '.npz', '.pvd', '.vti', '.vtk'];

export function checkOutputName(path: string): void {
  if (!EXTENSIONS.includes(extname(path).toLowerCase()))
    throw InputError.at(`--out ${path}`, `the name must end in one of ${EXTENSIONS.join(', ')}.`);
}

/** Writes the fields in the format that the name asks for, and returns the files written. */
export function writeFields(path: string, fields: Fields): string[] {
  return atUserPath(path, () => {
    mkdirSync(dirname(path), { recursive: true });
    const extension = extname(path).toLowerCase();
    if (extension === '.npy') writeAtomically(path, npyChunks(fields));
    else if (extension === '.npz') writeAtomically(path, npzFile(path, fields));
    else if (extension === '.csv') writeAtomically(path, csvChunks(fields));
    else return writeVtk(path, fields);
    return [path];
  });
}
