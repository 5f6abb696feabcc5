// npm run build && npx tsx bench/reported.ts [designs]: the errors and the ranges of results that are learnt from a plain table.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { markdownTable } from '../scripts/markdown';
import { formatPercent } from '../src/config/wording';
import type * as Library from '../src/library/main';
import { Random } from '../src/numerics/random';
import { maximum, mean, range, rootMeanSquare } from '../src/numerics/vector';

const { train, load } = createRequire(resolve('package.json'))('./dist/library.js') as typeof Library;

const [DESIGNS, ROWS, TRIALS] = [Number(process.argv[2] ?? 10), 30, 200];
const NAMES = ['a', 'b', 'c'];

/** Of parameters between 1 and 2. `noise` is a standard normal number, as an unconverged solver leaves. */
const RESULTS: Record<string, (point: Library.Point, noise: number) => number> = {
  power: ({ a, b, c }) => (a ** 3 * b) / c ** 3,
  wavy: ({ a, b, c }) => Math.sin(4 * a) - b * Math.cos(2 * c),
  kinked: ({ a, b }) => Math.max(a * b - 2, 0),
  peaked: ({ a, b }) => 1 / Math.hypot(1 - (a / b) ** 2, 0.3 * a),
  noisy: ({ a, b, c }, noise) => 300 + a + b * c + 0.03 * noise,
};

const found = new Map(
  Object.keys(RESULTS).map((name) => [name, { misses: [] as number[], held: [] as number[] }]),
);

async function tryDesign(design: number, folder: string): Promise<void> {
  const random = new Random(design, 'reported');
  const draw = (): Library.Point => Object.fromEntries(NAMES.map((name) => [name, 1 + random.uniform()]));
  const rows = range(ROWS)
    .map(draw)
    .map((point) => [
      ...Object.values(point),
      ...Object.values(RESULTS).map((result) => result(point, random.normal())),
    ]);
  const [cases, config] = [join(folder, `${design}.csv`), join(folder, `${design}.wglasdi.json`)];
  writeFileSync(cases, [[...NAMES, ...found.keys()], ...rows].join('\n'));
  const results = Object.fromEntries([...found.keys()].map((name) => [name, {}]));
  writeFileSync(config, JSON.stringify({ problem: { type: 'data', cases, results } }));
  const rom = load((await train({ config })).run);
  const isInside = (point: Library.Point): boolean =>
    NAMES.every((name, j) =>
      [1, -1].every((sign) => rows.some((row) => sign * row[j] >= sign * point[name])),
    );
  const points = range(TRIALS).map(draw).filter(isInside);
  const [values, ranges] = [
    points.map((point) => rom.outputs(point)),
    points.map((point) => rom.outputRanges(point)),
  ];
  for (const [name, { misses, held }] of found) {
    const truths = points.map((point) => RESULTS[name](point, random.normal()));
    const span = maximum(truths) + maximum(truths.map((truth) => -truth));
    truths.forEach((truth, k) => {
      misses.push((Number(values[k][name]) - truth) / span);
      held.push(Number(Number(ranges[k][name].low) <= truth && truth <= Number(ranges[k][name].high)));
    });
  }
}

async function main(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'wglasdi-bench-'));
  try {
    for (const design of range(DESIGNS)) await tryDesign(design, folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  const rows = [...found].map(([name, { misses, held }]) => [
    name,
    formatPercent(rootMeanSquare(misses)),
    formatPercent(mean(held)),
  ]);
  console.log(markdownTable(['Result', 'RMS error, of its range', 'The 90 % range held the truth'], rows));
}

void main();
