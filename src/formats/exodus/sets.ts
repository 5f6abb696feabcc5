// The element blocks, side sets and node sets of an Exodus file, as parts of its mesh.
import { CELL, cellType } from '../../mesh/cellTypes';
import { countOf, entriesOf, type Mesh, type Part } from '../../mesh/mesh';
import { partOfSides, sideCount, type Side } from '../../mesh/sides';
import type { Contents } from '../contents';
import { FormatError, quote } from '../formatError';
import { indicesFrom } from '../series/namedParts';
import { checkCount } from '../series/series';

/** By the shape of a solid: which of the mesh's faces each of Exodus's sides is. */
const FACES: Partial<Record<number, number[]>> = {
  [CELL.tetrahedron]: [1, 2, 3, 0],
  [CELL.hexahedron]: [2, 3, 4, 5, 0, 1],
  [CELL.wedge]: [2, 3, 4, 0, 1],
  [CELL.pyramid]: [1, 2, 3, 4, 0],
};

/** The sides of a line are its ends. In space, the first two of a shell are its faces, so the shells stand for its sides. */
function sideSet(
  mesh: Mesh,
  name: string,
  cells: Int32Array,
  numbers: Float64Array,
  isInSpace: boolean,
): Part {
  const [kind, dimensions] = [
    'side set',
    new Set(Array.from(cells, (cell) => cellType(mesh.types[cell]).dimension)),
  ];
  if (dimensions.size === 1 && dimensions.has(1) && !isInSpace)
    return {
      name,
      kind,
      of: 'points',
      indices: Int32Array.from(
        new Set(cells.map((cell, k) => entriesOf(mesh, cell)[numbers[k] === 1 ? 0 : 1])),
      ),
    };
  if ([...dimensions].some((dimension) => dimension !== (isInSpace ? 3 : 2)))
    return { name, kind, of: 'cells', indices: Int32Array.from(new Set(cells)) };
  const sides = Array.from(cells, (cell, k): Side => {
    const side = numbers[k] - 1;
    if (!(Number.isInteger(side) && side >= 0 && side < sideCount(mesh, cell)))
      throw new FormatError(
        `the side set ${quote(name)} names side ${numbers[k]} of element ${cell + 1}, which has none.`,
      );
    return [cell, FACES[cellType(mesh.types[cell]).linear]?.[side] ?? side];
  });
  return partOfSides(mesh, name, kind, sides);
}

/** `blocks` are in the order of the mesh's cells. A set without a name is called like "sideset_3", after its ID. */
export function exodusParts(
  { variables, skipped }: Contents,
  read: (name: string) => Float64Array,
  mesh: Mesh,
  blocks: { number: number; size: number }[],
  isInSpace: boolean,
): Part[] {
  const namer = (prefix: string, word: string): ((number: number) => string) => {
    const names = skipped.find(({ name }) => name === `${prefix}_names`)?.lines?.() ?? [];
    const ids = variables.some(({ name }) => name === `${prefix}_prop1`) ? read(`${prefix}_prop1`) : [];
    return (number) => names.at(number - 1) || `${word}_${ids.at(number - 1) ?? number}`;
  };
  const numbersAfter = (start: string): number[] =>
    variables.flatMap(({ name }) =>
      new RegExp(`^${start}\\d+$`).test(name) ? Number(name.slice(start.length)) : [],
    );
  const indicesIn = (array: string, count: number): Int32Array =>
    Int32Array.from(read(array), (number) => {
      if (!(number >= 1 && number <= count))
        throw new FormatError(`${quote(array)} names number ${number}, but there are ${count}.`);
      return number - 1;
    });
  const [blockName, sideName, nodeName] = [
    namer('eb', 'block'),
    namer('ss', 'sideset'),
    namer('ns', 'nodeset'),
  ];
  let end = 0;
  return [
    ...blocks.map(({ number, size }): Part => ({
      name: blockName(number),
      kind: 'block',
      of: 'cells',
      indices: indicesFrom((end += size) - size, size),
    })),
    ...numbersAfter('elem_ss').map((number) => {
      const [cells, sides] = [indicesIn(`elem_ss${number}`, mesh.types.length), read(`side_ss${number}`)];
      checkCount(quote(`side_ss${number}`), sides.length, cells.length);
      return sideSet(mesh, sideName(number), cells, sides, isInSpace);
    }),
    ...numbersAfter('node_ns').map((number): Part => ({
      name: nodeName(number),
      kind: 'node set',
      of: 'points',
      indices: Int32Array.from(new Set(indicesIn(`node_ns${number}`, countOf(mesh, 'point')))),
    })),
  ];
}
