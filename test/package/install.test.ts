import { execSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { scratchFolder } from '../support/helpers';
import { installPackage } from '../support/installedPackage';

const scratch = scratchFolder();
const project = scratch('my project');
const run = (command) => execSync(command, { cwd: project, encoding: 'utf8', stdio: 'pipe' });

beforeAll(() => installPackage(project, scratch('copy')), 600_000);

it('init and train do the main job', () => {
  run('npm exec --offline -- wglasdi init');
  const settings = [
    'problem.resolution=101',
    'problem.steps=60',
    'sampling.samples=5',
    'training.epochs=30',
    'training.epochsPerRound=10',
  ];
  expect(
    JSON.parse(
      run(
        `npm exec --offline -- wglasdi train --json ${settings.map((setting) => `--set ${setting}`).join(' ')}`,
      ),
    ).status,
  ).toBe('finished');
  expect(run('npm exec --offline -- wglasdi export burgers1d.runs/run-001')).toContain('rom.py');
  expect(run(`npm exec --offline -- wglasdi inspect "${resolve('test/fixtures/data/plain.h5')}"`)).toContain(
    'HDF5',
  );
});

it("the manual's program type-checks against the library, and runs", () => {
  writeFileSync(`${project}/main.ts`, /```ts\n([^]*?)```/.exec(readFileSync('docs/library.md', 'utf8'))[1]);
  run(
    `node "${resolve('node_modules/typescript/bin/tsc')}" --strict --module nodenext --target es2022 main.ts`,
  );
  const [error, predicted] = run('node main.js').trim().split('\n').map(Number);
  expect(error).toBeLessThan(0.01);
  expect(predicted).toBeCloseTo(Math.exp(-0.07 * Math.PI ** 2), 2);
});

it('the library tells bad input from a failure', () => {
  const script =
    "import { isInputError, load } from 'wglasdi'; try { load('nowhere') } catch (error) { console.log(isInputError(error), isInputError(new Error())) }";
  expect(run(`node --input-type=module -e "${script}"`).trim()).toBe('true false');
});
