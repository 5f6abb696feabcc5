// The elements of an unstructured CGNS zone. They are numbered through all its sections, which hold cells and faces alike.
import { blockOfCells, joinCells } from '../../mesh/cellBlocks';
import { CELL, cellType } from '../../mesh/cellTypes';
import { CellList, entriesOf, type Cells } from '../../mesh/mesh';
import { BRICK_ORDER, PRISM_ORDER } from '../../mesh/nodeOrders';
import { range, sum } from '../../numerics/vector';
import { checkValueCount } from '../limits';
import { indicesFrom } from '../series/namedParts';
import type { CgnsNode } from './nodes';

/** In the order of the standard's ElementType_t. */
const TYPE_NAMES = (
  'Null UserDefined NODE BAR_2 BAR_3 TRI_3 TRI_6 QUAD_4 QUAD_8 QUAD_9 TETRA_4 TETRA_10 PYRA_5 PYRA_14 PENTA_6 PENTA_15 ' +
  'PENTA_18 HEXA_8 HEXA_20 HEXA_27 MIXED PYRA_13 NGON_n NFACE_n BAR_4 TRI_9 TRI_10 QUAD_12 QUAD_16 TETRA_16 TETRA_20 PYRA_21 ' +
  'PYRA_29 PYRA_30 PENTA_24 PENTA_38 PENTA_40 HEXA_32 HEXA_56 HEXA_64 BAR_5 TRI_12 TRI_15 QUAD_P4_16 QUAD_25 TETRA_22 TETRA_34 ' +
  'TETRA_35 PYRA_P4_29 PYRA_50 PYRA_55 PENTA_33 PENTA_66 PENTA_75 HEXA_44 HEXA_98 HEXA_125'
).split(' ');
const VTK_TYPES: Partial<Record<string, number>> = {
  NODE: 1,
  BAR_2: 3,
  BAR_3: 21,
  TRI_3: 5,
  TRI_6: 22,
  QUAD_4: 9,
  QUAD_8: 23,
  QUAD_9: 28,
  TETRA_4: 10,
  TETRA_10: 24,
  PYRA_5: 14,
  PYRA_13: 27,
  PYRA_14: 27,
  PENTA_6: 13,
  PENTA_15: 26,
  PENTA_18: 32,
  HEXA_8: 12,
  HEXA_20: 25,
  HEXA_27: 29,
};
/** By VTK's type: which of CGNS's nodes each of VTK's is, where they differ. */
const NODE_ORDERS: Partial<Record<number, number[]>> = {
  25: BRICK_ORDER,
  29: [...BRICK_ORDER, 24, 22, 21, 23, 20, 25, 26],
  26: PRISM_ORDER,
  32: [...PRISM_ORDER, 15, 16, 17],
};

export interface Section {
  node: CgnsNode;
  /** The number of its first element. */
  first: number;
  /** The entries of an NFACE_n are at first the signed numbers of its faces. */
  cells: Cells;
  type: string;
}

function shapeOf(node: CgnsNode, code: number): { type: number; order: number[]; stored: number } {
  const name = TYPE_NAMES[code] as string | undefined;
  const type = VTK_TYPES[name ?? ''];
  if (!type)
    throw node.refuse(
      `the element type ${name ?? code} is not read. Export elements of the first or the second order.`,
    );
  return {
    type,
    order: NODE_ORDERS[type] ?? range(cellType(type).nodes ?? 0),
    stored: Number(name?.split('_').at(1) ?? 1),
  };
}

function mixedCells(node: CgnsNode, numbers: Int32Array): Cells {
  const [cells, shapes] = [new CellList(), new Map<number, ReturnType<typeof shapeOf>>()];
  for (let at = 0; at < numbers.length;) {
    const shape = shapes.get(numbers[at]) ?? shapeOf(node, numbers[at]);
    shapes.set(numbers[at++], shape);
    if (at + shape.stored > numbers.length) throw node.refuse('the last element is cut short.');
    cells.add(
      shape.type,
      shape.order.map((k) => numbers[at + k] - 1),
    );
    at += shape.stored;
  }
  return cells.finish();
}

/** Lists of any length. Since version 4 an array says where each begins, and before that each began with its length. */
function lists(node: CgnsNode, numbers: Int32Array, type: number, less: number): Cells {
  const starts = node.child('ElementStartOffset')?.wholes();
  if (starts) {
    if (
      starts[0] !== 0 ||
      starts.at(-1) !== numbers.length ||
      starts.some((start, k) => start <= starts[k - 1])
    )
      throw node.refuse('"ElementStartOffset" does not fit "ElementConnectivity".');
    for (let k = 0; k < numbers.length; k++) numbers[k] -= less;
    return { types: new Uint8Array(starts.length - 1).fill(type), offsets: starts, connectivity: numbers };
  }
  const [offsets, connectivity] = [[0], new Int32Array(numbers.length)];
  let filled = 0;
  for (let at = 0; at < numbers.length; offsets.push(filled)) {
    const end = at + 1 + numbers[at++];
    if (!(end > at && end <= numbers.length))
      throw node.refuse(`element ${offsets.length} of the section has an impossible length.`);
    while (at < end) connectivity[filled++] = numbers[at++] - less;
  }
  return {
    types: new Uint8Array(offsets.length - 1).fill(type),
    offsets: Int32Array.from(offsets),
    connectivity: connectivity.slice(0, filled),
  };
}

