import type { Mesh, Part } from '../../mesh/mesh';

const PRECEDENCE: Part['of'][] = ['faces', 'cells', 'points'];

/** So many indices that follow one another. */
export function indicesFrom(first: number, count: number): Int32Array {
  const indices = new Int32Array(count);
  for (let k = 0; k < count; k++) indices[k] = first + k;
  return indices;
}

/**
 * The mesh with those parts that hold anything. Solvers let a surface and a set of nodes share a name, which then stays
 * with the faces, or else the cells. The other is called like "inlet (node set)".
 */
export function withParts(mesh: Mesh, parts: Part[]): Mesh {
  const held = parts.filter((part) => (part.of === 'faces' ? part.owners : part.indices).length > 0);
  const [taken, names] = [new Set<string>(), new Map<Part, string>()];
  for (const part of held.toSorted((a, b) => PRECEDENCE.indexOf(a.of) - PRECEDENCE.indexOf(b.of))) {
    let { name } = part;
    for (let k = 1; taken.has(name); k++) name = `${part.name} (${part.kind}${k > 1 ? ` ${k}` : ''})`;
    taken.add(name);
    names.set(part, name);
  }
  return held.length > 0
    ? { ...mesh, parts: held.map((part) => ({ ...part, name: names.get(part) ?? '' })) }
    : mesh;
}
