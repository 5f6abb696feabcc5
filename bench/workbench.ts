// Times the packaged extension in a real VS Code, on a workspace of 200 runs.
import { execFileSync } from 'node:child_process';
import { copyFileSync, cpSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { Driver } from '../scripts/vscode/driver';
import { launchVsCode } from '../scripts/vscode/launch';
import { median } from '../src/numerics/statistics';
import { example, type ProblemName } from './cases';
import type { Timing } from './results';

const RUNS = 200;
const TRIALS = 5;
const MOVES = 20;

function timing(what: string, targetMs: number | undefined, times: number[]): Timing {
  return { what, targetMs, medianMs: median(times), slowestMs: Math.max(...times), trials: times.length };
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
  const home = join(workspace, 'burgers1d.runs');
  for (let number = 2; number < RUNS; number++)
    cpSync(join(home, 'run-001'), join(home, `copy-${number}`), { recursive: true });
}

/** As VS Code itself reports it: loading the code and running `activate`. */
async function activationMs(vscode: Driver): Promise<number> {
  await Promise.all([vscode.page.waitForEvent('load'), vscode.command('Developer: Reload Window')]);
  await vscode.row('run-001').first().waitFor();
  await vscode.command('Developer: Show Running Extensions');
  const text = await vscode.page
    .locator('.runtime-extensions-editor .monaco-list-row', { hasText: 'WgLaSDI' })
    .locator('.activation-time')
    .innerText();
  await vscode.command('View: Close Editor');
  return Number(/(\d+)ms/.exec(text)?.[1]);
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

/** From moving a parameter's slider until the frame after the one in which the predicted field is drawn anew. */
const timeSliderMove = (trial: number): string => `new Promise((resolve, reject) => {
  const card = document.querySelector('[aria-label=Explorer]');
  const [slider, canvas] = [card.querySelector('input'), card.querySelector('canvas')];
  const before = canvas.toDataURL();
  const finish = () => {
    const elapsed = performance.now() - start;
    canvas.toDataURL() === before ? reject(new Error('The field was not redrawn.')) : resolve(elapsed);
  };
  addEventListener('message', function onFrame({ data }) {
    if (data.type !== 'frame') return;
    removeEventListener('message', onFrame);
    requestAnimationFrame(() => requestAnimationFrame(finish));
  });
  const start = performance.now();
  slider.value = ${11 + 3 * trial};
  slider.dispatchEvent(new Event('input'));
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

async function sliderTimes(vscode: Driver, problem: ProblemName): Promise<number[]> {
  await vscode.row(new RegExp(`^${problem}`)).click();
  await vscode.page.locator('.codelens-decoration a', { hasText: 'Dashboard' }).click();
  await vscode.dashboard.getByRole('heading', { name: new RegExp(problem) }).waitFor();
  await vscode.card('Explorer').getByRole('img').nth(1).scrollIntoViewIfNeeded();
  const frame = await (await vscode.dashboard.locator('body').elementHandle())?.ownerFrame();
  return repeat(MOVES, async (trial) => {
    await vscode.page.waitForTimeout(500);
    return (await frame?.evaluate<number>(timeSliderMove(trial))) ?? NaN;
  });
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
  // VS Code waits 300 ms by default before it asks for a hover at all.
  const session = await launchVsCode({ workspace, settings: { 'editor.hover.delay': 1 } });
  const vscode = new Driver(session.page);
  try {
    await vscode.openSidebar();
    const activations = await repeat(TRIALS, () => activationMs(vscode));
    const listings = await repeat(TRIALS, () => listingMs(vscode, join(workspace, 'burgers1d.runs')));
    const sliders = [await sliderTimes(vscode, 'advection'), await sliderTimes(vscode, 'burgers1d')];
    const hovers = await hoverTimes(vscode, '"w"', 'table');
    const plainHovers = await hoverTimes(vscode, '"seed"', '.markdown-hover');
    return [
      timing('Activation', 100, activations),
      timing('Hover over a parameter', 50, hovers),
      timing("For comparison, VS Code's own hover over a key", undefined, plainHovers),
      timing('Slider move redrawn, 1D field of 1001 values', 100, sliders[1]),
      timing('Slider move redrawn, 2D field of 96 x 96', 100, sliders[0]),
      timing(`${RUNS} runs listed`, 1000, listings),
    ];
  } finally {
    await session.close();
    rmSync(workspace, { recursive: true });
  }
}
