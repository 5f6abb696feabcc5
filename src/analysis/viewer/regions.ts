// The named sets of a mesh's cells, which the explorer can hide.
import { countOf, pointsOf } from '../../mesh/mesh';
import type { Domain } from './domain';

/** A multi-region case's regions, or else its zones, blocks and sets. One that holds every cell cannot be hidden. */
export function regionsOf({ mesh, form }: Domain): { name: string; indices: Int32Array }[] {
  const sets = (form === 'curve' ? [] : (mesh.parts ?? [])).flatMap((part) =>
    part.of === 'cells' && part.indices.length > 0 && part.indices.length < countOf(mesh, 'cell') ? part : [],
  );
  const regions = sets.filter(({ kind }) => kind === 'region');
  return regions.length > 0 ? regions : sets;
}

/** 1 for each cell that lies in any region of these names. It is undefined if there is no such region. */
export function hiddenCells(domain: Domain, names: string[]): Uint8Array | undefined {
  const regions = regionsOf(domain).filter(({ name }) => names.includes(name));
  if (regions.length === 0) return undefined;
  const isHidden = new Uint8Array(countOf(domain.mesh, 'cell'));
  for (const { indices } of regions) for (const cell of indices) isHidden[cell] = 1;
  return isHidden;
}

/** The domain centred on some of its cells, so that the camera and a cut go by those. */
export function aroundCells(domain: Domain, cells: Int32Array): Domain {
  const { mesh, order, axes, reach } = domain;
  const bounds = order.map((axis) => {
    let [low, high] = [Infinity, -Infinity];
    for (const cell of cells)
      for (const point of pointsOf(mesh, cell)) {
        low = Math.min(low, mesh.points[3 * point + axis]);
        high = Math.max(high, mesh.points[3 * point + axis]);
      }
    return { low, high };
  });
  return {
    ...domain,
    axes: bounds.map(({ low, high }, k) => ({ ...axes[k], origin: (low + high) / 2 })),
    reach: bounds.map(({ low, high }, k) => (reach[k] > 0 ? (high - low) / axes[k].scale / 2 : 0)),
  };
}
