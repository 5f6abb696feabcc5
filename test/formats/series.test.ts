// What holds for every format.
import fc from 'fast-check';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/config/inputError';
import { decodeText } from '../../src/formats/text/text';
import { memorySource } from '../../src/formats/bytes/byteSource';
import { READERS } from '../../src/formats/readers';
import * as make from '../support/solverFiles';
import { expectBar, read, saved } from './seriesSupport';
import { fixture } from './support';

const RUNS = Number(process.env.WGLASDI_DAMAGE_RUNS ?? 25);
const ENCODINGS: make.VtkEncoding[] = [
  {},
  { format: 'binary' },
  { format: 'binary', compressor: 'ZLib', isWide: true },
  { format: 'raw', isBig: true, isWide: true },
  { format: 'raw', compressor: 'LZ4' },
  { format: 'base64', compressor: 'ZLib', isBig: true },
];
const SERIES: [string, (model: make.Bar) => make.Files][] = [
  ...ENCODINGS.map((encoding): any => [
    `.pvd ${JSON.stringify(encoding)}`,
    (model) => make.pvd(model, encoding),
  ]),
  ['.series of .pvtu', make.parallelSeries],
  ['legacy text', (model) => make.legacySeries(model, false, false)],
  ['legacy binary 5.1', (model) => make.legacySeries(model, true, true)],
  ['XDMF', make.xdmf],
  ...[1, 2, 5].map((version): any => [`Exodus in CDF-${version}`, (model) => make.exodus(model, version)]),
  ...(['ascii', 'binary', 'gzip'] as const).map((format): any => [
    `OpenFOAM ${format}`,
    (model) => make.foamDomain(model, format),
  ]),
  ['OpenFOAM decomposed', make.decomposed],
  ['OpenFOAM meshed in parallel', (model) => make.decomposed(model, { hasWholeMesh: false })],
  ['OpenFOAM collated', (model) => make.decomposed(model, { isCollated: true })],
];

/** Undefined if it is refused, which must be as bad input that names a file. */
const readOrRefuse = (path: string) =>
  read(path).catch((error) => {
    if (!(error instanceof InputError)) throw error;
    expect(error.mistakes[0].source).toBeTruthy();
  });

describe.each(SERIES)('%s', (_, filesOf) => {
  it('gives back the mesh, the times and the values', () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 4 }),
        fc.integer({ min: 2, max: 4 }),
        fc.double({ min: 0, max: 1e30, noNaN: true }),
        (cells, steps, k) => {
          const model = make.bar({ cells, steps, k });
          return expectBar(saved(filesOf(model)), model);
        },
      ),
      { seed: 1, numRuns: 4 },
    ));

  const files = filesOf(make.bar());
  const damage = (
    change: (bytes: Buffer, at: number, byte: number) => Uint8Array,
    check: (found: any) => void,
  ) => {
    const folder = saved(files);
    return fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...Object.keys(files)),
        fc.noBias(fc.nat()),
        fc.oneof(fc.nat(255), fc.integer({ min: 45, max: 57 })),
        async (name, at, byte) => {
          const bytes = Buffer.from(files[name]);
          writeFileSync(join(folder, name), change(bytes, at % bytes.length, byte));
          try {
            check(await readOrRefuse(folder));
          } finally {
            writeFileSync(join(folder, name), bytes);
          }
        },
      ),
      { seed: 2, numRuns: RUNS },
    );
  };

  it('is refused or unharmed when a file is cut short', async () => {
    const whole = await read(saved(files));
    // A cut inside the last number of a text cannot be seen. One between its fields makes a time that lacks some.
    await damage(
      (bytes, at) => bytes.subarray(0, Math.min(at, bytes.length - 25)),
      (found) =>
        found && expect(found.data).toEqual(whole.data.subarray(found.origin.notes ? whole.columns : 0)),
    );
  });

  it('is refused or read when a byte is changed', () =>
    damage(
      (bytes, at, byte) => bytes.with(at, byte),
      (found) => found && expect(found.data.length).toBe(found.rows * found.columns),
    ));
});

it('has a file for every reader of the table, which lists arrays of the shapes that it then reads', async () => {
  const model = make.bar();
  const paths = [
    ...['version2.npy', 'stored.npz', 'v7.mat', 'v73.mat', 'plain.h5'].map(fixture),
    join(saved(make.exodus(model)), 'out.exo'),
    ...['out.pvd', 'out_0.vtu'].map((name) => join(saved(make.pvd(model)), name)),
    join(saved(make.xdmf(model)), 'out.xdmf'),
    join(saved(make.frd(model)), 'out.frd'),
    join(saved(make.ensight(model)), 'out.case'),
    join(saved({ text: '1,2\n3,4' }), 'text'),
  ];
  for (const [k, reader] of READERS.entries()) {
    const bytes = readFileSync(paths[k]);
    const source = { ...memorySource(bytes), size: statSync(paths[k]).size };
    const file = {
      path: paths[k],
      source,
      head: bytes.toString('latin1', 0, 4096),
      text: decodeText(bytes.subarray(0, 4096)),
    };
    expect(READERS.find((one) => one.recognises(file)).name).toBe(reader.name);
    const contents = await reader.open(file);
    expect(contents.variables.length).toBeGreaterThan(0);
    for (const variable of contents.variables) expect(variable.read().shape).toEqual(variable.shape);
    contents.close?.();
  }
});
