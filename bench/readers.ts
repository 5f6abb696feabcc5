// npx tsx bench/readers.ts [exports | large]: how fast each format is read, beside meshio or VTK, or how much memory a large study takes.
import { buildSync } from 'esbuild';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pythonWith } from '../scripts/systemPackages';
import { sum } from '../src/numerics/vector';

const WORK = resolve('.cache', 'bench-readers');
/** Reads one case in a process of its own, so that no mesh is remembered and no code is warm. */
const READ_ONE = `
  import { readTrajectory } from './src/problems/files/readTrajectory';
  import { withDataFile } from './src/problems/files/withDataFile';
  // As VTK does, this decodes each step and keeps none.
  const stream = ({ series }) => series.times.forEach((_, step) => series.snapshot(step).fields.forEach((field) => field.read()));
  const [file, mode] = process.argv.slice(2);
  const before = process.cpuUsage();
  void (mode === 'stream' ? withDataFile(file, stream) : readTrajectory({ file }, {})).then(() => {
    const { user, system } = process.cpuUsage(before);
    console.log(JSON.stringify({ seconds: (user + system) / 1e6, peakMb: process.resourceUsage().maxRSS / 1024 }));
  });`;

const run = (program: string, ...args: string[]): string =>
  execFileSync(program, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] });
const wglasdi = (...args: string[]): string => run(process.execPath, 'dist/cli.js', ...args);

function readOne(path: string, mode: 'whole' | 'stream' = 'whole'): { seconds: number; peakMb: number } {
  return JSON.parse(run(process.execPath, join(WORK, 'read.cjs'), path, mode)) as ReturnType<typeof readOne>;
}

function megabytesIn(folder: string): number {
  return (
    sum(
      readdirSync(folder, { recursive: true, encoding: 'utf8' }).map(
        (name) => statSync(join(folder, name)).size,
      ),
    ) / 1e6
  );
}

/** The cases as OpenFOAM itself writes them, if it is installed. */
function foamCases(): string[] {
  wglasdi('convert', join(WORK, 'xdmf'), '--out', join(WORK, 'foam-ascii', 'case.foam'));
  cpSync(join(WORK, 'foam-ascii'), join(WORK, 'foam-binary'), { recursive: true });
  return ['ascii', 'binary'].flatMap((format) => {
    const cwd = join(WORK, `foam-${format}`);
    const controls = join(cwd, 'system', 'controlDict');
    writeFileSync(controls, `${readFileSync(controls, 'utf8')}writeFormat ${format};\n`);
    // Debian's package does not set this itself.
    const env = { WM_PROJECT_DIR: '/usr/share/openfoam', ...process.env };
    if (spawnSync('foamFormatConvert', { cwd, env }).status === 0) return `foam-${format}`;
    console.warn(`OpenFOAM could not write the ${format} case, so its row is left out.`);
    return [];
  });
}

/** `others` has the seconds that the `rival` takes for each series, or 0. */
function printSpeeds(rival: string, others: Record<string, number>): void {
  console.log(
    `| Format | MB | MB/s, as one checked array | MB/s, step by step | ${rival}, MB/s |\n| --- | --- | --- | --- | --- |`,
  );
  for (const name of Object.keys(others)) {
    const size = megabytesIn(join(WORK, name));
    const speeds = [
      readOne(join(WORK, name)).seconds,
      readOne(join(WORK, name), 'stream').seconds,
      others[name],
    ].map((seconds) => (seconds ? (size / seconds).toFixed(0) : ''));
    console.log(`| ${[name, size.toFixed(0), ...speeds].join(' | ')} |`);
  }
}

const writeSeries = (python: string, kind: string): Record<string, number> =>
  JSON.parse(run(python, '-B', 'bench/readers.py', kind, WORK)) as Record<string, number>;

function measureFormats(python: string): void {
  const meshio = writeSeries(python, 'formats');
  printSpeeds('meshio', { ...meshio, ...Object.fromEntries(foamCases().map((name) => [name, 0])) });
}

function measureLarge(python: string): void {
  run(python, '-B', 'bench/readers.py', 'large', WORK);
  const { seconds, peakMb } = readOne(join(WORK, 'k_1.0.xdmf'));
  console.log(`Reading one case: ${seconds.toFixed(1)} CPU seconds, ${peakMb.toFixed(0)} MB at the peak.`);
  const [config, report] = [join(WORK, 'large.wglasdi.json'), join(WORK, 'peak.cjs')];
  wglasdi('init', WORK, '--out', config);
  writeFileSync(
    report,
    "process.on('exit', () => require('worker_threads').isMainThread && console.log(process.resourceUsage().maxRSS));",
  );
  const lines = run(process.execPath, '--require', report, 'dist/cli.js', 'train', config).trim().split('\n');
  console.log(`Training on all 12: ${(Number(lines.at(-1)) / 1024).toFixed(0)} MB at the peak.`);
}

const areExports = process.argv.includes('exports');
const python = pythonWith(['meshio', 'h5py']);
if (!python) throw new Error('This needs a Python with meshio and h5py, and for the exports VTK.');
rmSync(WORK, { recursive: true, force: true });
mkdirSync(WORK, { recursive: true });
buildSync({
  stdin: { contents: READ_ONE, resolveDir: '.' },
  bundle: true,
  platform: 'node',
  mainFields: ['module', 'main'],
  external: ['./node_modules/h5wasm/*'],
  outfile: join(WORK, 'read.cjs'),
});
if (areExports) printSpeeds('VTK', writeSeries(python, 'exports'));
else (process.argv.includes('large') ? measureLarge : measureFormats)(python);
if (!process.argv.includes('--keep')) rmSync(WORK, { recursive: true });
