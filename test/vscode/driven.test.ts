// A driven model in the dashboard, in order.
import { existsSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { response, tableOf, writeDrivenStudy } from '../support/drivenStudy';
import { scratchFolder } from '../support/helpers';
import { cliJson, colouredPixels, textOf, useVsCode } from './support';

const scratch = scratchFolder();
const HELD = { times: [0, 6], values: { load: [1, 1] } };

const window = useVsCode(() => {
  cliJson('train', writeDrivenStudy(scratch(), 0, { dynamics: { degree: 1 }, autoencoder: { latent: 2 } }));
  writeFileSync(scratch('held.csv'), tableOf(HELD));
  return { workspace: scratch() };
});

const inputs = () => window.vscode.card('Inputs and outputs');
/** The top of the curve of the output "peak". */
const peak = async () =>
  Number(
    /to ([\d.]+)/.exec(
      await inputs()
        .getByRole('img', { name: /^peak over time/ })
        .getAttribute('aria-label'),
    )[1],
  );

it('shows a free run of a left-out case, and the equations with their input', async () => {
  const { vscode } = window;
  await vscode.clickRow(vscode.row('run-001'));
  const card = vscode.card('Free run of a left-out case');
  await expect.poll(() => colouredPixels(card.getByRole('img').first())).toBeGreaterThan(200);
  await card.getByText('Identified equations').click();
  await expect.poll(() => textOf(card)).toMatch(/u1 = \(load .* dz1\/dt = .*u1/);
});

it('follows a history that is loaded, and then dragged out of the trained range', async () => {
  const { vscode } = window;
  await vscode.choose('Explorer', 'At', /k = 1, case0/);
  await inputs()
    .getByRole('button', { name: /^Load history/ })
    .click();
  await vscode.pickRow('held.csv').click();
  await expect.poll(() => textOf(inputs())).toContain('held.csv');
  const held = await peak();
  expect(held).toBeCloseTo(Math.max(...response({ k: 1 }, HELD).flat()), 1);

  const chart = inputs().locator('canvas').first();
  await chart.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await chart.boundingBox();
  await vscode.page.mouse.move(x + 0.4 * width, y + 0.4 * height);
  await vscode.page.mouse.down();
  for (const share of [0.45, 0.6, 0.9]) await vscode.page.mouse.move(x + share * width, y + 2, { steps: 3 });
  await vscode.page.mouse.up();
  await expect
    .poll(() => textOf(inputs()))
    .toMatch(/drawn by hand.*input load is .* outside the trained range/);
  expect(await peak()).toBeGreaterThan(held + 0.3);
});

it('exports an FMU from the sidebar', async () => {
  const { vscode } = window;
  await vscode.contextMenu(vscode.row('run-001'), 'Export as FMU');
  await expect.poll(() => vscode.quickInput.inputValue()).toContain('study-run-001.fmu');
  await vscode.quickInput.press('Enter');
  await vscode.notification('Wrote study-run-001.fmu').waitFor();
  expect(existsSync(scratch('study-run-001.fmu'))).toBe(true);
});
