// A multi-root workspace that starts empty, with file watchers switched off.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { RunFolder } from '../../src/runs/runFolder';
import { scratchFolder } from '../support/helpers';
import { cliJson, colouredPixels, rewriteConfig, textOf, useVsCode } from './support';

const scratch = scratchFolder();
const config = scratch('two', 'slow.wglasdi.json');
const run = (name) => new RunFolder(scratch('two', 'slow.runs', name));
const window = useVsCode(() => {
  for (const name of ['one', 'two']) mkdirSync(scratch(name));
  writeFileSync(
    scratch('both.code-workspace'),
    JSON.stringify({ folders: [{ path: 'one' }, { path: 'two' }] }),
  );
  return { workspace: scratch('both.code-workspace'), settings: { 'files.watcherExclude': { '**': true } } };
});
const lens = (title) => window.vscode.page.locator('.codelens-decoration a', { hasText: title });

function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Waits until a run is training with at least this many samples, and gives its process. */
async function trainerOf(name, samples) {
  await expect
    .poll(
      () =>
        run(name).exists() &&
        run(name).readRecord().status === 'running' &&
        run(name).readRecord().samples.length >= samples,
    )
    .toBe(true);
  return run(name).readRecord().owner.pid;
}

it('offers a walkthrough and a template in an empty workspace', async () => {
  const { vscode } = window;
  await vscode.page.getByText('Train a first model in three steps').click();
  await vscode.page.getByText('See where to trust it').first().waitFor();
  // A page in the walkthrough would bring a service worker, which keeps the dashboard blank until it is swapped out.
  await expect
    .poll(() =>
      vscode.page.locator('.getting-started-media img').evaluate((image: any) => image.naturalWidth),
    )
    .toBeGreaterThan(100);
  expect(await vscode.page.locator('iframe.webview').count()).toBe(0);
  await vscode.page
    .locator('.sidebar')
    .getByRole('button', { name: 'New Experiment', exact: true })
    .last()
    .click();
  await vscode.pickRow('burgers1d').click();
  await vscode.pickRow(/^two/).click();
  await expect.poll(() => vscode.quickInput.inputValue()).toBe('burgers1d');
  await vscode.answer('slow');
  await vscode.row(/slow.*two.*not trained yet/).waitFor();
  expect(readFileSync(config, 'utf8')).toBe(readFileSync('examples/burgers1d.wglasdi.json', 'utf8'));
});

it('refuses to train a config with a mistake, and names its line', async () => {
  const { vscode } = window;
  await rewriteConfig(vscode, config, { noise: { level: 'high' } });
  await vscode.editorText('"high"').waitFor();
  await lens('Train').click();
  await vscode.notification(/slow\.wglasdi\.json:7:\d+: "noise\.level" must be a number/).waitFor();

  await rewriteConfig(vscode, config, { training: { epochs: 200, epochsPerRound: 1500 } });
  await vscode.editorText('1500').waitFor();
});

it('charts as it trains, queues a second training, and stops', async () => {
  const { vscode } = window;
  await lens('Dashboard').click();
  await vscode.dashboard.getByText('This experiment has no runs yet.').waitFor();
  await vscode.dashboard.getByRole('button', { name: 'Train' }).click();
  await vscode.page.locator('.statusbar-item', { hasText: /slow: training \d+ %/ }).waitFor();
  for (const card of ['Loss', 'Latent trajectories'])
    await expect.poll(() => colouredPixels(vscode.card(card).getByRole('img'))).toBeGreaterThan(500);
  await lens('Train').click();
  await vscode.row(/Next runqueued/).waitFor();

  const first = await trainerOf('run-001', 5);
  await lens('Stop').click();
  await vscode.row(/run-001interrupted/).waitFor();
  await expect.poll(() => isAlive(first)).toBe(false);
});

it('reports a killed child in a message and in the log', async () => {
  const { vscode } = window;
  process.kill(await trainerOf('run-002', 5), 'SIGKILL');
  await vscode.notification(/Training slow failed\. The WgLaSDI process (was killed|crashed)/).waitFor();
  await vscode.row(/run-002interrupted/).waitFor();
  expect(readFileSync(run('run-002').file('train.log'), 'utf8')).toMatch(/Sample 5[^]*The WgLaSDI process/);
});

it('resumes the killed run here and the stopped one on the command line, to the same model', async () => {
  const { vscode } = window;
  await vscode
    .notification(/Training slow failed/)
    .getByRole('button', { name: 'Resume' })
    .click();
  expect(cliJson('train', config, '--resume', '--out', run('run-001').path).status).toBe('finished');
  for (const name of ['run-001', 'run-002'])
    await expect.poll(() => textOf(vscode.row(name))).toContain('estimated');
  expect(
    readFileSync(run('run-001').file('model.npz')).equals(readFileSync(run('run-002').file('model.npz'))),
  ).toBe(true);
});

it('stops from the status bar', async () => {
  const { vscode } = window;
  await vscode.command('Notifications: Clear All Notifications');
  await lens('Train').click();
  await trainerOf('run-003', 4);
  await vscode.page.locator('.statusbar').getByRole('button', { name: 'Stop WgLaSDI' }).click();
  await vscode.row(/run-003interrupted/).waitFor();
});

it('goes on training when the window goes, and stops from the next one', async () => {
  const { vscode } = window;
  await rewriteConfig(vscode, config, { training: { epochs: 1e6, epochsPerRound: 1e6 } });
  await vscode.editorText('1000000').waitFor();
  await lens('Train').click();
  const trainer = await trainerOf('run-004', 4);
  try {
    await vscode.reload();
    await vscode.page.locator('.statusbar-item', { hasText: /slow: training \d+ %/ }).waitFor();
    const epochs = () => run('run-004').readLosses().length;
    await expect.poll(epochs).toBeGreaterThan(epochs());
    await vscode.page.locator('.statusbar').getByRole('button', { name: 'Stop WgLaSDI' }).click();
    await expect.poll(() => isAlive(trainer)).toBe(false);
    expect(run('run-004').readRecord()).toMatchObject({
      status: 'interrupted',
      message: 'Training was stopped.',
    });
  } finally {
    if (isAlive(trainer)) process.kill(trainer);
  }
});
