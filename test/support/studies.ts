import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { unparse } from 'papaparse';
import { exportRun } from '../../src/analysis/exportRun';
import { loadConfig } from '../../src/config/loadConfig';
import { train } from '../../src/experiment/train';
import { encodeNpy } from '../../src/formats/numpy/npy';
import { romOf } from '../../src/library/rom';
import { distance, linspace, norm } from '../../src/numerics/vector';
import { python } from './python';
import { writeFiles } from './solverFiles/bar';

export const X = Array.from(linspace(0, 1, 16));
export const TIMES = Array.from(linspace(0, 1, 21));
export const SPAN = { time: { start: 0, end: 1 }, timeAxis: 0 };

export const npy = (values) =>
  encodeNpy({
    shape: Array.isArray(values[0]) ? [values.length, values[0].length] : [values.length],
    data: Float64Array.from(values.flat()),
  });

/** Writes a table with these rows, the files and a config, and returns the config's path. */
export function writeStudy(folder, rows, files, problem = {}, config = {}) {
  writeFiles(folder, {
    ...files,
    'cases.csv': unparse(rows),
    'study.wglasdi.json': JSON.stringify({
      problem: { type: 'data', cases: 'cases.csv', ...problem },
      autoencoder: { hidden: [] },
      dynamics: { degree: 1, memory: false },
      ...config,
    }),
  });
  return join(folder, 'study.wglasdi.json');
}

/** A study with one array for each point. */
export const writeArrays = (folder, points, arrayAt, problem = {}, config = {}) =>
  writeStudy(
    folder,
    points.map((point, k) => ({ file: `case${k}.npy`, ...point })),
    Object.fromEntries(points.map((point, k) => [`case${k}.npy`, npy(arrayAt(point, k))])),
    problem,
    config,
  );

export async function trained(configPath) {
  const { run, record } = await train({ config: loadConfig(configPath), configPath }, () => {});
  if (record.status !== 'finished') throw new Error(record.message);
  return { run, record, rom: romOf(run) };
}

/** The value of an expression in `rom`, the exported Python model. */
export function inPython(run, expression) {
  const folder = `${run.path}-export`;
  exportRun(run, folder, '.');
  const script = `import json\nfrom rom import Rom\nrom = Rom()\nprint(json.dumps(${expression}))`;
  const { stdout, stderr } = spawnSync(python!, ['-c', script], { cwd: folder, encoding: 'utf8' });
  if (!stdout) throw new Error(stderr);
  return JSON.parse(stdout);
}

/** Of all snapshots together. */
export const relativeMiss = (states, truth) =>
  distance(
    states.flatMap((state) => Array.from(state)),
    truth.flat(),
  ) / norm(truth.flat());
