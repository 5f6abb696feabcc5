import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { decodeArchive, encodeArchive } from '../../src/formats/numpy/archive';
import { FormatError } from '../../src/formats/formatError';
import { LIMITS } from '../../src/formats/limits';
import { encodeNpy } from '../../src/formats/numpy/npy';
import { product } from '../../src/numerics/vector';
import { cube, expectRefusal, fixture, fixtureBytes, npyOf, readAll, saved } from './support';

const RUNS = Number(process.env.WGLASDI_DAMAGE_RUNS ?? 25);
const CHECKSUMMED = ['stored.npz', 'deflated.npz', 'zip64.npz', 'types.npz', 'v7.mat'];
const FILES = [...CHECKSUMMED, 'version2.npy', 'objects.npy', 'v5.mat', 'v73.mat', 'plain.h5', 'links.h5'];

/** No arrays if the file is refused. Any other exception, or a misshapen array, fails the test. */
async function readOrRefuse(bytes: Uint8Array) {
  const arrays = await readAll(saved(bytes, 'damaged')).catch((error: unknown) => {
    if (!(error instanceof FormatError)) throw error;
    expect(error.message).toMatch(/^[a-z"\d].*\.$/s);
  });
  for (const { shape, data, imaginary } of Object.values(arrays ?? {}))
    expect([data.length, (imaginary ?? data).length]).toEqual([product(shape), product(shape)]);
  return arrays;
}

const mutationsOf = (bytes: Uint8Array) =>
  fc
    .array(fc.noBias(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255))), {
      minLength: 1,
      maxLength: Math.ceil(bytes.length / 2000),
    })
    .map((changes) =>
      changes.reduce((changed, [at, byte]) => changed.with(at, byte), Uint8Array.from(bytes)),
    );

describe.each(FILES)('%s', (name) => {
  const bytes = fixtureBytes(name);

  it('is never taken for whole when it is cut', async () => {
    const whole = await readOrRefuse(bytes);
    await fc.assert(
      fc.asyncProperty(fc.nat(bytes.length - 1), async (length) => {
        const arrays = await readOrRefuse(bytes.subarray(0, length));
        if (!arrays) return;
        // Nothing marks the end of a v5 or v7 file, so a cut between two variables only loses the later ones.
        expect(name).toMatch(/^v[57]\.mat$/);
        expect(whole).toMatchObject(arrays);
      }),
      { seed: 1, numRuns: RUNS },
    );
  });

  it('is read or refused when bytes are changed', async () => {
    const whole = CHECKSUMMED.includes(name) ? await readAll(fixture(name)) : undefined;
    await fc.assert(
      fc.asyncProperty(mutationsOf(bytes), async (changed) => {
        const arrays = await readOrRefuse(changed);
        if (whole && arrays) expect(whole).toMatchObject(arrays);
      }),
      { seed: 2, numRuns: RUNS, endOnFailure: true },
    );
    // The damage must not outlast its file.
    if (name === 'plain.h5') expect((await readAll(fixture(name))).cube).toEqual(cube);
  });
});

it('the HDF5 library is stopped when damage sends it in circles, and then replaced', async () => {
  const bytes = fixtureBytes('plain.h5');
  // The first free block of the root's heap is made to name itself as the next.
  const heap = bytes.indexOf('HEAP');
  const [free, start] = [bytes.readUInt32LE(heap + 16), bytes.readUInt32LE(heap + 24)];
  bytes.writeUInt32LE(free, start + free);
  const { hdf5Seconds } = LIMITS;
  LIMITS.hdf5Seconds = 0.2;
  await expectRefusal(saved(bytes), /did not end/).finally(() => (LIMITS.hdf5Seconds = hdf5Seconds));
  expect((await readAll(fixture('plain.h5'))).cube).toEqual(cube);
});

it('changed text is read or refused', () => {
  const text = strToU8('# made by hand\nRun\n,"Time (s)",u,v\n,s,m,1\n0,0.0,1.5e3,-2\n1,0.1,nan,1.0D+00\n');
  return fc.assert(
    fc.asyncProperty(mutationsOf(text), fc.nat(2 * text.length), async (changed, length) => {
      await readOrRefuse(changed.subarray(0, length));
    }),
    { seed: 3, numRuns: 5 * RUNS },
  );
});

describe('an archive', () => {
  const archiveOf = (array: Uint8Array, tree = '{"u": {"$array": "u"}}') =>
    zipSync({ 'tree.json': strToU8(tree), 'u.npy': array });

  it('is read unchanged or refused', () => {
    const tree = { name: 'a', times: Float64Array.of(1, 2, 3) };
    fc.assert(
      fc.property(mutationsOf(encodeArchive(tree)), (changed) => {
        try {
          expect(decodeArchive(changed)).toEqual(tree);
        } catch (error) {
          if (!(error instanceof FormatError)) throw error;
        }
      }),
      { seed: 4, numRuns: 10 * RUNS },
    );
  });

  it.each([
    [4e9, /too many bytes/],
    [1e9, /cut short/],
    [1000, /longer than declared|cut short/],
  ])('is refused if a member of a megabyte declares %i bytes', (size, message) => {
    const bytes = Buffer.from(archiveOf(encodeNpy({ shape: [125_000], data: new Float64Array(125_000) })));
    bytes.writeUInt32LE(size, bytes.lastIndexOf('PK\x01\x02') + 24);
    expect(() => decodeArchive(bytes)).toThrow(message);
  });

  it('is refused for a nonsense shape or tree', () => {
    expect(() => decodeArchive(archiveOf(npyOf('<f8', `0, ${'9'.repeat(400)}`)))).toThrow(/impossible/);
    expect(() => decodeArchive(archiveOf(encodeNpy(cube)))).toThrow(/vector or matrix/);
    for (const depth of [100, 100_000])
      expect(() => decodeArchive(archiveOf(encodeNpy(cube), '['.repeat(depth) + ']'.repeat(depth)))).toThrow(
        FormatError,
      );
  });
});
