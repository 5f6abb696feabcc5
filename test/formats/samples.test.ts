// Files that other people's MATLAB, NumPy and h5py wrote.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { PUBLIC_SAMPLES } from '../support/publicSamples';
import { readAll } from './support';

const sample = (name: string) => readAll(join(PUBLIC_SAMPLES, name));
const sum = (values: Float64Array) => values.reduce((total, value) => total + value, 0);

describe.skipIf(!PUBLIC_SAMPLES)('public samples', () => {
  it.each([
    ['burgers_shock.mat', 'usol', [256, 100], [64, 50], 0.5949461680698681],
    ['burgers.mat', 'usol', [256, 101], [100, 50], 0.30087193476341956],
    ['heat_90.npy', 'array', [441, 100], [220, 7], -0.0065859917358983494],
    ['data_driven_heat.h5', 'snapshots', [200, 627], [100, 300], 1.6145237288099188],
    ['test3dmatrix_7.4_GLNX86.mat', 'test3dmatrix', [2, 3, 4], [1, 2, 0], 6],
    ['test3dmatrix_6.1_SOL2.mat', 'test3dmatrix', [2, 3, 4], [1, 2, 0], 6],
  ])('%s has its known value', async (file, name, shape, place, value) => {
    const array = (await sample(file))[name];
    expect(array.shape).toEqual(shape);
    expect(array.data[place.reduce((index, at, axis) => index * shape[axis] + at, 0)]).toBe(value);
  });

  it.each([
    ['NLS.mat', 'uu', [256, 201], 29989.473907],
    ['testmatrix_7.4_GLNX86.mat', 'testmatrix', [3, 5], 20],
    ['testhdf5_7.4_GLNX86.mat', 'testdouble', [1, 9], 28.27433388230814],
  ])('%s has its known sum of magnitudes', async (file, name, shape, total) => {
    const array = (await sample(file))[name];
    expect(array.shape).toEqual(shape);
    expect(sum(array.data.map((value, i) => Math.hypot(value, array.imaginary?.[i] ?? 0)))).toBeCloseTo(
      total,
      5,
    );
  });

  it('lists every variable, and the fields of a struct', async () => {
    expect(Object.keys(await sample('testmulti_7.4_GLNX86.mat'))).toEqual(['a', 'theta']);
    expect(Object.keys(await sample('teststruct_7.4_GLNX86.mat'))).toEqual([
      'teststruct.doublefield',
      'teststruct.complexfield',
    ]);
  });
});
