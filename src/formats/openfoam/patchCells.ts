import type { FoamCase } from './foamCase';

/** The cell beside each face of each patch, by the patch's name. */
export function patchCells({
  patches,
  boundary,
}: Pick<FoamCase, 'patches' | 'boundary'>): Map<string, Int32Array> {
  let at = 0;
  const nextCell = (): number => {
    const cell = boundary[at];
    at += 2 + boundary[at + 1];
    return cell;
  };
  return new Map(patches.map(({ name, faces }) => [name, new Int32Array(faces).map(nextCell)]));
}

/** [cells, components], from a field's values. */
export function valuesIn(cells: Int32Array, values: Float64Array, components: number): Float64Array {
  return new Float64Array(cells.length * components).map(
    (_, k) => values[cells[Math.floor(k / components)] * components + (k % components)],
  );
}
