import { spawnSync } from 'node:child_process';
import { appendFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename } from 'node:path';
import { expect, it } from 'vitest';
import { createRunFolder, listRuns, runToResume } from '../../src/runs/runLocation';
import { scratchFolder, smallConfig } from '../support/helpers';

const scratch = scratchFolder();
const RECORD = {
  format: 1,
  id: 'x',
  indicator: 'residual',
  inputs: {},
  status: 'finished',
  configFile: 'x',
  created: '2026-01-01T00:00:00.000Z',
  seconds: 1,
  secondsByPhase: {},
  samples: [],
  choices: [],
};

function runWith(changes, experiment = 'x') {
  const run = createRunFolder(scratch(`${experiment}.wglasdi.json`));
  run.writeConfig(smallConfig());
  run.writeRecord({ ...RECORD, ...changes });
  return run;
}

it('numbers runs beside their config, and resumes the one with the same config, past a damaged one', () => {
  const runs = ['interrupted', 'interrupted', 'failed'].map((status) => runWith({ status }, 'numbered'));
  runs[1].writeConfig(smallConfig('seed=1'));
  writeFileSync(runs[2].file('run.json'), '{');
  expect(listRuns(scratch('numbered.wglasdi.json')).map(({ path }) => basename(path))).toEqual([
    'run-001',
    'run-002',
    'run-003',
  ]);
  expect(runToResume(scratch('numbered.wglasdi.json'), smallConfig()).path).toBe(runs[0].path);
});

it('reads a run as interrupted once its trainer is dead', () => {
  const statusWith = (pid) =>
    runWith({ status: 'running', owner: { pid, host: hostname() } }).readRecord().status;
  expect(statusWith(process.pid)).toBe('running');
  expect(statusWith(spawnSync(process.execPath, ['-e', '']).pid)).toBe('interrupted');
});

it('names a newer format, and a damaged file', () => {
  expect(() => runWith({ format: 4, samples: 'changed' }).readRecord()).toThrow(/format 4.*Update/);
  expect(() => runWith({ samples: 3 }).readRecord()).toThrow(/run\.json: .*damaged \("samples"/);
});

it('keeps a diverged loss, and skips a line that is half written', () => {
  const run = runWith({});
  run.appendLoss({ epoch: 1, samples: 4, terms: { latent: NaN } });
  appendFileSync(run.file('losses.jsonl'), '{"epoch": 2, "sam');
  expect(run.readLosses()).toEqual([{ epoch: 1, samples: 4, terms: { latent: NaN } }]);
});
