// Cells as solvers store them: in blocks of one type, with points counted from 1.
import { sum } from '../numerics/vector';
import { CELL } from './cellTypes';
import { cellsOfOneType, type Cells } from './mesh';

function lessOne(numbers: Int32Array): Int32Array {
  for (let k = 0; k < numbers.length; k++) numbers[k]--;
  return numbers;
}

/** Takes over `numbers`. `order` says which of a cell's stored nodes each of VTK's is. Any further nodes of the `stored` are dropped. */
export function blockOfCells(
  type: number,
  order: number[],
  numbers: ArrayLike<number>,
  stored: number = order.length,
): Cells {
  const [nodes, count] = [order.length, Math.floor(numbers.length / stored)];
  const isAsStored =
    nodes === stored && numbers.length === count * nodes && order.every((from, k) => from === k);
  if (isAsStored)
    return cellsOfOneType(
      type,
      nodes,
      lessOne(numbers instanceof Int32Array ? numbers : new Int32Array(numbers)),
    );
  const connectivity = new Int32Array(count * nodes);
  for (let cell = 0, at = 0; cell < count; cell++)
    for (let k = 0; k < nodes; k++) connectivity[at++] = numbers[cell * stored + order[k]] - 1;
  return cellsOfOneType(type, nodes, connectivity);
}

/** Adds `shift` to each point of some cells, which lie in `connectivity` from `start`. */
function shiftPoints(
  { types, offsets }: Cells,
  connectivity: Int32Array,
  start: number,
  shift: number,
): void {
  for (let cell = 0; cell < types.length; cell++) {
    const end = start + offsets[cell + 1];
    let at = start + offsets[cell];
    if (types[cell] !== CELL.polyhedron) while (at < end) connectivity[at++] += shift;
    else
      for (at++; at < end; at += connectivity[at] + 1)
        for (let k = 1; k <= connectivity[at]; k++) connectivity[at + k] += shift;
  }
}

/** One block after another, each with `shifts` added to its points. */
export function joinCells(blocks: Cells[], shifts: number[] = []): Cells {
  if (blocks.length === 1 && !shifts[0]) return blocks[0];
  const types = new Uint8Array(sum(blocks.map((block) => block.types.length)));
  const offsets = new Int32Array(types.length + 1);
  const connectivity = new Int32Array(sum(blocks.map((block) => block.connectivity.length)));
  let [cell, entry] = [0, 0];
  blocks.forEach((block, k) => {
    types.set(block.types, cell);
    connectivity.set(block.connectivity, entry);
    if (shifts[k]) shiftPoints(block, connectivity, entry, shifts[k]);
    for (let own = 1; own < block.offsets.length; own++) offsets[cell + own] = entry + block.offsets[own];
    cell += block.types.length;
    entry += block.connectivity.length;
  });
  return { types, offsets, connectivity };
}
