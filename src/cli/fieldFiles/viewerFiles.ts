// The files that ParaView and OpenFOAM open. Each writer takes the states of one point.
import { mkdirSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { InputError } from '../../config/inputError';
import { quoteAll } from '../../config/suggestion';
import { axisCoordinates, fieldOf, type Axis, type StateLayout } from '../../data/stateLayout';
import { writeAtomically } from '../../formats/atomicWrite';
import { writeFoamCase } from '../../formats/openfoam/foamWriter';
import { describeVariation } from '../../formats/openfoam/predictedCase';
import type { Frame } from '../../formats/series/series';
import {
  encodeImageData,
  encodeLegacyVtk,
  encodeRectilinearGrid,
  type ImageData,
} from '../../formats/vtk/gridWriter';
import { encodeCollection, unstructuredGridEncoder } from '../../formats/vtk/xmlWriter';
import { writeXdmf } from '../../formats/xdmf/xdmfWriter';
import { fromRows, row, rowsOf, type Matrix } from '../../numerics/matrix';
import type { Point } from '../../parameters/ranges';
import { frameMaker, sharedGrid } from './frames';

/** The states of one point. */
export interface History {
  layout: StateLayout;
  times: number[];
  states: Matrix;
  point?: Point;
}

function framesOf(path: string, { layout, times, states }: History): (step: number) => Frame {
  const make = frameMaker(path, layout);
  return (step) => make(times[step], row(states, step));
}

/** Some states as one image. Several become a further, slowest axis. */
function imageOf(path: string, { layout, times }: History, states: Float64Array[]): ImageData {
  if (layout.mesh)
    throw InputError.at(
      `--out ${path}`,
      'this format holds a grid, but the fields are on a mesh. Write a .pvd, a .vtu or an .xdmf.',
    );
  const timeAxis: Axis = {
    name: 'time',
    count: states.length,
    first: times[0],
    last: times[times.length - 1],
  };
  const grid = sharedGrid(path, layout);
  const axes = [...(states.length > 1 ? [timeAxis] : []), ...grid.axes];
  if (axes.length > 3)
    throw InputError.at(
      `--out ${path}`,
      'a VTK image has at most three axes. For a 3D grid over time, write a .pvd.',
    );
  return {
    shape: axes.map(({ count }) => count),
    origin: axes.map(({ first }) => first),
    spacing: axes.map(({ first, last, count }) => (last - first) / (count - 1) || 1),
    ...(axes.some(({ coordinates }) => coordinates) && { coordinates: axes.map(axisCoordinates) }),
    fields: layout.fields.map((name, field) => ({
      name,
      values: fromRows(states.map((state) => grid.arrange(fieldOf(layout, state, field)))).data,
    })),
  };
}

/** A .pvd, and a folder beside it with a file for each time. */
export function writePvd(path: string, history: History): void {
  const { layout, times, states } = history;
  const [frameAt, encodeMesh] = [layout.mesh && framesOf(path, history), unstructuredGridEncoder()];
  const folder = `${basename(path, extname(path))}-steps`;
  const encode = (step: number): [extension: string, contents: string | string[]] => {
    if (frameAt) return ['vtu', encodeMesh(frameAt(step))];
    const image = imageOf(path, history, [row(states, step)]);
    return image.coordinates ? ['vtr', encodeRectilinearGrid(image)] : ['vti', encodeImageData(image)];
  };
  const entries = times.map((time, step) => {
    const [extension, contents] = encode(step);
    const file = `${folder}/${String(step).padStart(5, '0')}.${extension}`;
    mkdirSync(join(dirname(path), folder), { recursive: true });
    writeAtomically(join(dirname(path), file), contents);
    return { time, file };
  });
  writeAtomically(path, encodeCollection(entries));
}

export function writeVtu(path: string, history: History): void {
  if (history.times.length > 1)
    throw InputError.at(
      `--out ${path}`,
      `a .vtu holds one time, and there are ${history.times.length}. Write a .pvd.`,
    );
  writeAtomically(path, unstructuredGridEncoder()(framesOf(path, history)(0)));
}

export function writeVti(path: string, history: History): void {
  const image = imageOf(path, history, rowsOf(history.states));
  if (image.coordinates)
    console.error(
      `warning: the grid is stretched, but ${path} can only hold an even one. A .pvd or a .vtk keeps its coordinates.`,
    );
  writeAtomically(path, encodeImageData(image));
}

export function writeLegacyVtk(path: string, history: History): void {
  writeAtomically(path, encodeLegacyVtk(imageOf(path, history, rowsOf(history.states))));
}

export function writeXdmfSeries(path: string, history: History): Promise<void> {
  return writeXdmf(path, history.times.length, framesOf(path, history));
}

export function writeFoam(path: string, history: History): void {
  const { times, layout, point } = history;
  const { foamCase } = layout;
  const found = writeFoamCase(path, times, framesOf(path, history), foamCase, point);
  const warn = (text: string): void => console.error(`warning: ${text}`);
  if (!foamCase)
    return warn(
      `the data had no OpenFOAM boundary, so ${path} has one patch, and needs conditions and settings before a solver can run it.`,
    );
  if (!point) return;
  const { followed = [], interpolated = [] } = foamCase.variation
    ? describeVariation(foamCase.variation, point)
    : {};
  const unset = Object.keys(point).filter((name) => !found.includes(name) && !followed.includes(name));
  if (!foamCase.variation)
    warn(
      `this model has no values for the patches, so ${path} has those of one training case or of the cells beside them. A new training adds them.`,
    );
  if (interpolated.length > 0)
    warn(
      `no simple law of the parameters gives ${quoteAll(interpolated)}, so ${path} has values between those of the training cases. Check them before a solver runs it.`,
    );
  else if (unset.length > 0)
    warn(
      `no number in the settings of ${path} is named ${quoteAll(unset)} or follows from it. Set that before a solver runs it.`,
    );
}
