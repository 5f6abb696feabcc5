// Kinds of cell, with the numbers and the order of nodes that VTK gives them.

export const CELL = {
  vertex: 1,
  polyVertex: 2,
  line: 3,
  polyLine: 4,
  triangle: 5,
  strip: 6,
  polygon: 7,
  quad: 9,
  tetrahedron: 10,
  hexahedron: 12,
  wedge: 13,
  pyramid: 14,
  polyhedron: 42,
} as const;

export interface CellType {
  dimension: number;
  /** Absent where cells of this type differ in their number of nodes. */
  nodes?: number;
  /** The straight-sided type that its corners make. */
  linear: number;
  /** Which of its nodes those corners are. Absent if all are. */
  corners?: number[];
  /** Of a solid: the nodes of each face, anticlockwise as seen from outside. */
  faces?: number[][];
}

const digits = (text: string): number[] => Array.from(text, (digit) => parseInt(digit, 16));
const solid = (linear: number, corners: string, faces: string): CellType => ({
  dimension: 3,
  linear,
  corners: digits(corners),
  faces: faces.split(' ').map(digits),
});

const LINE: CellType = { dimension: 1, linear: CELL.line, corners: digits('01') };
const TRIANGLE: CellType = { dimension: 2, linear: CELL.triangle, corners: digits('012') };
const QUAD: CellType = { dimension: 2, linear: CELL.quad, corners: digits('0123') };
const TETRAHEDRON = solid(CELL.tetrahedron, '0123', '021 013 123 203');
const HEXAHEDRON = solid(CELL.hexahedron, '01234567', '0321 4567 0154 1265 2376 3047');
const WEDGE = solid(CELL.wedge, '012345', '012 354 0341 1452 2530');
const PYRAMID = solid(CELL.pyramid, '01234', '0321 014 124 234 304');

/** A curved cell lists its corners first, so it shares all but its number of nodes with the straight one. */
const family = (
  shape: CellType,
  nodesByType: Record<number, number>,
  anyOrder: number[],
): [number, CellType][] => [
  ...Object.entries(nodesByType).map(([type, nodes]): [number, CellType] => [
    Number(type),
    { ...shape, nodes },
  ]),
  ...anyOrder.map((type): [number, CellType] => [type, shape]),
];

export const CELL_TYPES: ReadonlyMap<number, CellType> = new Map([
  [CELL.vertex, { dimension: 0, linear: CELL.vertex, nodes: 1 }],
  [CELL.polyVertex, { dimension: 0, linear: CELL.polyVertex }],
  [CELL.polyLine, { dimension: 1, linear: CELL.polyLine }],
  [CELL.strip, { dimension: 2, linear: CELL.strip }],
  [CELL.polygon, { dimension: 2, linear: CELL.polygon }],
  [CELL.polyhedron, { dimension: 3, linear: CELL.polyhedron }],
  // A pixel and a voxel number their corners along the axes, not around a face.
  [8, { ...QUAD, nodes: 4, corners: digits('0132') }],
  [11, { ...solid(CELL.hexahedron, '01324576', '0231 4576 0154 1375 3267 2046'), nodes: 8 }],
  // The pentagonal and the hexagonal prism.
  [15, { ...solid(15, '0123456789', '04321 56789 0165 1276 2387 3498 4059'), nodes: 10 }],
  [16, { ...solid(16, '0123456789ab', '054321 6789ab 0176 1287 2398 34a9 45ba 506b'), nodes: 12 }],
  // The last list of each family is its Lagrange and its Bézier type.
  ...family(LINE, { 3: 2, 21: 3, 35: 4 }, [68, 75]),
  ...family(TRIANGLE, { 5: 3, 22: 6, 34: 7 }, [69, 76]),
  ...family(QUAD, { 9: 4, 23: 8, 28: 9, 30: 6 }, [70, 77]),
  ...family(TETRAHEDRON, { 10: 4, 24: 10 }, [71, 78]),
  ...family(HEXAHEDRON, { 12: 8, 25: 20, 29: 27, 33: 24 }, [72, 79]),
  ...family(WEDGE, { 13: 6, 26: 15, 31: 12, 32: 18 }, [73, 80]),
  ...family(PYRAMID, { 14: 5, 27: 13, 37: 19 }, [74, 81]),
]);

/** For a mesh that has passed `meshComplaint`. */
export function cellType(type: number): CellType {
  const found = CELL_TYPES.get(type);
  if (!found) throw new RangeError(`There is no cell type ${type}.`);
  return found;
}

/** The type of fixed size in this dimension that has so many nodes. Straight cells come first. */
export function typeWithNodes(dimension: number, nodes: number): number | undefined {
  return [1, 3, 5, 9, 10, 12, 13, 14, 21, 22, 23, 28, 24, 25, 29, 26, 32, 27].find(
    (type) => cellType(type).dimension === dimension && cellType(type).nodes === nodes,
  );
}
