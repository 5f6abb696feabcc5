// Which points and cells of a mesh touch, in flat arrays, since a mesh may have a million of each.
import { cellType } from '../mesh/cellTypes';
import { meshDimension } from '../mesh/measures';
import { CellList, pointsOf, type Mesh } from '../mesh/mesh';

/** List k is `items` from `offsets[k]` to `offsets[k + 1]`. */
export interface Lists {
  offsets: Int32Array;
  items: Int32Array;
}

export const listIn = ({ offsets, items }: Lists, k: number): Int32Array =>
  items.subarray(offsets[k], offsets[k + 1]);

/** Each cell's corners, or all its points. A cell of a lower dimension than the mesh has none. */
export function pointLists(mesh: Mesh, wanted: 'corners' | 'all'): Lists {
  const [dimension, lists] = [meshDimension(mesh), new CellList()];
  const isPlain = (type: number): boolean => {
    const { dimension: own, nodes, corners } = cellType(type);
    return own === dimension && !!nodes && (wanted === 'all' || nodes === corners?.length);
  };
  if ([...new Set(mesh.types)].every(isPlain)) return { offsets: mesh.offsets, items: mesh.connectivity };
  mesh.types.forEach((type, cell) => {
    const [{ corners, dimension: own }, points] = [cellType(type), pointsOf(mesh, cell)];
    lists.add(
      type,
      own < dimension ? [] : wanted === 'corners' && corners ? points.subarray(0, corners.length) : points,
    );
  });
  const { offsets, connectivity: items } = lists.finish();
  return { offsets, items };
}

/** For each of `count` items, the lists that hold it. */
export function holdersOf({ offsets, items }: Lists, count: number): Lists {
  const starts = new Int32Array(count + 1);
  for (let at = 0; at < items.length; at++) starts[items[at] + 1]++;
  for (let k = 0; k < count; k++) starts[k + 1] += starts[k];
  const [next, holders] = [starts.slice(), new Int32Array(items.length)];
  for (let list = 0; list < offsets.length - 1; list++)
    for (let at = offsets[list]; at < offsets[list + 1]; at++) holders[next[items[at]]++] = list;
  return { offsets: starts, items: holders };
}

/** For each list, the others that share at least so many items with it. `holders` is what `holdersOf` gives. One that is not wanted gets none. */
export function neighboursOf(lists: Lists, holders: Lists, least: number = 1, isWanted?: Uint8Array): Lists {
  const count = lists.offsets.length - 1;
  const [offsets, seenBy, shared] = [
    new Int32Array(count + 1),
    new Int32Array(count).fill(-1),
    new Int32Array(count),
  ];
  let [items, size] = [new Int32Array(8 * count + 8), 0];
  for (let own = 0; own < count; own++) {
    for (let at = lists.offsets[own]; at < lists.offsets[own + 1] && isWanted?.[own] !== 0; at++) {
      const item = lists.items[at];
      for (let k = holders.offsets[item]; k < holders.offsets[item + 1]; k++) {
        const other = holders.items[k];
        shared[other] = seenBy[other] === own ? shared[other] + 1 : 1;
        seenBy[other] = own;
        if (shared[other] !== least || other === own) continue;
        if (size === items.length) {
          const larger = new Int32Array(2 * size);
          larger.set(items);
          items = larger;
        }
        items[size++] = other;
      }
    }
    offsets[own + 1] = size;
  }
  return { offsets, items: items.subarray(0, size) };
}

/** Items that are put together two at a time. */
export class Groups {
  private readonly parents: Int32Array;

  constructor(count: number) {
    this.parents = new Int32Array(count).map((_, item) => item);
  }

  /** The item that stands for this one's group. */
  rootOf(item: number): number {
    const { parents } = this;
    while (parents[item] !== item) item = parents[item] = parents[parents[item]];
    return item;
  }

  join(a: number, b: number): void {
    this.parents[this.rootOf(a)] = this.rootOf(b);
  }
}
