import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { drifting } from '../../bench/unseenProblems';
import { formatPercent } from '../../src/config/wording';
import { encodeNpy } from '../../src/formats/numpy/npy';
import { gridPoints } from '../../src/parameters/lattices';
import { withNoise } from '../../src/problems/noise';
import { scratchFolder } from '../support/helpers';
import { cliJson, colouredPixels, readJson, textOf, useVsCode } from './support';

const scratch = scratchFolder();
const window = useVsCode(() => {
  const { ranges, solve } = drifting(80, 40);
  mkdirSync(scratch('pulses'));
  for (const [k, point] of [...gridPoints(ranges, 6), { c: 0.23, w: 0.15 }].entries()) {
    const { data } = withNoise(solve(point), 0.05, 0, point);
    writeFileSync(
      scratch('pulses', `${k < 6 ? 'run' : 'test'}_c${point.c}_w${point.w}.npy`),
      encodeNpy({ shape: [41, 80], data }),
    );
  }
  return { workspace: scratch('pulses'), settings: { 'wglasdi.backend': 'wasm' } };
});

it('makes an experiment from a folder of data, asking for its times and their axis, and trains it', async () => {
  const { vscode } = window;
  await vscode.command('WgLaSDI: New Experiment from Data');
  await vscode.page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
  await vscode.page.locator('.quick-input-widget', { hasText: 'hold no times' }).waitFor();
  await vscode.answer('0 to 60');
  await vscode.pickRow(/^0$/).click();
  await vscode.notification('with 7 cases').getByRole('button', { name: 'Train' }).click();
  const measured = vscode.notification('largest scaled error on the test cases');
  await measured.waitFor();

  const run = scratch('pulses', 'pulses.runs', 'run-001');
  const { maxScaledError } = cliJson('evaluate', run, '--config', scratch('pulses', 'pulses.wglasdi.json'));
  await expect.poll(() => textOf(measured)).toContain(formatPercent(maxScaledError));
  await expect
    .poll(() => textOf(vscode.dashboard.locator('.summary')))
    .toContain(`Measured max scaled error ${formatPercent(maxScaledError)}`);
  await expect.poll(() => textOf(vscode.card('Best to simulate next'))).toMatch(/c w [\d.]+ [\d.]+ Show/);
  expect(readJson(`${run}/config.json`).problem.time).toEqual({ start: 0, end: 60 });
  expect(readFileSync(`${run}/train.log`, 'utf8')).not.toContain('Using the wasm back end');
});

it("shows a case's data in the explorer, and offers no solve", async () => {
  const card = window.vscode.card('Explorer');
  await expect.poll(() => colouredPixels(card.getByRole('img', { name: 'Error in u' }))).toBeGreaterThan(200);
  expect(await card.getByRole('button', { name: 'Solve here' }).count()).toBe(0);
});

it('shows the error along each parameter on a hover over the table of cases', async () => {
  await expect
    .poll(() => window.vscode.hoverText('"cases"'))
    .toMatch(
      /^(Good|Fair|Poor): .* on 1 test case\..*ROM error: worst scaled error [\d.]+ %.*Estimated in run-001, config unchanged.* c [\d.]+ .* w [\d.]+ /,
    );
});

it('marks a mistake in the table of cases where the config names it', async () => {
  const { vscode } = window;
  await vscode.command('Notifications: Clear All Notifications');
  writeFileSync(scratch('pulses', 'cases.csv'), 'file,c,w\na.npy,1,1\n,2,2\n');
  await vscode.editorText('"type"').click();
  await vscode.page.keyboard.press('End');
  await vscode.page.keyboard.type(' ');
  await vscode.command('View: Focus Problems');
  await vscode.page
    .locator('.markers-panel')
    .getByText(/cases\.csv:3: this row names no file/)
    .waitFor();
});
