import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { beforeAll, describe, expect, it } from 'vitest';
import { InputError } from '../../src/config/inputError';
import { decodeArchive, encodeArchive } from '../../src/formats/numpy/archive';
import { decodeNpy } from '../../src/formats/numpy/npy';
import { Random } from '../../src/numerics/random';
import { range } from '../../src/numerics/vector';
import { RUN_FORMAT } from '../../src/runs/records';
import { RunFolder } from '../../src/runs/runFolder';
import { readModel } from '../../src/runs/storedModels';
import { CLI, cliJson, wglasdi } from '../support/cli';
import { expectClose, scratchFolder, SMALL_CONFIG } from '../support/helpers';

const scratch = scratchFolder();
const trainInto = (name) => ['train', scratch('x.wglasdi.json'), '--out', scratch(name)];
const expectSameAsUndisturbed = (name) => {
  for (const file of ['model.npz', 'estimates.json', 'losses.jsonl', 'rounds.json'])
    expect(readFileSync(scratch(name, file)).equals(readFileSync(scratch('undisturbed', file))), file).toBe(
      true,
    );
};

/** Resolves once the trainer has said something that matches, or has ended. */
async function startUntil(args, pattern) {
  const child = spawn(process.execPath, [CLI, ...args]);
  const exit = once(child, 'exit');
  await Promise.race([
    exit,
    new Promise((seen) => child.stderr.on('data', (text) => pattern.test(String(text)) && seen(undefined))),
  ]);
  return { child, exit };
}

describe.skipIf(process.platform === 'win32')('a run gives the same model', () => {
  let seconds;
  beforeAll(() => {
    const brief = { sampling: { type: 'greedy', samples: 6 }, training: { epochs: 40, epochsPerRound: 20 } };
    writeFileSync(scratch('x.wglasdi.json'), JSON.stringify({ ...SMALL_CONFIG, ...brief }));
    ({ seconds } = cliJson(...trainInto('undisturbed')));
  });

  it('after Ctrl-C', async () => {
    const { child, exit } = await startUntil(trainInto('stopped'), /Sample 5/);
    child.kill('SIGINT');
    expect((await exit)[0]).toBe(130);
    cliJson(...trainInto('stopped'), '--resume');
    expectSameAsUndisturbed('stopped');
  });

  it('after SIGKILL at four moments', async () => {
    const [name, random] = ['killed', new Random(0, 'moments')];
    for (let kills = 0; kills < 4; kills++) {
      const { child, exit } = await startUntil(
        [...trainInto(name), ...(kills > 0 ? ['--resume'] : [])],
        /Training|Resuming/,
      );
      await setTimeout(600 * seconds * random.uniform());
      child.kill('SIGKILL');
      expect([0, null]).toContain((await exit)[0]);
    }
    cliJson(...trainInto(name), '--resume');
    expectSameAsUndisturbed(name);
    expect(readdirSync(scratch(name)).sort()).toEqual(readdirSync(scratch('undisturbed')).sort());
  });

  it('when a second trainer is turned away', async () => {
    const { child, exit } = await startUntil(trainInto('busy'), /Training/);
    child.kill('SIGSTOP');
    const second = wglasdi(...trainInto('busy'), '--resume');
    child.kill('SIGCONT');
    expect(second).toMatchObject({ status: 2, stderr: expect.stringContaining(`process ${child.pid} on`) });
    expect((await exit)[0]).toBe(0);
    expectSameAsUndisturbed('busy');
  });

  // A small file system of our own, in a mount namespace that ends with the script.
  const canMount = spawnSync('unshare', ['--mount', 'mount', '-t', 'tmpfs', 'none', scratch()]).status === 0;
  it.skipIf(!canMount).each([12, 160])('after a disk of %i kB filled up', (kilobytes) => {
    const [disk, copy] = [`disk ${kilobytes}`, `copy ${kilobytes}`];
    mkdirSync(scratch(disk));
    const script = `disk=$1 copy=$2; shift 2; mount -t tmpfs -o size=${kilobytes}k none "$disk"; "$@"; status=$?; cp -r "$disk" "$copy"; exit $status`;
    const full = spawnSync(
      'unshare',
      [
        '--mount',
        'sh',
        '-c',
        script,
        'sh',
        scratch(disk),
        scratch(copy),
        process.execPath,
        CLI,
        ...trainInto(disk),
      ],
      { encoding: 'utf8' },
    );
    expect(full).toMatchObject({ status: 1, stderr: expect.stringContaining('error: The disk is full') });
    expect(full.stderr).not.toMatch(/^\s+at /m);
    cliJson(...trainInto(copy), '--resume');
    expectSameAsUndisturbed(copy);
  });
});

describe.each(range(RUN_FORMAT).map((k) => k + 1))('the stored run of format %i', (format) => {
  const STORED = `test/fixtures/run-format-${format}`;
  const copied = (name) => (
    cpSync(`${STORED}/run`, scratch(name + format), { recursive: true }),
    scratch(name + format)
  );
  const predict = (run) =>
    wglasdi('predict', run, '--param', 'a=0.82', '--param', 'w=0.95', '--out', scratch('p.npy'));

  it('still opens, predicts what it did, and can be trained further', () => {
    const run = copied('stored');
    expect(predict(run).status).toBe(0);
    expectClose(
      decodeNpy(readFileSync(scratch('p.npy'))).data,
      decodeNpy(readFileSync(`${STORED}/predicted.npy`)).data,
      1e-6,
    );
    expect(cliJson('compare', run).runs[0].maxError).toBeCloseTo(cliJson('evaluate', run).maxError, 6);
    expect(
      cliJson(
        'train',
        `${STORED}/small.wglasdi.json`,
        '--out',
        run,
        '--resume',
        '--set',
        'sampling.samples=6',
      ).samples,
    ).toHaveLength(6);
  });

  it('is refused, not misread, with any of its model cut or changed', () => {
    const run = new RunFolder(copied('mutated'));
    const [bytes, random, intact] = [
      readFileSync(run.file('model.npz')),
      new Random(0, 'damage'),
      readModel(run),
    ];
    for (let trial = 0; trial < 100; trial++) {
      const at = Math.floor(bytes.length * random.uniform());
      writeFileSync(
        run.file('model.npz'),
        trial % 2 ? bytes.subarray(0, at) : Uint8Array.from(bytes).with(at, bytes[at] ^ 0x55),
      );
      try {
        expect(readModel(run)).toEqual(intact);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }
    const model: any = decodeArchive(bytes);
    (model.surrogate?.ode ?? model).library.degree = 3;
    writeFileSync(run.file('model.npz'), encodeArchive(model));
    expect(() => readModel(run)).toThrow(/model\.npz: .*damaged \("surrogate\.ode"/);
  });

  it.skipIf(process.platform === 'win32')('is not followed through links that lead out of it', () => {
    const run = copied('linked');
    mkdirSync(scratch(`outside ${format}`));
    symlinkSync(scratch(`outside ${format}`), `${run}/export`);
    expect([wglasdi('export', run).status, readdirSync(scratch(`outside ${format}`))]).toEqual([2, []]);
    cpSync(`${run}/model.npz`, scratch(`outside ${format}`, 'model.npz'));
    rmSync(`${run}/model.npz`);
    symlinkSync(scratch(`outside ${format}`, 'model.npz'), `${run}/model.npz`);
    expect(predict(run)).toMatchObject({ status: 2, stderr: expect.stringContaining('it is a link') });
  });
});
