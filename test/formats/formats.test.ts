import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { decodeArchive, encodeArchive } from '../../src/formats/numpy/archive';
import { parseJson, stringifyJson } from '../../src/formats/json';
import { FormatError } from '../../src/formats/formatError';
import { decodeNpy, encodeNpy } from '../../src/formats/numpy/npy';
import { product, range } from '../../src/numerics/vector';
import { randomMatrix } from '../support/helpers';

describe('.npy', () => {
  const good = encodeNpy({ shape: [2, 3], data: randomMatrix(2, 3).data });

  it('round-trips any shape and value, with the data aligned as NumPy aligns it', () => {
    const arrays = fc.array(fc.nat(4), { maxLength: 4 }).chain((shape) =>
      fc.record({
        shape: fc.constant(shape),
        data: fc.float64Array({ minLength: product(shape), maxLength: product(shape) }),
      }),
    );
    fc.assert(
      fc.property(arrays, (array) => {
        expect(decodeNpy(encodeNpy(array))).toEqual({ ...array });
        expect((encodeNpy(array).length - array.data.byteLength) % 64).toBe(0);
      }),
      { seed: 1 },
    );
  });

  // Both hold np.arange(24).reshape(2, 3, 4), as NumPy saved it.
  it.each(['fortranBigEndian', 'int16'])("reads NumPy's %s file", (name) => {
    expect(decodeNpy(readFileSync(`test/fixtures/${name}.npy`))).toEqual({
      shape: [2, 3, 4],
      data: Float64Array.from(range(24)),
    });
  });

  it('refuses a cut file, and pickled objects', () => {
    expect(() => decodeNpy(good.subarray(0, good.length - 1))).toThrow(/cut short/);
    expect(() =>
      decodeNpy(Buffer.from(Buffer.from(good).toString('latin1').replace("'<f8'", "'|O' "), 'latin1')),
    ).toThrow(/type "O"/);
  });

  it('reads or refuses every mutation, and never crashes', () => {
    fc.assert(
      fc.property(fc.nat(good.length - 1), fc.nat(255), fc.nat(good.length), (at, byte, length) => {
        try {
          const { shape, data } = decodeNpy(
            Uint8Array.from(good)
              .with(at, byte)
              .subarray(0, length < 60 ? length : undefined),
          );
          return data.length === product(shape);
        } catch (error) {
          return error instanceof FormatError;
        }
      }),
      { seed: 2, numRuns: 2000 },
    );
  });
});

it('JSON keeps diverged numbers, and text that looks like them', () => {
  const value = { loss: [NaN, Infinity, -Infinity, 1], name: 'NaN' };
  expect(parseJson(stringifyJson(value))).toEqual(value);
});

it('an archive keeps a tree of vectors and matrices', () => {
  const tree = {
    layers: [{ weights: randomMatrix(3, 2) }],
    times: Float64Array.of(1, 2),
    penalty: null,
    error: Infinity,
    name: 'é',
  };
  expect(decodeArchive(encodeArchive(tree))).toEqual(tree);
});
