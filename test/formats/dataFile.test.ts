import fc from 'fast-check';
import { zipSync } from 'fflate';
import { appendFileSync, symlinkSync, truncateSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { openDataFile } from '../../src/formats/dataFile';
import { moveAxisFirst, reverseAxes, sliceFirstAxis } from '../../src/formats/ndArray';
import { encodeNpy, npyHeader, openNpy } from '../../src/formats/numpy/npy';
import { openMat5 } from '../../src/formats/matlab/mat5';
import { memorySource } from '../../src/formats/bytes/byteSource';
import { openHdf5 } from '../../src/formats/hdf5/hdf5';
import { product, range } from '../../src/numerics/vector';
import {
  cube,
  expectRefusal,
  fixture,
  fixtureBytes,
  npyOf,
  npyWith,
  readAll,
  reasons,
  saved,
  scratch,
  wave,
  withFile,
} from './support';

const counting = (shape: number[]) => ({ shape, data: new Float64Array(product(shape)).map((_, i) => i) });

it('rearranges axes as NumPy does', () => {
  const indexOf = (place: number[], shape: number[]) =>
    place.reduce((index, at, axis) => index * shape[axis] + at, 0);
  const placeOf = (index: number, shape: number[]) =>
    shape.map((length, axis) => Math.floor(index / product(shape.slice(axis + 1))) % length);
  const shapes = fc
    .array(fc.constantFrom(1, 2, 3, 35), { minLength: 1, maxLength: 5 })
    .filter((shape) => product(shape) < 4000);
  fc.assert(
    fc.property(shapes, fc.nat(), (shape, pick) => {
      const [array, axis] = [counting(shape), pick % shape.length];
      const toFront = (list: number[]) => [list[axis], ...list.filter((_, i) => i !== axis)];
      const [moved, reversed] = [moveAxisFirst(array, axis), reverseAxes(array)];
      expect([moved.shape, reversed.shape]).toEqual([toFront(shape), shape.toReversed()]);
      return array.data.every(
        (value) =>
          moved.data[indexOf(toFront(placeOf(value, shape)), moved.shape)] === value &&
          reversed.data[indexOf(placeOf(value, shape).reverse(), reversed.shape)] === value,
      );
    }),
    { seed: 1 },
  );
  expect(moveAxisFirst(wave, 0)).toBe(wave);
  expect(moveAxisFirst(wave, 2).imaginary?.[1]).toBe(-8);
});

it.each([
  ['stored.npz', 'NumPy .npz'],
  ['deflated.npz', 'NumPy .npz'],
  ['zip64.npz', 'NumPy .npz'],
  ['v5.mat', 'MATLAB v5'],
  ['v7.mat', 'MATLAB v7'],
  ['v73.mat', 'MATLAB v7.3'],
  ['plain.h5', 'HDF5'],
])('reads %s, whole and by slices in any order', (name, format) =>
  withFile(saved(fixtureBytes(name)), (file) => {
    expect(file).toMatchObject({ format, isText: false });
    for (const [name, array] of Object.entries({ cube, wave })) {
      expect(file.variables).toContainEqual({ name, shape: [2, 3, 4], isComplex: array === wave });
      for (const slice of [1, 0, 1]) expect(file.read(name, slice)).toEqual(sliceFirstAxis(array, slice));
      expect(file.read(name)).toEqual(array);
    }
    expect(() => file.read('cube', 2)).toThrow(/no slice 2/);
    expect(() => file.read('nothing')).toThrow(/no variable "nothing"/);
  }),
);

it('slices column-major arrays that are too large to keep', async () => {
  const v73 = await openHdf5(fixture('v73.mat'), Infinity, 'matlab');
  const fortran = npyOf('<c16', '2, 3, 4', encodeNpy(reverseAxes(wave)).subarray(-24 * 16), 'True');
  const variables = [...openMat5(memorySource(fixtureBytes('v7.mat'))).variables, ...v73.variables].filter(
    ({ name }) => name === 'wave',
  );
  for (const variable of [...variables, openNpy(memorySource(fortran))])
    expect(variable.read(1)).toEqual(sliceFirstAxis(wave, 1));
  v73.close?.();
});

describe('NumPy', () => {
  it.each(['version2.npy', 'version3.npy'])('reads %s', async (name) => {
    expect(await readAll(fixture(name))).toEqual({ array: cube });
  });

  it('reads every type of number, and skips the rest', () =>
    withFile(fixture('types.npz'), (file) => {
      const ordered = file.variables.filter(({ name }) => /^(little|big) /.test(name));
      expect(ordered).toHaveLength(26);
      for (const { name } of ordered)
        expect(file.read(name), name).toEqual(name.includes(' c') ? wave : cube);
      expect([file.read('longDouble'), file.read('fortranComplex')]).toEqual([cube, wave]);
      for (const name of ['halfEdges', 'longEdges'])
        expect([...file.read(name).data]).toEqual([-1.5, 2 ** -24, 65504, Infinity, -Infinity, NaN, 0]);
      expect([...file.read('flags').data, ...file.read('wide').data]).toEqual([1, 0, -(2 ** 40) - 1, -1]);
      expect(file.read('scalar')).toEqual({ shape: [], data: Float64Array.of(2.5) });
      expect(Object.keys(reasons(file))).toEqual(['objects', 'words', 'records']);
      expect(() => file.read('objects')).toThrow(/pickled.*np\.save/);
    }));

  it('round-trips real and complex arrays through .npy and .npz', () => {
    const arrays = fc.array(fc.nat(4), { maxLength: 4 }).chain((shape) => {
      const data = fc.float64Array({ minLength: product(shape), maxLength: product(shape) });
      return fc.record({ shape: fc.constant(shape), data, imaginary: fc.option(data, { nil: undefined }) });
    });
    return fc.assert(
      fc.asyncProperty(arrays, fc.constantFrom(undefined, 0 as const, 6 as const), async (array, level) => {
        const npy = encodeNpy(array);
        const bytes = level === undefined ? npy : zipSync({ 'array.npy': npy }, { level });
        expect(await readAll(saved(bytes))).toEqual({ array: { ...array } });
      }),
      { seed: 2 },
    );
  });

  it('reads a long header, and one of Python 2', async () => {
    const dictionary = `{"shape": (1L,), "fortran_order": False, "descr": "|u1"}`.padEnd(70_000);
    expect((await readAll(saved(npyWith(dictionary, Uint8Array.of(7))))).array.data).toEqual(
      Float64Array.of(7),
    );
  });

  it.each([0, 1] as const)('reads across chunks at compression level %i', (level) => {
    const array = counting([3, 100_001]);
    const npy = encodeNpy({ ...array, imaginary: array.data });
    return withFile(saved(zipSync({ 'u.npy': npy }, { level })), (file) => {
      expect(Buffer.compare(encodeNpy(file.read('u')), npy)).toBe(0);
      expect([2, 0].map((slice) => file.read('u', slice).imaginary?.[5])).toEqual([200_007, 5]);
    });
  });

  // Windows would write out the hole.
  it.skipIf(process.platform === 'win32')(
    'reads a slice from beyond 4 GB, and refuses the whole',
    async () => {
      const header = npyHeader([300_000_001, 2]);
      const path = saved(header);
      truncateSync(path, header.length + 300_000_000 * 16);
      appendFileSync(path, Float64Array.of(1, 2));
      expect(await withFile(path, (file) => file.read('array', 300_000_000).data)).toEqual(
        Float64Array.of(1, 2),
      );
      await expectRefusal(path, /too many values/);
    },
  );

  it('checks the CRC of a stored member by the time that its slices have been read', async () => {
    const bytes = fixtureBytes('stored.npz');
    bytes[bytes.indexOf('NUMPY') + 140] ^= 1;
    await withFile(saved(bytes), (file) =>
      expect(() => range(2).map((slice) => file.read('cube', slice))).toThrow(/checksum/),
    );
  });
});

describe('MATLAB', () => {
  it.each(['v5.mat', 'v7.mat', 'v73.mat'])(
    'reads the fields of structs in %s, and says what it skips',
    (name) =>
      withFile(fixture(name), (file) => {
        expect(file.read('run.dt')).toEqual({ shape: [1, 1], data: Float64Array.of(0.5) });
        expect(reasons(file)).toMatchObject({
          'run.label': expect.stringMatching(/text/),
          cells: expect.stringMatching(/cell array/),
          sparse: expect.stringMatching(/sparse/),
          empty: expect.stringMatching(/empty/),
        });
        expect(JSON.stringify([file.variables, file.skipped])).not.toMatch(/#refs#|sparse\.data/);
        if (name === 'v73.mat') return;
        expect([file.read('run.grid.cube'), file.read('narrow')]).toEqual([cube, cube]);
        expect(file.read('flags').data).toEqual(Float64Array.of(1, 0));
        expect(reasons(file).runs).toMatch(/array of structs/);
      }),
  );

  it('refuses a stream that inflates to more than its variable', async () => {
    const v5 = fixtureBytes('v5.mat');
    const stream = deflateSync(
      Buffer.concat([v5.subarray(128, 136 + v5.readUInt32LE(132)), Buffer.alloc(1e6)]),
    );
    const tag = new Uint8Array(Uint32Array.of(15, stream.length).buffer);
    await expectRefusal(saved(Buffer.concat([v5.subarray(0, 128), tag, stream])), /longer than declared/);
  });
});

describe('HDF5', () => {
  it('reads groups, filters, scalars and either byte order', async () => {
    expect(await readAll(saved(fixtureBytes('plain.h5'), 'données de l’été.h5'))).toEqual({
      cube,
      wave,
      flags: { shape: [2], data: Float64Array.of(1, 0) },
      scalar: { shape: [], data: Float64Array.of(2.5) },
      'types/big': cube,
      'types/bigWave': wave,
      'types/half': cube,
      'types/long': cube,
      'été/deep/zipped': cube,
    });
  });

  it.skipIf(process.platform === 'win32')('opens a symbolic link', async () => {
    symlinkSync(saved(fixtureBytes('plain.h5')), scratch('link'));
    expect((await readAll(scratch('link'))).cube).toEqual(cube);
  });

  it('follows nothing into other files, or round in circles', () =>
    withFile(fixture('links.h5'), (file) => {
      expect(file.variables.map(({ name }) => name)).toEqual(['alias', 'group/cube']);
      expect(file.read('alias')).toEqual(cube);
      expect(reasons(file)).toEqual({
        broken: expect.stringMatching(/link to nothing/),
        external: expect.stringMatching(/other files/),
        throughExternal: expect.stringMatching(/other file/),
        outside: expect.stringMatching(/other files/),
        groupAlias: expect.stringMatching(/link to the group/),
        virtual: expect.stringMatching(/virtual/),
        lzf: expect.stringMatching(/"lzf".*gzip/),
        unwritten: expect.stringMatching(/never written/),
      });
    }));

  it('reads a large slice block by block, and refuses the whole', () =>
    withFile(fixture('vast.h5'), (file) => {
      const { shape, data } = file.read('vast', 99);
      expect([shape, data.lastIndexOf(1), data.indexOf(2)]).toEqual([[3, 3e6], 0, 9e6 - 1]);
      expect(() => file.read('vast')).toThrow(/too many values/);
    }));
});

it.each([
  ['an empty file', new Uint8Array(), /empty/],
  ['noise', Uint8Array.from(range(99)), /not a NumPy, MATLAB, HDF5 or text file/],
  ['an object array', fixtureBytes('objects.npy'), /pickled.*np\.save/],
  ['a pickle', fixtureBytes('pickled.pkl'), /pickle.*np\.save/],
  ['a PyTorch file', zipSync({ 'archive/data.pkl': Uint8Array.of(1) }), /PyTorch/],
  ['a workbook', zipSync({ '[Content_Types].xml': Uint8Array.of(1) }), /Save it as CSV/],
  ['MATLAB v4', fixtureBytes('v4.mat'), /v4/],
  ['a cut HDF5 file', fixtureBytes('plain.h5').subarray(0, 9000), /cut short/],
  ['a shape that the file cannot hold', npyOf('<f8', '100000, 100000'), /cut short/],
  ['an infinite shape', npyOf('<f8', `0, ${'9'.repeat(400)}`), /impossible/],
  ['an endless header', npyWith(' '.repeat(2e6)), /too many bytes/],
  ['quadruple precision', npyOf('<f16', '1,', Buffer.from('ff3f'.padStart(32, '0'), 'hex')), /long doubles/],
])('refuses %s', (_, bytes, message) => expectRefusal(saved(bytes), message));

it('refuses a folder, and lets the errors of the file system through', async () => {
  await expectRefusal(scratch(), /folder/);
  await expect(openDataFile(scratch('missing'))).rejects.toMatchObject({ code: 'ENOENT' });
});
