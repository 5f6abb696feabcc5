// The FMU's runtime, compiled from the sources that the FMU carries, under the address and undefined-behaviour sanitisers.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import { compileHost, runHost, unpackFmu } from '../../scripts/fmuHost';
import { exportRun } from '../../src/analysis/exportRun';
import { guidOf } from '../../src/export/fmu/resource';
import { Random } from '../../src/numerics/random';
import { linspace, range } from '../../src/numerics/vector';
import { wglasdi } from '../support/cli';
import { writeDrivenStudy } from '../support/drivenStudy';
import { askPython, fmpy, hasCompiler } from '../support/exports';
import { expectClose, scratchFolder } from '../support/helpers';
import { npy, trained, writeStudy } from '../support/studies';

const scratch = scratchFolder();
const SANITISED = ['-fsanitize=address,undefined', '-fno-sanitize-recover=all'];

describe.skipIf(!hasCompiler)('a driven FMU', () => {
  let run, rom, fmu, host;
  const [K, LOAD, PEAK, ERROR, OUTSIDE] = [0, 1, 2, 5, 6];
  const begun = (k, instance = 0, { guid, uri } = fmu) => [
    `new ${instance} ${guid} ${uri}`,
    `set ${instance} ${K} ${k}`,
    `set ${instance} ${LOAD} 1`,
    `begin ${instance} 0`,
  ];

  beforeAll(async () => {
    ({ run, rom } = await trained(
      writeDrivenStudy(scratch('driven'), 0, { dynamics: { degree: 1 }, autoencoder: { latent: 2 } }),
    ));
    expect(wglasdi('export', run.path, '--out', scratch('new', '2 cells.fmu')).stdout).toMatch(
      /holds a binary for Linux.*C sources/,
    );
    fmu = unpackFmu(scratch('new', '2 cells.fmu'), scratch('unpacked 100%'));
    execFileSync('cc', [
      ...SANITISED,
      '-std=c99',
      '-Wall',
      '-Werror',
      '-shared',
      '-fPIC',
      '-o',
      scratch('own.so'),
      `${fmu.folder}/sources/fmu.c`,
      '-lm',
    ]);
    host = [compileHost(scratch('host'), ...SANITISED), scratch('own.so')];
  });

  it('keeps names, units and ranges', () => {
    expect(fmu.names).toEqual(['k', 'load', 'peak', 'mean', 'tip', 'estimatedError', 'outsideTraining']);
    expect(fmu.files).toContain('binaries/linux64/rom_2_cells.so');
    expect(readFileSync(`${fmu.folder}/modelDescription.xml`, 'utf8')).toMatch(
      /name="k".*"parameter".*\s+<Real unit="1\/s" min="1" max="2" start="1.5"\/>[^]*"input".*\s+<Real unit="W" min="0\./,
    );
  });

  it('takes steps of any length in two instances at once, and inputs with a slope', () => {
    const times = [0, 0.013, 0.5, 0.51, 3];
    const steps = times
      .slice(1)
      .flatMap((time, n) => [
        ...[`set 1 ${LOAD} ${1 + times[n] / 4}`, `slope 1 ${LOAD} 0.25`],
        ...[0, 1].flatMap((k) => [`step ${k} ${times[n]} ${time - times[n]}`, `get ${k} ${PEAK}`]),
      ]);
    const { statuses, values } = runHost(host, [
      ...begun(1.2),
      ...begun(1.9, 1),
      ...steps,
      'free 0',
      'free 1',
    ]);
    expect(new Set(statuses)).toEqual(new Set([0]));
    const [held, rising] = [
      [1.2, 1],
      [1.9, 1.75],
    ].map(
      ([k, end]) =>
        rom.outputs({ k }, { inputs: { times: [0, 3], values: { load: [1, end] } }, times: times.slice(1) })
          .peak,
    );
    expectClose(
      values,
      held.flatMap((value, n) => [value, rising[n]]),
      1e-8,
    );
  });

  it('goes back to a saved state or to its start, and says when it is outside its training', () => {
    const reading = [PEAK, ERROR, OUTSIDE].map((reference) => `get 0 ${reference}`);
    const [first, wild] = [
      ['step 0 0 1', ...reading],
      [`set 0 ${LOAD} 9`, 'step 0 1 5', ...reading],
    ];
    const { values } = runHost(host, [
      ...begun(1.5),
      ...first,
      'save 0',
      ...wild,
      'restore 0',
      ...reading,
      'reset 0',
      ...begun(1.5).slice(1),
      ...first,
      'free 0',
    ]);
    expect(values.slice(6)).toEqual([...values.slice(0, 3), ...values.slice(0, 3)]);
    expect([values[2], values[5], values[3] > 304, values[1] > 0 && values[1] < 0.01]).toEqual([
      0,
      1,
      true,
      true,
    ]);
  });

  it('answers a wrong call with an error', () => {
    const wrong = [
      'step 0 0 -1',
      `set 0 ${LOAD} nan`,
      `set 0 ${PEAK} 1`,
      'get 0 99',
      `slope 0 ${K} 1`,
      'restore 0',
    ];
    const { statuses } = runHost(host, [...begun(1.5), ...wrong, 'step 0 0 1', 'free 0']);
    expect(statuses.slice(4, -1).map(Boolean)).toEqual([...wrong.map(() => true), false]);
  });

  it('refuses a damaged resource, and survives one whose hash fits', () => {
    const [sound, random] = [readFileSync(`${fmu.folder}/resources/model.bin`), new Random(0, 'damage')];
    const damaged = range(150).map((k) => {
      const [bytes, place] = [Buffer.from(sound), 4 * Math.floor((random.uniform() * sound.length) / 4)];
      if (k % 10 > 0)
        bytes.writeUInt32LE((bytes.readUInt32LE(place) + [1, 3, 2 ** 32 - 1, 2 ** 31][k % 4]) >>> 0, place);
      const own = k % 10 > 0 ? bytes : bytes.subarray(0, place * Number(k > 0));
      mkdirSync(scratch(`damaged${k}`));
      writeFileSync(scratch(`damaged${k}`, 'model.bin'), own);
      return { guid: guidOf(own), uri: pathToFileURL(scratch(`damaged${k}`)).href };
    });
    const { statuses, log } = runHost(
      host,
      [...damaged, { uri: 'file:///no/such/folder' }].map(({ uri }) => `new 0 ${fmu.guid} ${uri}`),
    );
    expect(new Set(statuses)).toEqual(new Set([3]));
    expect(log).toMatch(/is damaged[^]*cannot be read/);
    const forged = runHost(
      host,
      damaged.flatMap((one) => [...begun(1.5, 0, one), 'step 0 0 0.1', `get 0 ${PEAK}`, 'free 0']),
    );
    expect(forged.statuses).toHaveLength(7 * damaged.length);
    expect(new Set(forged.statuses)).toEqual(new Set([0, 3]));
  });

  it('is not written without outputs, and shows how to add one', () => {
    expect(() => exportRun(run, scratch('none.fmu'), '.', { outputs: {} })).toThrow(
      '"outputs": { "peak": { "field": "T", "space": "max" } }',
    );
  });
});

