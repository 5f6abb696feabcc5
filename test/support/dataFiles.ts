import { zipSync } from 'fflate';
import { writeFileSync } from 'node:fs';
import { encodeNpy } from '../../src/formats/numpy/npy';
import { product, range } from '../../src/numerics/vector';
import { withDataFile } from '../../src/problems/files/withDataFile';

/** An array whose value at each flat index is given. */
export const arrayOf = (shape, value: any = (i) => 1 + Math.sin(i / 50) / 2) => ({
  shape,
  data: Float64Array.from(range(product(shape)), value),
});

export function writeNpz(path, arrays) {
  const members = Object.entries<any>(arrays).map(([name, array]) => [`${name}.npy`, encodeNpy(array)]);
  writeFileSync(path, zipSync(Object.fromEntries(members)));
  return path;
}

export const readArrays = (path): Promise<any> =>
  withDataFile(path, (file) => Object.fromEntries(file.variables.map(({ name }) => [name, file.read(name)])));
