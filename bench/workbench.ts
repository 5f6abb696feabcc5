// Times the packaged extension in a real VS Code, on a workspace of 200 runs.
import { execFileSync } from 'node:child_process';
import {
  copyFileSync,
  cpSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { Driver } from '../scripts/vscode/driver';
import { launchVsCode } from '../scripts/vscode/launch';
import { changedKeys } from '../src/extension/editor/changedKeys';
import { spotAt, type Spot } from '../src/extension/editor/configOutline';
import { annotate } from '../src/extension/editor/errorText';
import { RunErrors } from '../src/extension/editor/runErrors';
import { median } from '../src/numerics/statistics';
import { RunFolder } from '../src/runs/runFolder';
import { example, type ProblemName } from './cases';
import type { Timing } from './results';
import { openExplorer, sliderTimes, trainOnMesh, VIEWED_MESHES, type SLIDERS } from './viewer';

const RUNS = 200;
const TRIALS = 5;
const MOVES = 20;
const SETTLE_MS = 8000;

function timing(what: string, times: number[]): Timing {
  return { what, medianMs: median(times), slowestMs: Math.max(...times), trials: times.length };
}

async function repeat(count: number, measure: (trial: number) => Promise<number>): Promise<number[]> {
  const times: number[] = [];
  for (let trial = 0; trial < count; trial++) times.push(await measure(trial));
  return times;
}

function prepareWorkspace(workspace: string): void {
  for (const problem of ['advection', 'burgers1d'] satisfies ProblemName[]) {
    const config = join(workspace, basename(example(problem)));
    copyFileSync(example(problem), config);
    execFileSync(process.execPath, ['dist/cli.js', 'train', config, '--set', 'sampling.type=grid'], {
      stdio: 'ignore',
    });
  }
  for (const mesh of VIEWED_MESHES) trainOnMesh(workspace, mesh);
  const home = join(workspace, 'burgers1d.runs');
  for (let number = 2; number < RUNS; number++)
    cpSync(join(home, 'run-001'), join(home, `copy-${number}`), { recursive: true });
}

async function reload(vscode: Driver): Promise<void> {
  await Promise.all([vscode.page.waitForEvent('load'), vscode.command('Developer: Reload Window')]);
  await vscode.row('run-001').first().waitFor();
}

/** Wraps the installed extension: each activation waits until the window has settled, and adds its time to `log`. */
function timeActivations(extensionsFolder: string, log: string): void {
  const [name] = readdirSync(extensionsFolder).filter((entry) => entry.startsWith('wglasdi'));
  const entry = join(extensionsFolder, name, 'dist', 'extension.js');
  renameSync(entry, join(dirname(entry), 'timed.js'));
  writeFileSync(
    entry,
    `exports.activate = async (context) => {
      await new Promise((resolve) => setTimeout(resolve, ${SETTLE_MS}));
      const started = performance.now();
      require('./timed.js').activate(context);
      require('node:fs').appendFileSync(${JSON.stringify(log)}, performance.now() - started + '\\n');
    };`,
  );
}

/** VS Code's figure includes the built-in extensions that it loads at the same moment. */
async function reportedActivationMs(vscode: Driver): Promise<number> {
  await reload(vscode);
  await vscode.command('Developer: Show Running Extensions');
  const text = await vscode.page
    .locator('.runtime-extensions-editor .monaco-list-row', { hasText: 'WgLaSDI' })
    .locator('.activation-time')
    .innerText();
  await vscode.command('View: Close Editor');
  return Number(/(\d+)ms/.exec(text)?.[1]);
}

/** The extension's own share of a hover, timed in this process. */
function hoverTextTimes(workspace: string): Promise<number[]> {
  const configPath = join(workspace, basename(example('burgers1d')));
  const run = new RunFolder(join(workspace, 'burgers1d.runs', 'run-001'));
  const text = readFileSync(configPath, 'utf8');
  let errors: RunErrors | undefined;
  return repeat(MOVES, () => {
    const started = performance.now();
    errors ??= new RunErrors(run);
    const changed = changedKeys(errors.config, configPath, () => text);
    const spot = spotAt(text, text.indexOf('"w"') + 1) as Spot;
    annotate(spot, errors, { runName: 'run-001', runPath: run.path, changedKeys: changed, theme: 'dark' });
    return Promise.resolve(performance.now() - started);
  });
}

// The scripts below run in the page, so that the driver's own round trips are not timed.

/** From an event until an element that matches is in the page. */
const timeUntil = (event: string, selector: string): string => `new Promise((resolve) => {
  let start;
  addEventListener('${event}', () => (start = performance.now()), true);
  const observer = new MutationObserver(() => {
    if (start && document.querySelector('${selector}')) { observer.disconnect(); resolve(performance.now() - start); }
  });
  observer.observe(document.body, { childList: true, subtree: true, attributes: true });
})`;

/** From a click on Refresh, with the runs just moved in and none of them read before. */
async function listingMs(vscode: Driver, home: string): Promise<number> {
  const away = `${dirname(home)}-away`;
  const refresh = vscode.page.getByRole('button', { name: 'Refresh Experiments' });
  renameSync(home, away);
  await vscode.row(/^burgers1dnot trained/).waitFor();
  await vscode.row(/^burgers1d/).hover();
  const listed = vscode.page.evaluate<number>(
    timeUntil('mousedown', `.sidebar [role=treeitem][aria-setsize="${RUNS - 1}"]`),
  );
  await refresh.hover();
  renameSync(away, home);
  await refresh.click();
  return listed;
}

async function builtInTimes(vscode: Driver, problem: ProblemName): Promise<number[]> {
  await openExplorer(vscode, problem);
  return sliderTimes(vscode, 'parameter', MOVES);
}

async function meshTimings(vscode: Driver): Promise<Timing[]> {
  const timings: Timing[] = [];
  // The many runs would hide the rows beneath them.
  await vscode.clickRow(vscode.row(/^burgers1d/).locator('.monaco-tl-twistie'));
  for (const { name, what, boxes } of VIEWED_MESHES) {
    await openExplorer(vscode, name);
    const moved = async (slider: keyof typeof SLIDERS, words: string): Promise<unknown> =>
      timings.push(timing(`${words}, ${what}`, await sliderTimes(vscode, slider, MOVES)));
    await moved('time', 'Time moved, with prediction, data and error redrawn');
    await moved('parameter', 'Parameter moved and prediction redrawn');
    if (boxes.length > 2) await moved('cut', 'Cut moved');
  }
  return timings;
}

function hoverTimes(vscode: Driver, text: string, content: string): Promise<number[]> {
  const { page } = vscode;
  return repeat(MOVES, async () => {
    await page.mouse.move(0, 0);
    await page.waitForTimeout(500);
    const shown = page.evaluate<number>(timeUntil('mousemove', `.monaco-hover:not(.hidden) ${content}`));
    await vscode.editorText(text).hover();
    return shown;
  });
}

export async function measureWorkbench(): Promise<Timing[]> {
  const workspace = mkdtempSync(join(tmpdir(), 'bench-'));
  prepareWorkspace(workspace);
  // VS Code holds a hover back for 300 ms by default. With under 20 ms, it first spends a layout on "Loading…".
  const session = await launchVsCode({ workspace, settings: { 'editor.hover.delay': 20 } });
  const vscode = new Driver(session.page);
  try {
    await vscode.openSidebar();
    const reported = await repeat(TRIALS, () => reportedActivationMs(vscode));
    const log = join(session.extensionsFolder, 'activations.txt');
    timeActivations(session.extensionsFolder, log);
    for (let trial = 0; trial < TRIALS; trial++) await reload(vscode);
    const activations = readFileSync(log, 'utf8').trim().split('\n').map(Number);
    const listings = await repeat(TRIALS, () => listingMs(vscode, join(workspace, 'burgers1d.runs')));
    const sliders = [await builtInTimes(vscode, 'advection'), await builtInTimes(vscode, 'burgers1d')];
    const hovers = await hoverTimes(vscode, '"w"', 'table');
    const plainHovers = await hoverTimes(vscode, '"seed"', '.markdown-hover');
    const onMeshes = await meshTimings(vscode);
    return [
      timing('Activation in a settled window', activations),
      timing('Activation while the window loads, as VS Code reports it', reported),
      timing('Hover over a parameter: working out its text', await hoverTextTimes(workspace)),
      timing('Hover over a parameter: on screen', hovers),
      timing("For comparison, VS Code's own hover over a key, on screen", plainHovers),
      timing('Slider move redrawn, 1D field of 1001 values', sliders[1]),
      timing('Slider move redrawn, 2D field of 96 x 96', sliders[0]),
      ...onMeshes,
      timing(`${RUNS} runs listed`, listings),
    ];
  } catch (error) {
    await session.page.screenshot({ path: '.cache/failures/workbench-benchmark.png' });
    throw error;
  } finally {
    await session.close();
    rmSync(workspace, { recursive: true });
  }
}