describe('a steady FMU of a large field with a category', () => {
  const NODES = Array.from(linspace(0, 1, 30_000));
  const field = ({ place, metal }) =>
    NODES.map(
      (x) => (metal === 'a<b' ? 1 : 2) * (1 + Math.sin(2 * x + place) + 0.3 * Math.cos(5 * x) * place),
    );
  let run, rom;

  beforeAll(async () => {
    const points = ['a<b', 'c "d"'].flatMap((metal) =>
      [0, 0.25, 0.5, 0.75, 1].map((place) => ({ place, metal })),
    );
    const outputs = { peak: { field: 'u', space: 'max' }, mean: { field: 'u', space: 'mean' } };
    const [rows, files] = [
      points.map((point, k) => ({ file: `${k}.npy`, ...point })),
      points.map((point, k) => [`${k}.npy`, npy(field(point))]),
    ];
    ({ run, rom } = await trained(
      writeStudy(scratch('steady'), rows, Object.fromEntries(files), { steady: true }, { outputs }),
    ));
  });

  it('keeps few of the nodes, and loses nothing by that', () => {
    expect(exportRun(run, scratch('steady.fmu'), '.').warnings).toEqual([]);
    const { folder } = unpackFmu(scratch('steady.fmu'), scratch('steady unpacked'));
    expect(readFileSync(`${folder}/resources/model.bin`).length).toBeLessThan(8 * NODES.length);
  });

  it.skipIf(!fmpy)('takes its parameters as inputs in FMPy', () => {
    const said = askPython(
      scratch(),
      `from fmpy import simulate_fmu
from fmpy.validation import validate_fmu
signal = np.array([(0, 0.1, 2), (1, 1.3, 2)], dtype=[("time", float), ("place", float), ("metal", np.int32)])
result = simulate_fmu("steady.fmu", output_interval=0.25, input=signal)
said = {"problems": validate_fmu("steady.fmu"), **{key: result[key] for key in result.dtype.names}}`,
      {},
      fmpy,
    );
    expect([said.problems, said.outsideTraining.slice(0, 4)]).toEqual([[], [false, false, false, false]]);
    // An output follows the input that was set before the step.
    expectClose(
      [said.peak[2], said.mean[2]],
      Object.values(rom.outputs({ place: 0.4, metal: 'c "d"' })),
      1e-4,
    );
    expect(said.estimatedError[2]).toBeCloseTo(rom.assess({ place: 0.4, metal: 'c "d"' }).estimate.error, 6);
  });
});
