// One user's afternoon, in order: each test builds on the runs of those before it.
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { formatNumber, formatPercent, formatPoint } from '../../src/config/wording';
import { decodeNpy } from '../../src/formats/numpy/npy';
import { wglasdi } from '../support/cli';
import { scratchFolder } from '../support/helpers';
import {
  cliJson,
  colouredPixels,
  pictureOf,
  readJson,
  rewriteConfig,
  textOf,
  useVsCode,
  writeConfig,
} from './support';

const scratch = scratchFolder();
const config = scratch('pulse.wglasdi.json');
const run = (name) => scratch('pulse.runs', name);
const window = useVsCode(() => {
  writeConfig(config);
  return { workspace: scratch() };
});
const summary = () => textOf(window.vscode.dashboard.locator('.summary'));
const selected = () => textOf(window.vscode.dashboard.locator('p.selected'));
let fromCli, evaluation;

it('trains the open config from the palette, to the model that the command line gives', async () => {
  const { vscode } = window;
  await vscode.clickRow(vscode.row('pulse'));
  await vscode.editorText('"parameters"').click();
  // The progress is soon over and the notification hides itself, so the page keeps a record of both.
  const shown = await vscode.page.evaluateHandle(() => {
    const texts = new Set<string>();
    new MutationObserver(() =>
      document
        .querySelectorAll('.statusbar-item, .notification-list-item')
        .forEach((item) =>
          texts.add(`${item.closest('.statusbar') ? 'status' : 'note'} ${item.textContent}`),
        ),
    ).observe(document.body, { subtree: true, childList: true, characterData: true });
    return texts;
  });
  const said = async (pattern) =>
    (await shown.evaluate((texts) => [...texts]))
      .map((text) => text.replace(/\s+/g, ' '))
      .filter((text) => pattern.test(text));
  await vscode.command('Train WgLaSDI');
  await expect.poll(() => said(/^note .*Trained pulse/), { timeout: 240_000 }).not.toEqual([]);
  expect(await said(/^status .*pulse: training \d+ %/)).not.toEqual([]);
  expect(await said(/^note (?!.*Trained).*pulse/)).toEqual([]);
  const [notified] = await said(/^note .*Trained pulse/);

  fromCli = cliJson('train', config, '--out', scratch('elsewhere', 'from the shell'));
  expect(readFileSync(`${run('run-001')}/model.npz`).equals(readFileSync(`${fromCli.run}/model.npz`))).toBe(
    true,
  );
  const [{ estimatedMaxError }] = cliJson('compare', fromCli.run).runs;
  expect(notified).toContain(formatPercent(estimatedMaxError));
  await expect
    .poll(() => textOf(vscode.row('run-001')))
    .toContain(`${formatPercent(estimatedMaxError)} estimated`);
  await expect.poll(summary).toContain(`Estimated max relative error ${formatPercent(estimatedMaxError)}`);
  await vscode.command('Notifications: Clear All Notifications');
});

it('draws the charts beside the config', async () => {
  const { vscode } = window;
  expect(await vscode.editorText('"parameters"').isVisible()).toBe(true);
  for (const card of [
    'Parameter space',
    'Latent trajectories',
    'Loss',
    'Largest residual by round',
    'Explorer',
    'Residual over time',
  ]) {
    await expect
      .poll(() => colouredPixels(vscode.card(card).getByRole('img').first()), { message: card })
      .toBeGreaterThan(500);
  }
  await vscode
    .card('Parameter space')
    .getByRole('img', { name: /^Estimated relative error/ })
    .waitFor();
  expect(await vscode.dashboard.locator('script[src$="viewer.js"]').count()).toBe(0);
  await vscode.choose('Latent trajectories', 'As', 'Phase portrait');
  await vscode
    .card('Latent trajectories')
    .getByRole('img', { name: /encoder against DI, as Phase portrait/ })
    .waitFor();
  expect(await vscode.card('Latent trajectories').locator('.equations').textContent()).toBe(
    readJson(`${run('run-001')}/latent.json`).samples[0].equations.join('\n'),
  );
});

