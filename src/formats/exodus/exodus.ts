// Exodus II: a convention on netCDF, with elements in blocks and each component of a field as a variable of its own.
import { CELL, typeWithNodes } from '../../mesh/cellTypes';
import { CellList, interleaved, inThreeDimensions, type Location, type Mesh } from '../../mesh/mesh';
import { BRICK_ORDER, PRISM_ORDER } from '../../mesh/nodeOrders';
import { lazy } from '../../numerics/memoised';
import { range, sum } from '../../numerics/vector';
import { textOf, type Contents, type StoredVariable } from '../contents';
import { FormatError, quote } from '../formatError';
import { checkValueCount } from '../limits';
import { joinComponents } from '../series/componentNames';
import { withParts } from '../series/namedParts';
import { checkCount, checkedMesh, type Snapshot, type StoredField } from '../series/series';
import { seriesContents } from '../series/seriesContents';
import { exodusParts } from './sets';

export const EXODUS = 'Exodus II';

/** The dimension of an element, by how the name of its type begins. */
const DIMENSIONS: [RegExp, number][] = [
  [/^(HEX|TET|WED|PYR)/, 3],
  [/^(TRI|QUA|SHE)/, 2],
  [/^(BAR|BEA|TRU|EDG|ROD)/, 1],
  [/^(SPH|CIR|NOD)/, 0],
];
/** By VTK's type: which of Exodus's nodes each of VTK's is, where they differ. */
const NODE_ORDERS: Partial<Record<number, number[]>> = {
  25: BRICK_ORDER,
  29: [...BRICK_ORDER, 23, 24, 25, 26, 21, 22, 20],
  26: PRISM_ORDER,
  32: [...PRISM_ORDER, 15, 16, 17],
};

export function isExodus({ variables }: Contents): boolean {
  return ['time_whole', 'connect1'].every((name) => variables.some((variable) => variable.name === name));
}

/** Writers cut names to 32 characters, which can make two alike. Each later one gets its number. */
function madeDistinct(names: string[]): string[] {
  const counts = new Map<string, number>();
  return names.map((name) => {
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return count > 1 ? `${name}#${count}` : name;
  });
}

class ExodusFile {
  private readonly arrays: Map<string, StoredVariable>;
  /** The number of each block that has elements, and their connections as [elements, nodes]. */
  private readonly blocks: { number: number; connections: StoredVariable }[];

  constructor(private readonly contents: Contents) {
    this.arrays = new Map(contents.variables.map((array) => [array.name, array]));
    this.blocks = contents.variables
      .filter(({ name }) => /^connect\d+$/.test(name))
      .map((connections) => ({ number: Number(connections.name.slice('connect'.length)), connections }))
      .sort((a, b) => a.number - b.number);
  }

  read(name: string, slice?: number): Float64Array {
    const array = this.arrays.get(name);
    if (!array || (slice !== undefined && !(slice < array.shape[0])))
      throw new FormatError(`it lacks values of ${quote(name)}.`);
    checkValueCount(array.shape.slice(slice === undefined ? 0 : 1));
    return array.read(slice).data;
  }

  readonly mesh = lazy((): Mesh => {
    const apart = ['coordx', 'coordy', 'coordz'].filter((name) => this.arrays.has(name));
    const axes =
      apart.length > 0
        ? apart.map((name) => this.read(name))
        : range(Math.min(3, this.arrays.get('coord')?.shape[0] ?? 1)).map((axis) => this.read('coord', axis));
    for (const axis of axes) checkCount('an axis of the coordinates', axis.length, axes[0]?.length);
    if (axes.length === 0) throw new FormatError('it has no coordinates.');
    const cells = new CellList();
    for (const { number, connections } of this.blocks) {
      const kind = textOf(connections.attributes ?? [], 'elem_type').toUpperCase();
      const nodes = connections.shape.length === 2 ? connections.shape[1] : 0;
      const dimension = DIMENSIONS.find(([start]) => start.test(kind))?.[1];
      const type = nodes === 1 ? CELL.vertex : typeWithNodes(dimension ?? NaN, nodes);
      if (!type)
        throw new FormatError(
          `block ${number} has the unknown cell type ${quote(kind)} with ${nodes} nodes.`,
        );
      const [order, stored] = [NODE_ORDERS[type] ?? range(nodes), this.read(connections.name)];
      for (let start = 0; start < stored.length; start += nodes)
        cells.add(
          type,
          order.map((node) => stored[start + node] - 1),
        );
    }
    const mesh = checkedMesh({
      points: inThreeDimensions(interleaved(axes), axes.length),
      ...cells.finish(),
    });
    const blocks = this.blocks.map(({ number, connections }) => ({ number, size: connections.shape[0] }));
    return withParts(
      mesh,
      exodusParts(this.contents, (name) => this.read(name), mesh, blocks, axes.length === 3),
    );
  });

  fieldsAt(step: number): StoredField[] {
    return this.fields().map(({ members, location, ...field }) => ({
      ...field,
      location,
      components: members.length,
      read: () =>
        interleaved(
          members.map((member) =>
            location === 'point' ? this.nodal(member, step) : this.elemental(member, step),
          ),
        ),
    }));
  }

  private readonly fields = lazy(() => {
    const named = (
      array: string,
      location: Location,
    ): (ReturnType<typeof joinComponents>[number] & { location: Location })[] => {
      const names = this.contents.skipped.find(({ name }) => name === array)?.lines?.() ?? [];
      return joinComponents(
        madeDistinct(names.map((name, k) => name || `${location} variable ${k + 1}`)),
      ).map((field) => ({
        ...field,
        location,
      }));
    };
    return [...named('name_nod_var', 'point'), ...named('name_elem_var', 'cell')];
  });

  /** Old files hold all nodal variables in one array, [times, variables, nodes]. */
  private nodal(variable: number, step: number): Float64Array {
    const count = this.mesh().points.length / 3;
    const values = this.arrays.has('vals_nod_var')
      ? this.read('vals_nod_var', step).slice(variable * count, (variable + 1) * count)
      : this.read(`vals_nod_var${variable + 1}`, step);
    checkCount(`nodal variable ${variable + 1}`, values.length, count);
    return values;
  }

  /** It is NaN on the blocks that do not have it. */
  private elemental(variable: number, step: number): Float64Array {
    const sizes = this.blocks.map(({ connections }) => connections.shape[0]);
    const values = new Float64Array(this.mesh().types.length).fill(NaN);
    this.blocks.forEach(({ number }, k) => {
      const name = `vals_elem_var${variable + 1}eb${number}`;
      if (!this.arrays.has(name)) return;
      const own = this.read(name, step);
      checkCount(quote(name), own.length, sizes[k]);
      values.set(own, sum(sizes.slice(0, k)));
    });
    return values;
  }
}

export function openExodus(path: string, contents: Contents): Contents {
  const file = new ExodusFile(contents);
  const times = Array.from(file.read('time_whole'));
  const snapshot = (step: number): Snapshot => ({
    file: path,
    fields: times.length > 0 ? file.fieldsAt(step) : [],
    mesh: file.mesh,
  });
  // A file with a mesh alone has no times.
  return seriesContents(
    EXODUS,
    { times: times.length > 0 ? times : [0], timesFrom: 'the file', snapshot },
    () => contents.close?.(),
  );
}
