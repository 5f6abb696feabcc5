// npm run build && npx tsx bench/outputs.ts: times sweeps, optimisation and calibration, and tries the calibrated ranges.
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { markdownTable } from '../scripts/markdown';
import { formatPercent } from '../src/config/wording';
import type * as Library from '../src/library/main';
import { Random } from '../src/numerics/random';
import { linspace, maximum, range, rootMeanSquare } from '../src/numerics/vector';
import { saveResults } from './results';

const { train, sweep, optimise, calibrate } = createRequire(resolve('package.json'))(
  './dist/library.js',
) as typeof Library;

const MESHES = [1000, 50_000];
const [TRIALS, NOISE] = [200, 0.02];
const TIMES = linspace(0, 1, 51);
const PARAMETERS = { speed: { min: 0.2, max: 0.4 }, height: { min: 1, max: 2 } };
/** As shares of the domain. */
const SENSORS = [0.3, 0.45, 0.6];

/** A pulse that drifts and fades. */
const pulse = ({ speed, height }: Library.Point, t: number, x: number): number =>
  height * Math.exp(-t - ((x - 0.3 - speed * t) / 0.1) ** 2);

async function trainOn(nodes: number, out: string): Promise<string> {
  const places = linspace(0, 1, nodes + 1);
  const sensors = SENSORS.map((x, k): [string, Library.Output] => [
    `sensor${k}`,
    { field: 'u', at: [Math.round(x * nodes)] },
  ]);
  const { run } = await train({
    out,
    problem: {
      solve: (point) => ({
        times: TIMES,
        states: Array.from(TIMES, (t) => places.map((x) => pulse(point, t, x))),
      }),
    },
    config: {
      parameters: PARAMETERS,
      sampling: { type: 'grid', samples: 12 },
      outputs: {
        dose: { field: 'u', at: [Math.round(0.6 * nodes)], time: 'mean' },
        ...Object.fromEntries(sensors),
      },
    },
  });
  return run;
}

/** Each sensor's true curve, with noise that is a share of its root mean square. */
function readings(truth: Library.Point, random: Random): Library.CalibrateOptions['data'] {
  return Object.fromEntries(
    SENSORS.map((x, k) => {
      const clean = TIMES.map((t) => pulse(truth, t, x));
      const deviation = NOISE * rootMeanSquare(clean);
      return [
        `sensor${k}`,
        { times: TIMES, values: clean.map((value) => value + deviation * random.normal()) },
      ];
    }),
  );
}

/** Processor time, which a busy machine inflates less than it does the clock. It includes reading the run. */
async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

async function timings(run: string, nodes: number): Promise<Record<string, number>> {
  const dose: Library.Output = { field: 'u', at: [Math.round(0.6 * nodes)], time: 'mean' };
  const peak: Library.Output = { field: 'u', space: 'max', time: 'max' };
  const data = readings({ speed: 0.27, height: 1.6 }, new Random(0, 'timed'));
  return {
    'Sweep of 10,000 points of a linear output, with its indices': await secondsOf(() =>
      sweep(run, { samples: 10_000 }),
    ),
    'The same with `--exact`': await secondsOf(() => sweep(run, { samples: 10_000, exact: true })),
    'Optimum of a linear output, with a limit on the peak': await secondsOf(() =>
      optimise(run, { outputs: { dose, peak }, maximise: 'dose', limits: ['peak<=1.5'] }),
    ),
    'Calibration on three sensors': await secondsOf(() => calibrate(run, { data })),
  };
}

async function trials(run: string): Promise<{ name: string; coverage: number; worst: number }[]> {
  const random = new Random(0, 'calibration trials');
  const found: { truth: Library.Point; fit: Library.Calibration['parameters'] }[] = [];
  for (let trial = 0; trial < TRIALS; trial++) {
    const truth = Object.fromEntries(
      Object.entries(PARAMETERS).map(([name, { min, max }]) => [name, min + (max - min) * random.uniform()]),
    );
    found.push({ truth, fit: (await calibrate(run, { data: readings(truth, random) })).parameters });
  }
  return Object.keys(PARAMETERS).map((name) => ({
    name,
    coverage:
      found.filter(({ truth, fit }) => fit[name].low <= truth[name] && truth[name] <= fit[name].high).length /
      TRIALS,
    worst: maximum(found.map(({ truth, fit }) => Math.abs(fit[name].value / truth[name] - 1))),
  }));
}

async function main(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'wglasdi-outputs-'));
  try {
    const [runs, seconds]: [string[], Record<string, number>[]] = [[], []];
    for (const k of range(MESHES.length)) {
      runs.push(await trainOn(MESHES[k], join(folder, String(k))));
      seconds.push(await timings(runs[k], MESHES[k]));
    }
    const calibrated = await trials(runs[0]);
    saveResults('outputs', { meshes: MESHES, seconds, trials: TRIALS, calibrated });
    const tables = [
      markdownTable(
        ['Processor time', ...MESHES.map((nodes) => `${nodes.toLocaleString('en')} nodes`)],
        Object.keys(seconds[0]).map((what) => [what, ...seconds.map((all) => `${all[what].toFixed(1)} s`)]),
      ),
      markdownTable(
        [`In ${TRIALS} calibrations`, 'The 90 % range held the truth', 'Largest error'],
        calibrated.map(({ name, coverage, worst }) => [name, formatPercent(coverage), formatPercent(worst)]),
      ),
    ];
    console.log(tables.join('\n\n'));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

void main();