it("lists a run made on the command line, with the command line's samples in order", async () => {
  const { vscode } = window;
  await vscode.row('from the shell').waitFor();
  expect(await vscode.row(/^\d\. a/).count()).toBe(0);
  await vscode.unfold(vscode.row('from the shell'));
  const expected = fromCli.samples.map(
    ({ parameters, indicator }, k) =>
      `${k + 1}. a=${parameters.a} w=${parameters.w}${indicator ? formatNumber(indicator, 2) : ''}`,
  );
  await expect
    .poll(async () => (await vscode.row(/^\d\. a/).allTextContents()).slice(0, 7))
    .toEqual(expected);
});

it('shows estimated errors on hover, and measured ones once evaluated, as the command line gives them', async () => {
  const { vscode } = window;
  await expect
    .poll(() => vscode.hoverText('"w"'))
    .toMatch(/ROM error along w.*Estimated in from the shell, config unchanged/);

  evaluation = cliJson('evaluate', fromCli.run);
  await vscode.row(/from the shell.*measured/).waitFor();
  const peak = evaluation.points.find(({ error }) => error === evaluation.maxError);
  const values = [0.9, 0.95, 1, 1.05, 1.1];
  const worstAlongW = values.map((w) =>
    formatPercent(
      Math.max(...evaluation.points.filter(({ parameters }) => parameters.w === w).map(({ error }) => error)),
    ),
  );
  const onParameter = await textOf(await vscode.hover('"w"'));
  expect(onParameter).toContain(
    `worst relative error ${formatPercent(evaluation.maxError)} at ${formatPoint(peak.parameters)}; mean ${formatPercent(evaluation.meanError)} Measured in from the shell`,
  );
  expect(onParameter).toContain(`worst ${worstAlongW.join(' ')}`);

  const onProbe = await textOf(await vscode.hover('0.82'));
  expect(onProbe).toContain(
    `a = 0.82, w = 0.95: relative error ${formatPercent(evaluation.probes[0].error)}. Measured`,
  );
  expect(onProbe).toMatch(/Nearest samples: Sample \d/);
  await expect
    .poll(() => textOf(vscode.page.locator('.view-line', { hasText: 'probes' })))
    .toContain(`} ${formatPercent(evaluation.probes[0].error)}]`);
});

it("follows a probe's link to the explorer, where a slider moves the field", async () => {
  const { vscode } = window;
  await (await vscode.hover('0.82')).getByText('Open in the explorer').click();
  await expect
    .poll(selected)
    .toContain(`At a = 0.82, w = 0.95: measured ${formatPercent(evaluation.probes[0].error)}`);

  const explorer = vscode.card('Explorer');
  const field = explorer.getByRole('img', { name: 'Predicted u' });
  for (const [name, position] of [
    ['a', '90'],
    ['Time', '50'],
  ]) {
    const before = await pictureOf(field);
    await explorer.getByRole('slider', { name, exact: true }).fill(position);
    await expect.poll(async () => (await pictureOf(field)) !== before).toBe(true);
  }
  await expect.poll(() => textOf(explorer)).toContain('at time 0.5 ');
});

it('exports the field as CSV with the values that predict writes, and as PNG', async () => {
  const { vscode } = window;
  for (const format of ['CSV', 'PNG']) {
    await vscode
      .card('Explorer')
      .getByRole('button', { name: `Export Explorer as ${format}` })
      .click();
    await expect.poll(() => vscode.quickInput.inputValue()).toContain(`explorer.${format.toLowerCase()}`);
    await vscode.quickInput.press('Enter');
    await expect.poll(() => existsSync(scratch(`explorer.${format.toLowerCase()}`))).toBe(true);
  }
  wglasdi(
    'predict',
    fromCli.run,
    '--param',
    'a=0.88',
    '--param',
    'w=0.95',
    '--out',
    scratch('predicted.npy'),
  );
  const expected = decodeNpy(readFileSync(scratch('predicted.npy'))).data.subarray(50 * 101, 51 * 101);
  const shown = readFileSync(scratch('explorer.csv'), 'utf8')
    .trim()
    .split('\r\n')
    .slice(1)
    .map((line) => Number(line.split(',')[2]));
  expect(shown).toEqual([...Float32Array.from(expected)]);
  await expect.poll(() => readFileSync(scratch('explorer.png')).toString('latin1', 1, 4)).toBe('PNG');
});

