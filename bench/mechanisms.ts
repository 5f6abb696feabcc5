// What each mechanism of the default method gains: the error with it switched off, over the error with it on.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { markdownTable } from '../scripts/markdown';
import { formatNumber } from '../src/config/wording';
import { mean, minimumBy } from '../src/numerics/vector';
import { coarsened, example, type ProblemName } from './cases';
import { measureCases, WORK, type Case, type Result } from './harness';
import { loadResults } from './results';
import { studyCases } from './studies';

/** A mechanism is switched off by settings, or by replacing some text in a copy of a source file. */
interface Switch {
  settings?: string[];
  edit?: [file: string, text: string, replacement: string];
  /** Where it can act. The default is all that are not steady. */
  on?: string[];
}

const STEADY = ['materials', 'bridge'];
const PAPER: ProblemName[] = ['burgers1d', 'vlasov'];
const set = (...settings: string[]): Switch => ({ settings });

const SWITCHES: Record<string, Switch> = {
  'Stacking with interpolation': set('refinements.correction=false'),
  "The ODE's share of the stack": set('refinements.odeWeight=0'),
  Clock: set('dynamics.clock=false'),
  Memory: set('dynamics.memory=false'),
  Gain: set('dynamics.gain=false'),
  'Shared coefficients': set('dynamics.coefficients=perSample'),

  'Quadratic library': set('dynamics.degree=1'),

  'Selected features': {
    edit: ['models/stateSpace/featureSelection.ts', 'const MAX_FEATURES = 8;', 'const MAX_FEATURES = 1;'],
  },
  'Test functions by steps': {
    edit: ['models/stateSpace/tuner.ts', ": ['steps', 'smooth'];", ": ['smooth'];"],
  },

  'Sheared kernels': { edit: ['models/interpolantForms.ts', '? [false, true] :', '? [false] :'] },

  'Radial bases': {
    edit: ['models/trajectory/interpolantSearch.ts', '...(isSheared ? [] :', '...(true ? [] :'],
  },

  'A slow sample continued by its own dynamics': {
    edit: ['models/trajectory/interpolantSearch.ts', 'MAX_CONTINUED_RATIO = 4;', 'MAX_CONTINUED_RATIO = 0;'],
  },
  'The test at the samples': {
    edit: ['validate/examination.ts', 'MOST_INFLATION = 3;', 'MOST_INFLATION = 1;'],
  },
  'The test against interpolation': { edit: ['validate/examination.ts', 'weight: 1 / PROBES', 'weight: 0'] },
  'A basis for each field': {
    edit: ['data/stateParts.ts', 'MAX_PARTS = 8;', 'MAX_PARTS = 1;'],
    on: ['consolidation', 'cavity'],
  },
  'Anchored starts': { edit: ['training/estimates.ts', 'exact && isDenoised', 'false'], on: PAPER },
  'Affine operator': { ...set('method=pod'), on: STEADY },
  "The kernel's linear factor": {
    settings: ['method=pod'],
    edit: ['regress/likeliestProcess.ts', 'this.hasSlopes = ', 'this.hasSlopes = false && '],
    on: ['bridge by interpolation'],
  },
};

export interface MechanismResult {
  mechanism: string;
  /** For each study, the mean error with the mechanism off, over that with it on. */
  ratios: Record<string, number>;
}

/** Networks are left out, since they would blur each comparison and triple its cost. */
function subjects(): Case[] {
  const studies = studyCases();
  const paper = PAPER.map((label) => ({ label, config: example(label), settings: coarsened(label, 5) }));
  const byInterpolation = {
    ...studies.filter(({ label }) => label === 'bridge')[0],
    label: 'bridge by interpolation',
    settings: ['method=pod'],
  };
  return [...studies, ...paper, byInterpolation].map((one) => ({
    ...one,
    settings: ['method=auto', 'autoencoder.hidden=[]', ...one.settings],
  }));
}

/** The command, built from a copy of the source with one edit. */
function editedBuild([file, text, replacement]: NonNullable<Switch['edit']>): string {
  const root = join(WORK, 'edited');
  rmSync(root, { recursive: true, force: true });
  mkdirSync(root, { recursive: true });
  for (const name of ['src', 'webview', 'scripts', 'package.json', 'tsconfig.json'])
    cpSync(name, join(root, name), { recursive: true });
  symlinkSync(resolve('node_modules'), join(root, 'node_modules'), 'junction');
  const source = readFileSync(join(root, 'src', file), 'utf8');
  if (!source.includes(text)) throw new Error(`src/${file} no longer has "${text}".`);
  writeFileSync(join(root, 'src', file), source.replace(text, replacement));
  execFileSync(process.execPath, ['--import', 'tsx', 'scripts/build.ts'], { cwd: root });
  return join(root, 'dist', 'cli.js');
}

async function meanErrors(cases: Case[], cli?: string): Promise<Record<string, number>> {
  const results = await measureCases(
    'mechanisms',
    cases.map((one) => ({ ...one, cli })),
    { sharesProblem: false, hasOdeAlone: false },
  );
  const errorOf = ({ label, evaluation }: Result): number =>
    (PAPER.includes(label as ProblemName) ? evaluation?.meanError : evaluation?.meanScaledError) ?? Infinity;
  return Object.fromEntries(results.map((result) => [result.label, errorOf(result)]));
}

export async function measureMechanisms(): Promise<MechanismResult[]> {
  const all = subjects();
  const [usual, results] = [await meanErrors(all), [] as MechanismResult[]];
  for (const [mechanism, { settings = [], edit, on }] of Object.entries(SWITCHES)) {
    const some = all.filter(
      ({ label }) => on?.includes(label) ?? !STEADY.some((name) => label.startsWith(name)),
    );
    const off = await meanErrors(
      some.map((one) => ({ ...one, settings: [...one.settings, ...settings] })),
      edit && editedBuild(edit),
    );
    results.push({
      mechanism,
      ratios: Object.fromEntries(some.map(({ label }) => [label, off[label] / usual[label]])),
    });
    console.log(
      `${mechanism}: ${JSON.stringify(results.at(-1)?.ratios, (_, value: unknown) => (typeof value === 'number' ? Number(value.toFixed(2)) : value))}`,
    );
  }
  return results;
}

export function mechanismTable(): string {
  const rows = (loadResults<MechanismResult[]>('mechanisms')?.results ?? []).map(({ mechanism, ratios }) => {
    const all = Object.entries(ratios);
    const extreme = (sign: number): string => {
      const [study, ratio] = minimumBy(all, ([, own]) => -sign * own);
      return sign * Math.log(ratio) > 0.02 ? `${formatNumber(ratio, 2)} (${study})` : '';
    };
    const typical = Math.exp(mean(all.map(([, ratio]) => Math.log(ratio))));
    return {
      typical,
      cells: [mechanism, String(all.length), formatNumber(typical, 3), extreme(1), extreme(-1)],
    };
  });
  const header = ['Mechanism', 'Studies', 'Geometric mean', 'Largest', 'Smallest, if under 1'];
  return markdownTable(
    header,
    rows.toSorted((a, b) => b.typical - a.typical).map(({ cells }) => cells),
  );
}