function readSection(node: CgnsNode): Section {
  const [[code], [first, last]] = [node.numbers(), node.needed('ElementRange').numbers()];
  const [type, numbers] = [TYPE_NAMES[code], node.child('ElementConnectivity')?.wholes() ?? new Int32Array()];
  const ofOneShape = (): Cells => {
    const shape = shapeOf(node, code);
    return blockOfCells(shape.type, shape.order, numbers, shape.stored);
  };
  const cells =
    type === 'NGON_n'
      ? lists(node, numbers, CELL.polygon, 1)
      : type === 'NFACE_n'
        ? lists(node, numbers, CELL.polyhedron, 0)
        : type === 'MIXED'
          ? mixedCells(node, numbers)
          : ofOneShape();
  if (cells.types.length !== last - first + 1)
    throw node.refuse(`there are ${cells.types.length} elements for the range ${first} to ${last}.`);
  return { node, first, cells, type };
}

const holds = ({ first, cells }: Section, number: number): boolean =>
  number >= first && number < first + cells.types.length;

/** Those of a section's elements that have this dimension. */
function numbersOf({ first, cells: { types }, type }: Section, dimension: number): Int32Array {
  const isWanted = (k: number): boolean => cellType(types[k]).dimension === dimension;
  if (type === 'MIXED') return indicesFrom(first, types.length).filter((_, k) => isWanted(k));
  return indicesFrom(first, types.length > 0 && isWanted(0) ? types.length : 0);
}

export class Elements {
  readonly sections: Section[];
  /** Those of the zone's own dimension, in the order of their numbers. */
  readonly cells: Cells;
  /** [cells]: the number of each, or 0 if it is only implied by its faces. */
  readonly numbers: Int32Array;
  private latest?: Section;

  constructor(
    private readonly zone: CgnsNode,
    readonly dimension: number,
    cellCount: number,
  ) {
    this.sections = zone
      .children('Elements_t')
      .map(readSection)
      .sort((a, b) => a.first - b.first);
    const own = this.sections
      .map((section) => ({ section, numbers: numbersOf(section, dimension) }))
      .filter(({ numbers }) => numbers.length > 0);
    const blocks = own.map(({ section: { type, cells }, numbers }) =>
      type === 'NFACE_n'
        ? this.polyhedra(cells)
        : numbers.length === cells.types.length
          ? cells
          : this.numbered(numbers),
    );
    const implied = blocks.length === 0 && dimension === 3 ? this.facesByParent(cellCount) : undefined;
    this.cells = implied ? this.polyhedra(implied) : joinCells(blocks);
    this.numbers = own.length === 1 ? own[0].numbers : new Int32Array(this.cells.types.length);
    if (own.length > 1)
      own.reduce((at, { numbers }) => (this.numbers.set(numbers, at), at + numbers.length), 0);
  }

  sectionOf(number: number): Section {
    if (this.latest && holds(this.latest, number)) return this.latest;
    this.latest = this.sections.find((section) => holds(section, number));
    if (!this.latest) throw this.zone.refuse(`element ${number} is named, but is in no section.`);
    return this.latest;
  }

  dimensionOf(number: number): number {
    const { first, cells } = this.sectionOf(number);
    return cellType(cells.types[number - first]).dimension;
  }

  numbered(numbers: Iterable<number>): Cells {
    const list = new CellList();
    for (const number of numbers) {
      const { first, cells } = this.sectionOf(number);
      list.add(cells.types[number - first], entriesOf(cells, number - first));
    }
    return list.finish();
  }

  /** From the numbers of each cell's faces, which are negative where the face looks inwards. */
  private polyhedra({ types, offsets: starts, connectivity: signed }: Cells): Cells {
    const sizes = signed.map((number) => {
      const { first, cells } = this.sectionOf(Math.abs(number));
      const face = Math.abs(number) - first;
      if (cells.types[face] === CELL.polygon) return cells.offsets[face + 1] - cells.offsets[face];
      const { dimension, corners = [] } = cellType(cells.types[face]);
      if (dimension !== 2)
        throw this.zone.refuse(
          `element ${Math.abs(number)} is named as a face of a polyhedron, but is none.`,
        );
      return corners.length;
    });
    checkValueCount([sum(sizes)]);
    const [offsets, connectivity] = [
      new Int32Array(starts.length),
      new Int32Array(types.length + sizes.length + sum(sizes)),
    ];
    for (let cell = 0, at = 0; cell < types.length; offsets[++cell] = at) {
      connectivity[at++] = starts[cell + 1] - starts[cell];
      for (let face = starts[cell]; face < starts[cell + 1]; face++) {
        const number = signed[face];
        const size = sizes[face];
        const { first, cells } = this.sectionOf(Math.abs(number));
        const from = cells.offsets[Math.abs(number) - first];
        connectivity[at++] = size;
        for (let k = 0; k < size; k++)
          connectivity[at++] = cells.connectivity[from + (number > 0 ? k : size - 1 - k)];
      }
    }
    return { types, offsets, connectivity };
  }

  /** Where no section lists the cells, each face names the cell behind it and the one in front, or 0. */
  private facesByParent(cellCount: number): Cells | undefined {
    const faces = new Map<number, number[]>();
    for (const { node, first, cells } of this.sections) {
      const [parents, count] = [
        (node.child('ParentElements') ?? node.child('ParentData'))?.numbers(),
        cells.types.length,
      ];
      parents?.subarray(0, 2 * count).forEach((parent, k) => {
        const signed = k < count ? first + k : count - k - first;
        if (parent !== 0 && !faces.get(parent)?.push(signed)) faces.set(parent, [signed]);
      });
    }
    if (faces.size !== cellCount) return undefined;
    const list = new CellList();
    for (const [, own] of [...faces].sort(([a], [b]) => a - b)) list.add(CELL.polyhedron, own);
    return list.finish();
  }
}