it('measures the true error with "Solve here"', async () => {
  const explorer = window.vscode.card('Explorer');
  await explorer.getByRole('slider', { name: 'a', exact: true }).fill('75');
  await explorer.getByRole('slider', { name: 'w', exact: true }).fill('75');
  const { error } = evaluation.points.find(
    ({ parameters }) => parameters.a === 0.85 && parameters.w === 1.05,
  );
  await explorer.getByRole('slider', { name: 'a', exact: true }).fill('80');
  await explorer.getByRole('button', { name: 'Solve here' }).click();
  await explorer.getByRole('img', { name: 'Error in u' }).waitFor();
  const [measurement] = readJson(`${fromCli.run}/measurements.json`);
  expect(measurement.parameters).toEqual({ a: 0.86, w: 1.05 });
  expect(measurement.error / error).toBeCloseTo(1, 0);
  await expect.poll(() => textOf(explorer)).toContain(`measured ${formatPercent(measurement.error)}`);
});

it('selects the same point from the tree, the map and the editor', async () => {
  const { vscode } = window;
  const selectedRow = vscode.page.locator('.sidebar .monaco-list-row.selected');
  await vscode.clickRow(vscode.row(/^2\. a/).first());
  await expect.poll(selected).toContain('At sample 2, a = 0.7, w = 1.1');

  const map = vscode.card('Parameter space').getByRole('img');
  for (let k = 0; k < 4; k++) await map.press('ArrowRight');
  await expect.poll(() => textOf(selectedRow)).toContain('4. a=0.9 w=1.1');
  const { height } = await map.boundingBox();
  await map.click({ position: { x: 70, y: height - 60 } });
  await expect.poll(() => textOf(selectedRow)).toContain('1. a=0.7 w=0.9');

  await vscode.editorText('0.82').click();
  await expect.poll(selected).toContain('At a = 0.82, w = 0.95');
});

it('steps back through the greedy rounds, and zooms by keyboard', async () => {
  const card = window.vscode.card('Parameter space');
  await window.vscode.choose('Parameter space', 'Show', 'Residual indicator');
  await card.getByRole('slider', { name: 'Round' }).fill('0');
  const map = card.getByRole('img', { name: /Residual indicator over a and w, with 4 samples/ });
  const whole = await pictureOf(map);
  await map.press('+');
  await expect.poll(async () => (await pictureOf(map)) === whole).toBe(false);
  await card.getByRole('button', { name: /Reset the zoom/ }).click();
  await expect.poll(async () => (await pictureOf(map)) === whole).toBe(true);
});

it('comes back as it was after a reload', async () => {
  const { vscode } = window;
  await vscode.editorText('0.82').click();
  await expect.poll(selected).toContain('At a = 0.82, w = 0.95');
  await vscode.choose('Parameter space', 'Show', 'Measured error');
  const measured = vscode.card('Parameter space').getByRole('img', { name: /Measured relative error/ });
  await measured.waitFor();
  await vscode.reload();
  await measured.waitFor();
  await expect.poll(summary).toContain('from the shell');
  await expect.poll(selected).toContain('At a = 0.82, w = 0.95');
});

it('marks mistakes where they are, completes keys, and says that the config has changed', async () => {
  const { vscode } = window;
  await rewriteConfig(vscode, config, { samplng: {} });
  await vscode.command('View: Focus Problems');
  const problems = vscode.page.locator('.markers-panel');
  await expect
    .poll(() => textOf(problems))
    .toMatch(/unknown key "samplng"\. Did you mean "sampling"\?.*Ln 14, Col 3/);
  await rewriteConfig(vscode, config, { sampling: { samples: 30 } });
  await expect.poll(() => textOf(problems)).toMatch(/there are only 25 candidates.*Ln 8, Col 26/);
  await vscode.command('View: Toggle Panel Visibility');

  await rewriteConfig(vscode, config, { seed: 5 });
  await vscode.editorText('"seed"').waitFor();
  await expect.poll(() => vscode.hoverText('"w"')).toContain('config changed since (seed).');
  await vscode.closeHover();
  await vscode.editorText('"seed"').click();
  await vscode.page.keyboard.press('Home');
  await vscode.command('Trigger Suggest');
  await vscode.page.locator('.suggest-widget .monaco-list-row', { hasText: 'method' }).waitFor();
  await vscode.page.keyboard.press('Escape');
});

