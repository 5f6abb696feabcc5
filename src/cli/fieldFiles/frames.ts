// States as fields on their mesh or grid, for the writers of files that viewers open.
import { InputError } from '../../config/inputError';
import { formatShape } from '../../config/wording';
import {
  axisCoordinates,
  fieldOf,
  fieldPlaces,
  fieldVariables,
  gridShape,
  type StateLayout,
} from '../../data/stateLayout';
import type { FieldValues, Frame } from '../../formats/series/series';
import { ON_POINTS } from '../../formats/series/seriesContents';
import { rectilinearMesh } from '../../mesh/gridMesh';
import { interleaved } from '../../mesh/mesh';
import { range } from '../../numerics/vector';
import { viewerGrid, type ViewerGrid } from './viewerGrid';

/** The one grid of all fields. `path` is the file that needs it. */
export function sharedGrid(path: string, layout: StateLayout): ViewerGrid {
  const [first, ...others] = fieldPlaces(layout);
  const odd = others.find((place) => String(gridShape(place)) !== String(gridShape(first)));
  if (odd)
    throw InputError.at(
      `--out ${path}`,
      `a VTK image has one grid, but "${first.name}" is on a grid of ${formatShape(gridShape(first))} and "${odd.name}" on one of ${formatShape(gridShape(odd))}. Write a .npz, which has an array for each variable.`,
    );
  if (first.axes.length > 3)
    throw InputError.at(`--out ${path}`, 'a VTK image has at most three axes. Write a .npz.');
  return viewerGrid(first.axes);
}

/** Returns what makes a frame of a state. Without a mesh, each field is on the points of the grid. */
export function frameMaker(path: string, layout: StateLayout): (time: number, state: Float64Array) => Frame {
  const { mesh, isComplex } = layout;
  if (!mesh) {
    const { axes, arrange } = sharedGrid(path, layout);
    const grid = rectilinearMesh(axes.map(axisCoordinates).reverse());
    return (time, state) => ({
      time,
      mesh: grid,
      fields: layout.fields.map((name, field) => ({
        name,
        location: 'point',
        components: 1,
        values: arrange(fieldOf(layout, state, field)),
      })),
    });
  }
  const owners = fieldVariables(layout);
  const real = range(owners.length / (isComplex ? 2 : 1));
  const parts = [...new Set(owners)].flatMap((variable) => {
    const own = real.filter((field) => owners[field] === variable);
    const name = variable.name.replace(ON_POINTS, '');
    if (!variable.isComplex) return [{ variable, name, own }];
    return ['Re', 'Im'].map((part, k) => ({
      variable,
      name: `${part} ${name}`,
      own: own.map((field) => field + k * real.length),
    }));
  });
  for (const { name, variable } of parts)
    if (!variable.location)
      console.error(
        `warning: "${name}" is on neither the points nor the cells, so ${path} lacks it. A .npz has it.`,
      );
  return (time, state) => {
    const frame: Frame = { time, mesh, fields: [] };
    for (const { name, own, variable } of parts) {
      const { location, componentNames, units, isCoordinates } = variable;
      if (!location) continue;
      const field: FieldValues = {
        name,
        location,
        componentNames,
        units,
        components: own.length,
        values: interleaved(own.map((k) => fieldOf(layout, state, k))),
      };
      if (isCoordinates) frame.mesh = { ...mesh, points: field.values };
      else frame.fields.push(field);
    }
    return frame;
  };
}
