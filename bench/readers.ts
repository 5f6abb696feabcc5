// npx tsx bench/readers.ts [exports | large]: how fast each format is read, beside meshio or VTK, or how much memory a large study takes.
import { buildSync } from 'esbuild';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pythonWith } from '../scripts/systemPackages';
import { sum } from '../src/numerics/vector';
import { readerSections, type LargeStudy, type ReadingSpeed } from './readersTables';
import { saveResults } from './results';

const WORK = resolve('.cache', 'bench-readers');
/** Reads one case in a process of its own, so that no mesh is remembered and no code is warm. */
const READ_ONE = `
  import { tuneEngine } from './src/experiment/workers/engineFlags';
  import { readTrajectory } from './src/problems/files/readTrajectory';
  import { withDataFile } from './src/problems/files/withDataFile';
  // As VTK does, this decodes each step and keeps none. As in training, a field may be read into memory that is there.
  const last = {};
  const stream = ({ series }) => series.times.forEach((_, step) => series.snapshot(step).fields.forEach((field) => (last[field.name] = field.read(last[field.name]))));
  const [file, mode] = process.argv.slice(2);
  tuneEngine();
  const before = process.cpuUsage();
  void (mode === 'stream' ? withDataFile(file, stream) : readTrajectory({ file }, {})).then(() => {
    const { user, system } = process.cpuUsage(before);
    console.log((user + system) / 1e6);
  });`;

type Mode = 'whole' | 'stream';
/** For each series, the seconds that the rival takes in the modes that it has. */
type RivalSeconds = Record<string, Partial<Record<Mode, number>>>;

const run = (program: string, ...args: string[]): string =>
  execFileSync(program, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] });
const wglasdi = (...args: string[]): string => run(process.execPath, 'dist/cli.js', ...args);

/** What takes under a second gets the least of three trials, as the rivals do. */
function leastSeconds(path: string, mode: Mode, trials: number = 3): number {
  const seconds = Number(run(process.execPath, join(WORK, 'read.cjs'), path, mode));
  return seconds < 1 && trials > 1 ? Math.min(seconds, leastSeconds(path, mode, trials - 1)) : seconds;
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

function speedsOf(others: RivalSeconds): ReadingSpeed[] {
  return Object.entries(others).map(([format, ofRival]) => {
    const [folder, modes] = [join(WORK, format), ['whole', 'stream'] as const];
    const megabytes = megabytesIn(folder);
    const [whole, stepwise] = modes.map((mode) => megabytes / leastSeconds(folder, mode));
    const [rivalWhole, rival] = modes.map((mode) => ofRival[mode] && megabytes / ofRival[mode]);
    return { format, megabytes, whole, stepwise, rivalWhole, rival };
  });
}

const writeSeries = (python: string, kind: string): RivalSeconds =>
  JSON.parse(run(python, '-B', 'bench/readers.py', kind, WORK)) as RivalSeconds;

function measureFormats(python: string): ReadingSpeed[] {
  const meshio = writeSeries(python, 'formats');
  return speedsOf({ ...meshio, ...Object.fromEntries(foamCases().map((name) => [name, {}])) });
}

function measureLarge(python: string): LargeStudy {
  run(python, '-B', 'bench/readers.py', 'large', WORK);
  const [config, report] = [join(WORK, 'large.wglasdi.json'), join(WORK, 'peak.cjs')];
  wglasdi('init', WORK, '--out', config);
  writeFileSync(
    report,
    "process.on('exit', () => require('worker_threads').isMainThread && console.log(process.resourceUsage().maxRSS));",
  );
  const started = performance.now();
  const lines = run(process.execPath, '--require', report, 'dist/cli.js', 'train', config).trim().split('\n');
  return { peakMb: Number(lines.at(-1)) / 1024, seconds: (performance.now() - started) / 1000 };
}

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
const measures = {
  formats: measureFormats,
  exports: (): ReadingSpeed[] => speedsOf(writeSeries(python, 'exports')),
  large: measureLarge,
};
const kind = (['exports', 'large'] as const).find((name) => process.argv.includes(name)) ?? 'formats';
saveResults(`readers-${kind}`, measures[kind](python));
console.log(readerSections()[`readers-${kind}`]);
if (!process.argv.includes('--keep')) rmSync(WORK, { recursive: true });
