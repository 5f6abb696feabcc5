import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { scratchFolder } from '../support/helpers';
import { cliJson, colouredPixels, textOf, useVsCode, writeConfig } from './support';

const scratch = scratchFolder();
const MARKUP = '<img src=x onerror=alert(1)>';
const range = (min, max) => ({ min, max, points: 4 });
const window = useVsCode(() => {
  const problem = { type: 'burgers2d', resolution: 12, steps: 20 };
  writeConfig(scratch('line.wglasdi.json'), {
    parameters: { a: range(0.7, 0.9) },
    sampling: { samples: 3 },
    probes: [],
  });
  writeConfig(scratch('cube.wglasdi.json'), {
    problem,
    parameters: { a: range(0.7, 0.9), w: range(0.9, 1.1), Re: range(10, 40) },
    sampling: { samples: 9 },
    probes: [],
  });
  for (const name of ['line', 'cube']) cliJson('train', scratch(`${name}.wglasdi.json`));
  const latent = scratch('line.runs', 'run-001', 'latent.json');
  writeFileSync(latent, readFileSync(latent, 'utf8').replace('dz1/dt', MARKUP));
  const solve = { parameters: { a: 0.75 }, error: 0.375, baselineError: 0.5 };
  writeFileSync(scratch('line.runs', 'run-001', 'measurements.json'), JSON.stringify([solve]));
  return { workspace: scratch(), untrusted: true };
});

it('shows three parameters as slices, and the error along each', async () => {
  const { vscode } = window;
  await vscode.unfold(vscode.row('run-001').first());
  await vscode.clickRow(vscode.row(/^9\. a/));
  const card = vscode.card('Parameter space');
  await card.getByRole('img', { name: /over a and w/ }).waitFor();
  await card.getByRole('slider', { name: 'Re', exact: true }).waitFor();
  await vscode.choose('Parameter space', 'Up', 'Re');
  await expect
    .poll(() => colouredPixels(card.getByRole('img', { name: /over a and Re/ })))
    .toBeGreaterThan(10_000);
  await card.getByRole('slider', { name: 'w', exact: true }).waitFor();
  for (const name of ['a', 'w', 'Re']) {
    const along = vscode.card('Error along each parameter').getByRole('img', { name: `error along ${name}` });
    await expect.poll(() => colouredPixels(along)).toBeGreaterThan(500);
  }
});

it('follows the active config, shows one parameter as a curve, and keeps markup as text', async () => {
  const { vscode } = window;
  await vscode.clickRow(vscode.row(/^line/));
  expect(
    await colouredPixels(vscode.card('Parameter space').getByRole('img', { name: /along a/ })),
  ).toBeGreaterThan(500);
  await expect
    .poll(() => vscode.card('Latent trajectories').locator('.equations').textContent())
    .toContain(MARKUP);
  expect(await vscode.dashboard.locator('img').count()).toBe(0);
  await expect.poll(() => vscode.hoverText('"a"')).toContain('ROM error along a');
});

it('runs nothing', async () => {
  const { vscode } = window;
  await expect.poll(() => textOf(vscode.card('Explorer'))).toContain('needs a trusted workspace');
  await vscode.command('Train WgLaSDI');
  await vscode.notification('runs nothing in a workspace that is not trusted').waitFor();
  for (const command of ['Evaluate Run', 'Add Solves as Samples', 'Write Report', 'Optimise an Output']) {
    await vscode.command('Notifications: Clear All Notifications');
    await vscode.command(`WgLaSDI: ${command}`);
    await vscode.notification('runs nothing in a workspace that is not trusted').waitFor();
  }
  await expect
    .poll(() => textOf(vscode.card('Solved since training')))
    .toMatch(/a = 0.75: measured 37.5 %.* Show$/);
  await expect.poll(() => textOf(vscode.dashboard.locator('.verdict'))).toMatch(/^Poor: up to 37.5 % off/);
  expect(readdirSync(scratch('line.runs'))).toEqual(['run-001']);
});