it('compares runs, and tells in a tooltip how one differs from the one before', async () => {
  const { vscode } = window;
  cliJson('train', config);
  // A redraw of the tree closes its tooltip, and one may still be due.
  const tooltip = async () => {
    await vscode.page.mouse.move(0, 0);
    await vscode.row(/run-002.*estimated/).hover();
    return vscode.page.locator('.workbench-hover').textContent({ timeout: 5000 });
  };
  await expect.poll(tooltip).toMatch(/Changed since from the shell:\s+seed: 0 → 5/);

  await vscode.command('WgLaSDI: Compare Runs');
  for (const name of ['run-002', 'from the shell']) await vscode.pickRow(name).click();
  await vscode.quickInput.press('Enter');
  const card = vscode.card('Comparison');
  await expect
    .poll(() => textOf(card))
    .toMatch(
      new RegExp(`measured max relative error not evaluated ${formatPercent(evaluation.maxError)}.*seed 5 0`),
    );
  await expect
    .poll(() => colouredPixels(card.getByRole('img', { name: 'Total loss of each run' })))
    .toBeGreaterThan(500);
  await card.getByRole('button', { name: 'Close comparison' }).click();
});

it('evaluates, exports, renames and deletes from the tree', async () => {
  const { vscode } = window;
  await vscode.contextMenu(vscode.row('run-001'), 'Evaluate Run');
  await vscode
    .row(`${formatPercent(evaluation.maxError)} measured`)
    .filter({ hasText: 'run-001' })
    .waitFor();

  await vscode.contextMenu(vscode.row('run-001'), 'Export Model');
  await expect.poll(() => vscode.quickInput.inputValue()).toContain('pulse-run-001-export');
  await vscode.quickInput.press('Enter');
  await expect.poll(() => existsSync(scratch('pulse-run-001-export', 'rom.py'))).toBe(true);

  const name = '[x](y) $(bug) &amp; `z`';
  await vscode.contextMenu(vscode.row('run-002'), 'Rename Run');
  await vscode.answer(name);
  await vscode.clickRow(vscode.row(name));
  await expect.poll(summary).toContain(`pulse · ${name}`);
  await expect.poll(() => vscode.hoverText('"w"')).toContain(`in ${name},`);

  await vscode.contextMenu(vscode.row(name), 'Delete Run');
  await vscode.page.getByRole('button', { name: 'Move to Trash' }).click();
  // A server has no trash, and then asks again.
  const permanently = vscode.page.getByRole('button', { name: 'Delete Permanently' });
  const confirm = async () => {
    await expect
      .poll(() => textOf(vscode.page.locator('.dialog-message-container')))
      .toContain('cannot be moved to the trash');
    await permanently.click();
  };
  await expect
    .poll(async () => ((await permanently.isVisible()) && (await confirm()), existsSync(run(name))))
    .toBe(false);
});

it('shows a damaged run as damaged, and the others as before', async () => {
  const { vscode } = window;
  writeFileSync(`${run('run-001')}/run.json`, '{"format": 1, "status": ');
  // A damaged run moves to the end of the list, and a click may land while it does.
  const afterClick = async () => (await vscode.clickRow(vscode.row(/run-001damaged/)), summary());
  await expect.poll(afterClick, { interval: 1000 }).toMatch(/run\.json: this file of the run is damaged/);
  await vscode.clickRow(vscode.row(/from the shell.*measured/));
  await expect.poll(summary).toContain(`Measured max relative error ${formatPercent(evaluation.maxError)}`);
});

it('keeps the runs of a config that has been renamed', async () => {
  const { vscode } = window;
  renameSync(config, scratch('renamed.wglasdi.json'));
  await vscode.row(/^pulseconfig missing/).waitFor();
  await vscode.row(/from the shell.*measured/).waitFor();
});
