// How variables on a mesh divide into fields.
import { formatShape } from '../../config/wording';
import type { Axis, FieldGroup, StateLayout, StateVariable } from '../../data/stateLayout';
import { FormatError } from '../../formats/formatError';
import { cellCounts, gridLines } from '../../mesh/gridMesh';
import { countOf, describeMesh, type Location, type Mesh } from '../../mesh/mesh';
import { product, range, sum } from '../../numerics/vector';
import { axisAlong, countedAxes } from './findLayout';
import { longAxes } from './findVariables';

/** A tensor has this many. A flat array that is a larger multiple of the mesh is so by chance. */
const MAX_COMPONENTS = 9;

/** A structured mesh is a grid, which lets its fields be drawn and denoised as one. Any other is a list. */
function axesOf(mesh: Mesh, location: Location): Axis[] {
  const counts = mesh.grid && (location === 'point' ? mesh.grid : cellCounts(mesh.grid));
  if (!counts || product(counts) === 1)
    return [{ ...countedAxes([countOf(mesh, location)])[0], name: location }];
  const lines = gridLines(mesh)?.map((line) =>
    location === 'point' ? line : line.subarray(1).map((end, k) => (line[k] + end) / 2),
  );
  const long = [2, 1, 0].filter((axis) => counts[axis] > 1);
  return countedAxes(long.map((axis) => counts[axis])).map(
    (counted, k) => (lines && axisAlong('xyz'[long[k]], lines[long[k]])) ?? counted,
  );
}

/** Where on the mesh an array of this shape lies, by its size. Points are taken where both would fit. */
export function locate(mesh: Mesh, shape: number[]): Location | undefined {
  const [axes, locations] = [longAxes(shape), ['point', 'cell'] as const];
  const tests = [
    (count: number): boolean => axes.length <= 2 && axes.includes(count),
    (count: number): boolean =>
      [axes, axes.slice(1), axes.slice(0, -1)].some((part) => part.length > 0 && product(part) === count),
    (count: number): boolean =>
      axes.length === 1 && axes[0] % count === 0 && axes[0] / count <= MAX_COMPONENTS,
  ];
  return tests.flatMap((fits) => locations.filter((location) => fits(countOf(mesh, location)))).at(0);
}

/** Components come last, unless the shape says otherwise. */
function groupOf(mesh: Mesh, { shape, location }: StateVariable): FieldGroup {
  const axes = longAxes(shape);
  if (!location) return { fieldCount: 1, axes: countedAxes(axes.length > 0 ? axes : [1]) };
  const fieldCount = product(shape) / countOf(mesh, location);
  const isInterleaved = fieldCount > 1 && (axes.length === 1 || axes[axes.length - 1] === fieldCount);
  return { fieldCount, axes: axesOf(mesh, location), isInterleaved };
}

export function meshLayout(mesh: Mesh, variables: StateVariable[]): StateLayout {
  const groups = variables.map((variable) => groupOf(mesh, variable));
  const fields = variables.flatMap(({ name, componentNames }, k) =>
    groups[k].fieldCount === 1
      ? name
      : range(groups[k].fieldCount).map((c) =>
          componentNames ? `${name}_${componentNames[c]}` : `${name}${c + 1}`,
        ),
  );
  const [{ shape }] = variables;
  if (variables.length === 1)
    return {
      fields,
      axes: groups[0].axes,
      isInterleaved: groups[0].isInterleaved,
      fileShape: shape,
      variables,
      mesh,
    };
  const size = sum(variables.map((variable) => product(variable.shape)));
  return {
    fields,
    axes: countedAxes([size]),
    fileShape: variables.every((variable) => String(variable.shape) === String(shape))
      ? [variables.length, ...shape]
      : [size],
    variables: variables.map((variable, k) => ({ ...variable, group: groups[k] })),
    mesh,
  };
}

/** For plain arrays. One that fits neither the points nor the cells, such as a drag, stays off the mesh. */
export function layoutOnMesh(
  { file, mesh }: { file: string; mesh: Mesh },
  variables: StateVariable[],
): StateLayout {
  const located = variables.map((variable) => ({ ...variable, location: locate(mesh, variable.shape) }));
  if (located.some(({ location }) => location)) return meshLayout(mesh, located);
  const held = variables.map(({ name, shape }) => `"${name}" is ${formatShape(shape)}`).join(', ');
  throw new FormatError(`nothing fits the mesh in ${file}, which has ${describeMesh(mesh)}: ${held}.`);
}
