// The problems on which ways of sampling are compared. Every solve is kept on disk.
import { spawn } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { findPython } from '../../scripts/systemPackages';
import { loadConfig, parseConfig } from '../../src/config/loadConfig';
import type { Config } from '../../src/config/schema';
import type { Trajectory } from '../../src/data/trajectory';
import { pointKey } from '../../src/parameters/ranges';
import { openProblem } from '../../src/problems/createProblem';
import { readTrajectory } from '../../src/problems/files/readTrajectory';
import { digestOf } from '../../src/problems/fingerprint';
import type { Problem } from '../../src/problems/problem';
import { example, type ProblemName } from '../cases';
import { WORK } from '../harness';

export const FOLDER = join(WORK, 'sampling');

/** For both designs alike. With a linear autoencoder and these searches left out, a model takes a few seconds. */
const QUICK = [
  'autoencoder.hidden=[]',
  'autoencoder.latent=12',
  'dynamics.degree=1',
  'refinements.alignment=false',
];

export interface Subject {
  config: Config;
  problem: Problem;
  close?(): void;
}

function rewrite(path: string, from: string, to: string): void {
  writeFileSync(path, readFileSync(path, 'utf8').replace(from, to));
}

/** The OpenFOAM example, on a coarser mesh. */
function cavity(): Subject {
  const folder = join(FOLDER, 'cavity');
  cpSync('examples/openfoam', folder, { recursive: true, filter: (path) => !/solves|\.runs/.test(path) });
  rewrite(join(folder, 'cavity/system/blockMeshDict'), '(32 32 1)', '(16 16 1)');
  const config = loadConfig(join(folder, 'cavity.wglasdi.json'), QUICK);
  return { config, problem: openProblem(config, { folder }) };
}

/** One of bench/studies, in a Python process that stays up. */
async function fenicsxStudy(name: string, variable: string[], isSteady: boolean = false): Promise<Subject> {
  const packages = ['python3-dolfinx', 'python3-gmsh', 'g++', 'python3-dev'];
  const python = findPython(['dolfinx', 'gmsh'], packages);
  if (!python) throw new Error(`The studies need these Debian packages: ${packages.join(', ')}.`);
  const server = spawn(python, ['bench/studies/serve.py', name], { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface({ input: server.stdout })[Symbol.asyncIterator]();
  const answer = async (): Promise<string> => {
    const line = await lines.next();
    if (line.done) throw new Error(`The solver of ${name} has ended.`);
    return line.value;
  };
  const text = `{ "problem": { "type": "library" }, "parameters": ${await answer()} }`;
  const folder = join(FOLDER, name);
  mkdirSync(folder, { recursive: true });
  const solve: Problem['solve'] = async (parameters): Promise<Trajectory> => {
    const file = join(folder, `${digestOf(pointKey(parameters)).slice(0, 16)}.npz`);
    if (!existsSync(file)) {
      server.stdin.write(`${JSON.stringify({ parameters, file })}\n`);
      await answer();
    }
    return readTrajectory(
      { file, isSolverOutput: true },
      { variable, ...(isSteady ? { steady: true } : { time: 't' }) },
    );
  };
  return { config: parseConfig(text, name, QUICK), problem: { solve }, close: () => server.stdin.end() };
}

/** One of the paper's, without noise. */
function builtIn(name: ProblemName): Subject {
  const config = loadConfig(example(name), [...QUICK, 'method=auto', 'noise.level=0', 'probes=[]']);
  return { config, problem: openProblem(config, { folder: FOLDER }) };
}

const [TWO_PARAMETERS, FOUR_PARAMETERS] = [
  [6, 10, 16],
  [8, 16, 24],
];

/** `budgets` are the numbers of solves at which the errors are measured. */
export const SUBJECTS: Record<string, { budgets: number[]; open(): Subject | Promise<Subject> }> = {
  cavity: { budgets: TWO_PARAMETERS, open: cavity },
  reaction: { budgets: TWO_PARAMETERS, open: () => fenicsxStudy('reaction', ['density']) },
  forced: { budgets: TWO_PARAMETERS, open: () => fenicsxStudy('forced', ['potential']) },
  quench: { budgets: FOUR_PARAMETERS, open: () => fenicsxStudy('quench', ['temperature']) },
  membrane: { budgets: TWO_PARAMETERS, open: () => fenicsxStudy('membrane', ['displacement']) },
  consolidation: { budgets: TWO_PARAMETERS, open: () => fenicsxStudy('consolidation', ['pressure']) },
  materials: { budgets: FOUR_PARAMETERS, open: () => fenicsxStudy('materials', ['temperature'], true) },
  burgers1d: { budgets: TWO_PARAMETERS, open: () => builtIn('burgers1d') },
};
