import fc from 'fast-check';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { FormatError } from '../../src/formats/formatError';
import { cellType } from '../../src/mesh/cellTypes';
import { entriesOf, type Mesh } from '../../src/mesh/mesh';
import { range, sum } from '../../src/numerics/vector';
import { withFile } from './support';

/** Each part by name: its indices, or for faces their owners and the sum of their outward areas. */
export function partsOf({ points, parts = [] }: Mesh) {
  const areaOf = (corners: number[][], axis: number) =>
    corners.length === 2
      ? [corners[1][1] - corners[0][1], corners[0][0] - corners[1][0], 0][axis]
      : sum(
          corners.map((a, k) => {
            const [b, i, j] = [corners[(k + 1) % corners.length], (axis + 1) % 3, (axis + 2) % 3];
            return (a[i] * b[j] - a[j] * b[i]) / 2;
          }),
        );
  return Object.fromEntries(
    parts.map((part): [string, any] => {
      if (part.of !== 'faces') return [part.name, { [part.of]: [...part.indices] }];
      const faces = Array.from(part.faces.types, (type, face) =>
        [...entriesOf(part.faces, face)]
          .slice(0, cellType(type).corners?.length)
          .map((point) => [...points.subarray(3 * point, 3 * point + 3)]),
      );
      const area = range(3).map(
        (axis) => Number(sum(faces.map((corners) => areaOf(corners, axis))).toFixed(6)) + 0,
      );
      return [part.name, { owners: [...part.owners], area }];
    }),
  );
}

/** All that a series holds, with the mesh and the patches' values of its last time. */
export const readWhole = (path: string) =>
  withFile(path, (file) => {
    const { series, variables, notes } = file;
    const last = series.times.length - 1;
    const mesh = series.snapshot(last).mesh();
    const each = <T>(get: (variable: any) => T) =>
      Object.fromEntries(variables.map((one) => [one.name, get(one)]));
    return {
      times: series.times,
      isSteady: !!series.iterations,
      mesh,
      parts: partsOf(mesh),
      notes,
      values: each(({ name }) => [...file.read(name).data].map((value) => value + 0)),
      componentNames: each(({ componentNames }) => componentNames),
      onPatches: each(({ name }) =>
        Object.fromEntries(
          (series.patchEntries?.(last, name) ?? []).map(({ patch, values }) => [patch, [...values]]),
        ),
      ),
    };
  });

/** A cut of `file` is refused or does no harm, and a changed byte is refused or read. Any other exception fails. */
export async function expectToSurviveDamage(path: string, file: string = path, runs = 25) {
  const [bytes, whole] = [readFileSync(file), await readWhole(path)];
  const attempt = (damaged: Uint8Array) => {
    writeFileSync(file, damaged);
    return readWhole(path).catch((error) => {
      if (!(error instanceof FormatError)) throw error;
      expect(error.file).toBeTruthy();
    });
  };
  await fc.assert(
    fc.asyncProperty(
      fc.noBias(fc.nat(bytes.length - 1)),
      fc.oneof(fc.nat(255), fc.integer({ min: 45, max: 57 })),
      async (at, byte) => {
        await attempt(bytes.with(at, byte));
        const cut = await attempt(bytes.subarray(0, at));
        // An EnSight case that ends before its variables is a sound mesh. One cut between parts has NaN, which training refuses.
        const values = Object.values(cut ? cut.values : {}).flat();
        if (cut && values.length > 0 && !values.includes(NaN)) expect(cut.values).toEqual(whole.values);
      },
    ),
    { seed: 1, numRuns: Number(process.env.WGLASDI_DAMAGE_RUNS ?? runs), endOnFailure: true },
  );
  writeFileSync(file, bytes);
}
