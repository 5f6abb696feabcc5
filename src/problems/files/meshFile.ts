// The mesh that a config gives to plain arrays.
import { formatShape } from '../../config/wording';
import type { DataFile } from '../../formats/dataFile';
import { FormatError } from '../../formats/formatError';
import type { NdArray } from '../../formats/ndArray';
import { checkedMesh } from '../../formats/series/series';
import { CELL, typeWithNodes } from '../../mesh/cellTypes';
import { extentOf, measuresOf } from '../../mesh/measures';
import { cellsOfOneType, inThreeDimensions, type Mesh } from '../../mesh/mesh';
import { maximum, minimumBy, sum } from '../../numerics/vector';
import { shortName } from './findVariables';

/** Solids that fill less than this part of the cube on the mesh's extent are flat. */
const FLAT = 1e-12;
/** Some codes number the corners of a quadrilateral or a hexahedron along the axes, not around a face. */
const ALONG_AXES: Partial<Record<number, number[]>> = {
  [CELL.quad]: [0, 1, 3, 2],
  [CELL.hexahedron]: [0, 1, 3, 2, 4, 5, 7, 6],
};

const [POINTS, CELLS] = [/^(points|nodes|vertices)$/i, /^(cells|elements|triangles)$/i];

function arrayNamed(file: DataFile, name: RegExp): NdArray | undefined {
  const found = file.variables.find((variable) => name.test(shortName(variable)));
  return found && file.read(found.name);
}

/** The kind of cell is told by the number of its nodes, in the highest dimension in which the cells are not flat. */
function meshOfCells(points: Float64Array, width: number, { shape, data }: NdArray): Mesh {
  if (shape.length !== 2 || !data.every(Number.isInteger))
    throw new FormatError(`"cells" (${formatShape(shape)}) must be whole numbers, with a row for each cell.`);
  const nodes = shape[1];
  const isFromOne = maximum(data) === points.length / 3 && !data.includes(0);
  const connectivity = new Int32Array(data).map((point) => point - Number(isFromOne));
  const size = (mesh: Mesh): number => sum(measuresOf(mesh, 'cell'));
  for (let dimension = width; dimension >= 0; dimension--) {
    const type = typeWithNodes(dimension, nodes);
    if (!type) continue;
    const order = ALONG_AXES[type];
    const lists = [
      connectivity,
      ...(order ? [connectivity.map((_, k) => connectivity[k - (k % nodes) + order[k % nodes]])] : []),
    ];
    const mesh = minimumBy(
      lists.map((list) => checkedMesh({ points, ...cellsOfOneType(type, nodes, list) })),
      (one) => -size(one),
    );
    if (size(mesh) > FLAT * extentOf(points) ** dimension) return mesh;
  }
  throw new FormatError(`no kind of cell in ${width} dimensions fits "cells", with ${nodes} points each.`);
}

/** The names of the arrays of points and of cells, if a file of plain arrays has both. */
export function meshArrays({ series, variables }: DataFile): string[] {
  const names = [POINTS, CELLS].flatMap(
    (name) => variables.find((one) => name.test(shortName(one)) && one.shape.length === 2)?.name ?? [],
  );
  return !series && names.length === 2 ? names : [];
}

/** That of a solver's file, or else the arrays "points" and "cells". Without cells, it is a cloud of points. */
export function meshIn(file: DataFile): Mesh {
  if (file.series) return file.series.snapshot(0).mesh();
  const [stored, cells] = [arrayNamed(file, POINTS), arrayNamed(file, CELLS)];
  const [count, width = 1] = stored?.shape ?? [];
  if (!stored || !(count > 0) || stored.shape.length > 2 || width < 1 || width > 3)
    throw new FormatError(
      'a mesh needs an array "points", with a row of 1 to 3 coordinates for each, and an array "cells".',
    );
  const points = inThreeDimensions(stored.data, width);
  return cells
    ? meshOfCells(points, width, cells)
    : checkedMesh({
        points,
        ...cellsOfOneType(
          CELL.vertex,
          1,
          new Int32Array(count).map((_, k) => k),
        ),
      });
}
