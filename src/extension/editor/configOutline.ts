import { findNodeAtLocation, getNodeValue, parseTree, type Node } from 'jsonc-parser';
import type { Point } from '../../parameters/ranges';

/** A stretch of a config's text about which a run has something to say. */
export type Spot = { start: number; end: number } & (
  { kind: 'parameter'; name: string } | { kind: 'probe'; point: Point } | { kind: 'cases' }
);

const extent = ({ offset, length }: Node): { start: number; end: number } => ({
  start: offset,
  end: offset + length,
});

/** The parameters, the probes and the table of cases in a config's text, which may be half typed. */
export function findSpots(text: string): Spot[] {
  const root = parseTree(text, [], { allowTrailingComma: true });
  const childrenOf = (key: string, type: Node['type']): Node[] =>
    (root && findNodeAtLocation(root, [key])?.children?.filter((child) => child.type === type)) ?? [];
  const cases = root && findNodeAtLocation(root, ['problem', 'cases'])?.parent;
  return [
    ...(cases ? [{ ...extent(cases), kind: 'cases' as const }] : []),
    ...childrenOf('parameters', 'property').map((node): Spot => ({
      ...extent(node),
      kind: 'parameter',
      name: String(node.children?.[0].value),
    })),
    ...childrenOf('probes', 'object').map((node): Spot => ({
      ...extent(node),
      kind: 'probe',
      point: { ...(getNodeValue(node) as Point) },
    })),
  ];
}

export function spotAt(text: string, offset: number): Spot | undefined {
  return findSpots(text).find(({ start, end }) => start <= offset && offset <= end);
}
