// Error against the number of solves, for greedy sampling and a maximin Latin hypercube:
//
//   npx tsx bench/sampling.ts [PROBLEM …] [--seeds N] [--fresh]
//
// Each result is saved at once, and a second call makes only those that are missing. --fresh drops the earlier results
// of the problems, but not their solves. Both designs have the right axes, and the same training.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type { Config } from '../src/config/schema';
import { suggest } from '../src/config/suggestion';
import { formatPercent } from '../src/config/wording';
import { train } from '../src/experiment/train';
import { lazy } from '../src/numerics/memoised';
import { Random } from '../src/numerics/random';
import { range } from '../src/numerics/vector';
import { hasResidual, type Problem } from '../src/problems/problem';
import type { Model } from '../src/rom/model';
import { readModel } from '../src/runs/storedModels';
import { initialPoints, spreadDesign } from '../src/sampling/initialSamples';
import { loadResults, saveResults } from './results';
import { FOLDER, SUBJECTS, type Subject } from './sampling/problems';
import { DESIGNS, summarise, type Trial, type Which } from './sampling/summary';
import { pointOnAxes, tester } from './sampling/testPoints';

/** Greedy sampling goes on from a run with a smaller budget if that made picks. It then gives the same model as a new run. */
async function trained(
  subject: Subject,
  out: string,
  { design, solves, seed }: Which,
): Promise<{ model: Model; margin?: number }> {
  const { sampling, parameters } = subject.config;
  const config: Config = {
    ...subject.config,
    seed,
    // A target that is never met, so that the margin is measured.
    sampling: { ...sampling, samples: solves, targetError: Number.MIN_VALUE },
  };
  const problem: Problem = { ...subject.problem };
  if (design === 'hypercube') {
    // Greedy sampling spends a small budget on such a hypercube itself, rounded to its candidates. Then both take that one.
    const start = initialPoints(config, undefined, [], hasResidual(problem));
    const shares = spreadDesign(solves, Object.keys(parameters).length, new Random(seed, 'start'));
    const points = start.length === solves ? start : shares.map((one) => pointOnAxes(parameters, one));
    problem.given = { train: points, test: [] };
  }
  const request = { config, configPath: join(FOLDER, 'bench.wglasdi.json'), out, problem };
  const { run, record } = await train({ ...request, resume: existsSync(out) }, () => undefined);
  if (record.status !== 'finished') throw new Error(`${out}: ${record.message}`);
  const model = readModel(run);
  if (!record.samples.some(({ origin }) => origin === 'greedy')) rmSync(out, { recursive: true });
  return { model, margin: record.margin };
}

const savedTrials = (): Trial[] => loadResults<Trial[]>('sampling')?.results ?? [];
const rankOf = ({ problem }: Trial): number => Object.keys(SUBJECTS).indexOf(problem);

function isSaved(which: Which): boolean {
  return savedTrials().some((one) =>
    Object.entries(which).every(([key, value]) => one[key as keyof Which] === value),
  );
}

async function measureProblem(problem: string, seeds: number): Promise<void> {
  const subject = await SUBJECTS[problem].open();
  const runs = join(FOLDER, `runs-${problem}`);
  rmSync(runs, { recursive: true, force: true });
  const test = lazy(() => tester(subject));
  const planned = range(seeds).flatMap((seed) =>
    DESIGNS.flatMap((design) =>
      SUBJECTS[problem].budgets.map((solves) => ({ problem, design, solves, seed })),
    ),
  );
  try {
    for (const which of planned.filter((one) => !isSaved(one))) {
      const { design, solves, seed } = which;
      const { model, margin } = await trained(subject, join(runs, `${design}-${seed}`), which);
      const trial = { ...which, ...(await test())(model), margin };
      saveResults(
        'sampling',
        [...savedTrials(), trial].sort((a, b) => rankOf(a) - rankOf(b)),
      );
      console.log(`${problem}, ${design} ${seed}, ${solves} solves: ${formatPercent(trial.whole.maxError)}`);
    }
  } finally {
    subject.close?.();
  }
}

async function main(): Promise<void> {
  const options = { seeds: { type: 'string', default: '5' }, fresh: { type: 'boolean' } } as const;
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const names = positionals.length > 0 ? positionals : Object.keys(SUBJECTS);
  const unknown = names.find((name) => !Object.hasOwn(SUBJECTS, name));
  if (unknown)
    throw new Error(`There is no problem "${unknown}". ${suggest(unknown, Object.keys(SUBJECTS))}`);
  process.env.WGLASDI_STATE_DIR = join(FOLDER, 'state');
  if (values.fresh)
    saveResults(
      'sampling',
      savedTrials().filter(({ problem }) => !names.includes(problem)),
    );
  for (const name of names) await measureProblem(name, Number(values.seeds));
  console.log(`\n${summarise(savedTrials())}`);
}

void main();
