// Follows each tutorial as it is written, with the package installed outside the checkout.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { findOnPath } from '../../scripts/systemPackages';
import { installPackage } from '../support/installedPackage';
import { python } from '../support/python';

// OpenFOAM refuses a path with a space, which `scratchFolder` would have.
const root = mkdtempSync(join(tmpdir(), 'wglasdi-'));
const scratch = (...parts) => join(root, ...parts);
afterAll(() => rmSync(root, { recursive: true, force: true }));

/** The code blocks under a heading, up to the next. */
function blocksOf(page, heading) {
  const parts = readFileSync(page, 'utf8').split(/^## /m);
  const part = heading ? parts.find((one) => one.startsWith(`${heading}\n`)) : parts[0];
  return [...part.matchAll(/^```(\w+)\n([^]*?)^```/gm)].map(([, language, text]) => ({ language, text }));
}

/** Saves each block that names a file in its first line, runs the others, and gives all that they print. */
function follow(blocks, folder) {
  const cwd = scratch(folder);
  mkdirSync(cwd, { recursive: true });
  const PATH = [scratch('project', 'node_modules', '.bin'), dirname(python), process.env.PATH].join(
    delimiter,
  );
  const printed = blocks.map(({ language, text }) => {
    const file = /^(?:#|\/\/) (\S+\.\w+)\n/.exec(text)?.[1];
    if (file) return void writeFileSync(join(cwd, file), text);
    const [program, ...options] = { sh: ['sh', '-ec'], python: [python, '-c'] }[language];
    const { status, stdout, stderr } = spawnSync(program, [...options, text], {
      cwd,
      encoding: 'utf8',
      env: { ...process.env, PATH },
    });
    expect(status, stdout + stderr).toBe(0);
    return stdout + stderr;
  });
  return printed.join('');
}

const figure = (text, pattern) => Number(pattern.exec(text)[1]);
const TEST_ERROR = /test cases?: (?:under )?([\d.]+) %/;

describe.skipIf(!python || process.platform === 'win32')('the tutorial', () => {
  beforeAll(() => installPackage(scratch('project'), scratch('copy')), 600_000);

  it('in the README predicts a field', () => {
    // Its first block builds and tests the clone.
    follow(blocksOf('README.md').slice(1), 'readme');
    expect(readFileSync(scratch('readme', 'flow.pvd'), 'utf8').match(/<DataSet /g)).toHaveLength(25);
  });

  it('for your own data finds the parameters of a case, and exports a model that Python runs', () => {
    const printed = follow(blocksOf('docs/own-data.md', 'An example'), 'pipes');
    expect(figure(printed, TEST_ERROR)).toBeLessThan(1);
    expect(figure(printed, /^ +speed +([\d.]+) /m)).toBeCloseTo(0.6, 1);
    expect(existsSync(scratch('pipes', 'pipes.html'))).toBe(true);
    expect(follow(blocksOf('docs/export.md', 'Python'), 'pipes/model')).toMatch(/^\(25, \d+\)\n.*'estimate'/);
  });

  it('for steady studies identifies an operator, and optimises', () => {
    const printed = follow(blocksOf('docs/steady.md'), 'steady');
    expect(printed).toContain('operator identification');
    expect(figure(printed, TEST_ERROR)).toBeLessThan(0.1);
    // The wall is coolest with the least heat that the limit allows.
    expect(figure(printed, /The least peak.* q4 = ([\d.]+)/)).toBeCloseTo(80, 0);
  });

  it('for inputs follows a new history, and exports an FMU', () => {
    expect(figure(follow(blocksOf('docs/inputs.md'), 'inputs'), TEST_ERROR)).toBeLessThan(1);
    expect(readFileSync(scratch('inputs', 'trip.pvd'), 'utf8').match(/<DataSet /g)).toHaveLength(121);
    expect(existsSync(scratch('inputs', 'pack.fmu'))).toBe(true);
  });

  it('for shapes finds the slenderest strut', () => {
    const printed = follow(blocksOf('docs/shapes.md'), 'shapes');
    expect(figure(printed, TEST_ERROR)).toBeLessThan(3);
    expect(printed).toMatch(/length = 0\.35, width = 0\.12\d*, stream = 1\./);
  });

  it('for fronts gains by moving them', () => {
    const printed = follow(blocksOf('docs/fronts.md'), 'fronts');
    const [moved, blended] = [...printed.matchAll(new RegExp(TEST_ERROR, 'g'))].map(([, error]) =>
      Number(error),
    );
    expect(printed).toContain('aligned fronts');
    expect(moved).toBeLessThan(blended / 2);
  });

  it('for your own solver adds samples to a run', () => {
    const printed = follow(blocksOf('docs/own-solver.md', 'A program with arguments'), 'solver');
    expect(JSON.parse(readFileSync(scratch('solver', 'run', 'run.json'), 'utf8')).samples).toHaveLength(12);
    expect(figure(printed, /^ *model +([\d.]+) %/m)).toBeLessThan(2);
  });

  describe.skipIf(!findOnPath(['icoFoam']) || !existsSync('/usr/share/doc/openfoam-examples'))(
    'for OpenFOAM',
    () => {
      it('writes a case at a new viscosity', () => {
        follow(blocksOf('docs/own-data.md', 'A folder of OpenFOAM cases'), 'cavity');
        expect(readFileSync(scratch('cavity', 'predicted/constant/transportProperties'), 'utf8')).toMatch(
          /^nu\s.*0\.0025;/m,
        );
      });

      it('solves a template', () => {
        follow(blocksOf('docs/own-solver.md', 'An OpenFOAM case as a template'), 'template');
        expect(readFileSync(scratch('template', 'flow.pvd'), 'utf8')).toContain('<DataSet ');
      });
    },
  );
});
