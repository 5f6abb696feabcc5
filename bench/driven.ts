// A driven model: trains the pack example, and times its predictions and its FMU.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { compileHost, runHost, unpackFmu } from '../scripts/fmuHost';
import { markdownTable } from '../scripts/markdown';
import { formatPercent } from '../src/config/wording';
import { linspace } from '../src/numerics/vector';
import { RunFolder } from '../src/runs/runFolder';
import { readModel } from '../src/runs/storedModels';
import { loadResults } from './results';
import type * as Library from '../src/library/main';

const LENGTHS = [10_000, 100_000, 1_000_000];
const FMU_STEPS = 200_000;

interface DrivenResults {
  model: string;
  error: number;
  trainingSeconds: number;
  histories: { steps: number; seconds: number; megabytes: number }[];
  fmu: { microseconds: number; kilobytes: number };
}

const wglasdi = (folder: string, ...words: string[]): unknown =>
  execFileSync(process.execPath, [resolve('dist', 'cli.js'), ...words], { cwd: folder, stdio: 'ignore' });

/** Runs in a process of its own, so that the peak of its memory is that of one history. */
function timeHistory(run: string, steps: number): DrivenResults['histories'][number] {
  const rom = (createRequire(resolve('package.json'))('./dist/library.js') as typeof Library).load(run);
  const times = linspace(0, steps * (rom.times[1] - rom.times[0]), steps + 1);
  const values = Object.entries(rom.inputs).map(([name, { min, max }], j): [string, Float64Array] => [
    name,
    times.map((_, n) => min + (max - min) * (0.5 + 0.3 * Math.sin(n / (40 + 17 * j)))),
  ]);
  const point = Object.fromEntries(
    Object.entries(rom.parameters).map(([name, { min, max }]) => [name, (min + max) / 2]),
  );
  const start = performance.now();
  rom.outputs(point, { inputs: { times, values: Object.fromEntries(values) } });
  return {
    steps,
    seconds: (performance.now() - start) / 1000,
    megabytes: process.resourceUsage().maxRSS / 1024,
  };
}

/** The time of a step includes setting an input and reading an output. */
export function timeFmu(path: string, folder: string, input: string, step: number): DrivenResults['fmu'] {
  const { guid, uri, names, files } = unpackFmu(path, join(folder, 'unpacked'));
  const library = join(folder, 'unpacked', files.find((file) => file.endsWith('.so')) ?? '');
  const { values } = runHost(
    [compileHost(join(folder, 'host'), '-O2'), library],
    [
      `new 0 ${guid} ${uri}`,
      'begin 0 0',
      `time 0 ${FMU_STEPS} ${step} ${names.indexOf(input)} ${names.indexOf('estimatedError')}`,
    ],
  );
  return { microseconds: values[0], kilobytes: statSync(path).size / 1000 };
}

export function measureDriven(): DrivenResults {
  const folder = mkdtempSync(join(tmpdir(), 'wglasdi-driven-'));
  try {
    wglasdi(folder, 'init', '--template', 'pack');
    const [run, start] = [join(folder, 'run'), performance.now()];
    wglasdi(folder, 'train', '--out', run);
    const trainingSeconds = (performance.now() - start) / 1000;
    wglasdi(folder, 'export', run, '--out', 'pack.fmu');
    const [{ model = '', measuredMaxScaledError: error = NaN }, { timeUnit }] = [
      new RunFolder(run).readRecord(),
      readModel(new RunFolder(run)),
    ];
    const histories = LENGTHS.map(
      (steps) =>
        JSON.parse(
          execFileSync(process.execPath, [...process.execArgv, __filename, run, String(steps)], {
            encoding: 'utf8',
          }),
        ) as DrivenResults['histories'][number],
    );
    return {
      model,
      error,
      trainingSeconds,
      histories,
      fmu: timeFmu(join(folder, 'pack.fmu'), folder, 'current', timeUnit),
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function drivenSection(): string {
  const stored = loadResults<DrivenResults>('driven');
  if (!stored) return 'Not measured yet.';
  const { model, error, trainingSeconds, histories, fmu } = stored.results;
  const whole = (value: number): string => Math.round(value).toLocaleString('en');
  return [
    `The model is a ${model}. It trains in ${trainingSeconds.toFixed(0)} s, and its largest scaled error on the test cases is ${formatPercent(error)}.`,
    markdownTable(
      ['Steps in the history', 'Time for its outputs', 'Steps a second', 'Peak memory of the process'],
      histories.map(({ steps, seconds, megabytes }) => [
        whole(steps),
        `${seconds.toFixed(2)} s`,
        whole(Number((steps / seconds).toPrecision(2))),
        `${whole(megabytes)} MB`,
      ]),
    ),
    `Its FMU has ${whole(fmu.kilobytes)} kB. A step takes ${fmu.microseconds.toFixed(1)} µs, with the outputs and the estimated error.`,
  ].join('\n\n');
}

if (require.main === module)
  console.log(JSON.stringify(timeHistory(process.argv[2], Number(process.argv[3]))));
