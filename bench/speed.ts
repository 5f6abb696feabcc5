// Our training and prediction beside the paper's recipe in PyTorch and its prediction in NumPy.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { findPython } from '../scripts/systemPackages';
import { loadConfig } from '../src/config/loadConfig';
import type { BuiltInConfig } from '../src/config/problemSchema';
import { stateSize } from '../src/data/stateLayout';
import { median } from '../src/numerics/statistics';
import { range } from '../src/numerics/vector';
import { createBuiltIn } from '../src/problems/builtIn/createBuiltIn';
import { example, type ProblemName } from './cases';
import { CLI, DIST, WORK } from './harness';
import { medianSeconds } from './timing';
import type * as Library from '../src/library/main';

/** All in seconds, and medians. */
export interface Speed {
  epochs: number;
  /** The baselines. */
  epochSeconds: number;
  predictionSeconds: number;
  solve: number;
  wholeField: number;
  wholeFieldReused: number;
  oneInstant: number;
  fiveLocations: number;
  coldPredict: number;
  firstProgress: number;
}

async function firstProgressSeconds(problem: ProblemName): Promise<number> {
  const out = join(WORK, 'first-progress');
  rmSync(out, { recursive: true, force: true });
  const started = performance.now();
  const child = spawn(process.execPath, [CLI, 'train', example(problem), '--out', out]);
  await new Promise((seen) =>
    child.stderr.on('data', (text: Buffer) => /\d % /.test(text.toString()) && seen(undefined)),
  );
  const seconds = (performance.now() - started) / 1000;
  child.kill('SIGKILL');
  await once(child, 'exit');
  return seconds;
}

/** `run` is a finished run of the problem's example. */
export async function measureSpeed(name: ProblemName, run: string): Promise<Speed> {
  const python = findPython(['scipy', 'torch'], ['python3-scipy', 'python3-torch', 'libopenblas0-pthread']);
  if (!python) throw new Error('The baselines need a Python with SciPy and PyTorch.');
  const paper = loadConfig(`examples/paper/${name}.wglasdi.json`);
  const problem = createBuiltIn(paper.problem as BuiltInConfig);
  const sizes = {
    samples: paper.sampling.samples,
    times: problem.times.length,
    size: stateSize(problem.layout),
    widths: [paper.autoencoder.hidden, paper.autoencoder.latent].flat(),
    degree: paper.dynamics.degree,
    support: paper.loss.support,
  };
  const baselines = JSON.parse(
    execFileSync(python, ['bench/baselines.py', JSON.stringify(sizes)], { encoding: 'utf8' }),
  ) as Pick<Speed, 'epochSeconds' | 'predictionSeconds'>;

  // The built library, as a user's program has it.
  const rom = (createRequire(CLI)(join(DIST, 'library.js')) as typeof Library).load(run);
  const [point] = loadConfig(example(name)).probes;
  const initial = problem.initialState(point);
  const into = new Float64Array(sizes.times * sizes.size);
  const locations = range(5).map((k) => Math.floor(((k + 0.5) * sizes.size) / 5));
  const predictArguments = [
    CLI,
    'predict',
    run,
    '--out',
    join(WORK, 'predicted.npy'),
    ...Object.entries(point).flatMap((pair) => ['--param', pair.join('=')]),
  ];
  const firstProgress: number[] = [];
  while (firstProgress.length < 3) firstProgress.push(await firstProgressSeconds(name));
  return {
    epochs: paper.training.epochs,
    ...baselines,
    solve: medianSeconds(() => problem.solve(point), 3),
    wholeField: medianSeconds(() => rom.predict(point, { initial }), 31, 10),
    wholeFieldReused: medianSeconds(() => rom.predict(point, { initial, into }), 31, 10),
    oneInstant: medianSeconds(() => rom.predict(point, { initial, snapshots: [sizes.times - 1] }), 201, 100),
    fiveLocations: medianSeconds(() => rom.predict(point, { initial, locations }), 31, 10),
    coldPredict: medianSeconds(() => execFileSync(process.execPath, predictArguments), 5),
    firstProgress: median(firstProgress),
  };
}
