// From a config with no outputs to a sweep, an optimum and a calibration, in order, with a solver that fails in one corner.
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { range } from '../../src/numerics/vector';
import { expectClose, scratchFolder } from '../support/helpers';
import { writeFiles } from '../support/solverFiles/bar';
import { cliJson, colouredPixels, readJson, textOf, useVsCode } from './support';

const scratch = scratchFolder();
const configPath = scratch('rod.wglasdi.json');

/** T = (a + 2 b x) t, on a rod from x = 0 to 1. */
const SOLVER = `
  const a = {{a}}, b = {{b}}, xs = [0, 0.25, 0.5, 0.75, 1];
  if (a > 1.9 && b > 1.9) { console.error('<b>Courant</b> number too large'); process.exit(1); }
  for (let t = 0; t <= 10; t++)
    require('fs').writeFileSync('rod_' + t + '.vtk', ['# vtk DataFile Version 2.0', 'rod', 'ASCII', 'DATASET UNSTRUCTURED_GRID',
      'POINTS 5 double', ...xs.map((x) => x + ' 0 0'), 'CELLS 4 12', '2 0 1 2 1 2 2 2 3 2 3 4', 'CELL_TYPES 4', '3 3 3 3',
      'POINT_DATA 5', 'FIELD fields 1', 'T 1 5 double', xs.map((x) => (a + 2 * b * x) * t).join(' '), ''].join('\\n'));`;

const window = useVsCode(() => {
  const span = { min: 1, max: 2, scale: 'linear' };
  const config = {
    problem: { type: 'command', template: 'rod', solve: [process.execPath, 'solve.cjs'] },
    parameters: { a: span, b: span },
    sampling: { samples: 8, spacing: 0 },
    autoencoder: { hidden: [] },
    dynamics: { degree: 1, memory: false },
  };
  const lines = Object.entries(config).map(([key, value]) => `  "${key}": ${JSON.stringify(value)}`);
  writeFiles(scratch(), {
    'rod/solve.cjs': SOLVER,
    'rod.wglasdi.json': `{\n${lines.join(',\n')}\n}\n`,
  });
  cliJson('train', configPath);
  return { workspace: scratch() };
});

async function answer(question, text) {
  await window.vscode.page.locator('.quick-input-widget', { hasText: question }).waitFor();
  await window.vscode.answer(text);
}

/** The numbers in the row of a card's table that begins with a name. */
async function rowOf(card, name) {
  const text = await textOf(card.getByRole('row', { name: new RegExp(`^${name} `) }));
  return text
    .slice(name.length)
    .match(/[\d.]+(e-\d+)?/g)
    .map(Number);
}

async function savedTable(card, name) {
  const { quickInput } = window.vscode;
  await card.getByRole('button', { name: 'Save as table' }).click();
  await expect.poll(() => quickInput.inputValue()).toContain(name);
  await quickInput.press('Enter');
  await expect.poll(() => existsSync(scratch(name)) && readFileSync(scratch(name)).length).toBeGreaterThan(0);
  return readFileSync(scratch(name), 'utf8')
    .trim()
    .split('\r\n')
    .map((line) => line.split(','));
}

it('offers a first output, sweeps it, and saves the table', async () => {
  const { vscode } = window;
  await vscode.clickRow(vscode.row(/^rod/));
  await vscode.command('WgLaSDI: Sweep Outputs');
  await vscode.pickRow('The greatest T at any time').click();
  await vscode.pickRow('Points').click();
  await answer('How many points', '512');
  await vscode.pickRow('Run the sweep').click();
  const card = vscode.card('Sweep');
  expectClose((await rowOf(card, 'max_T')).slice(0, 2), [45, 10 * Math.sqrt(5 / 12)], 0.3);
  await expect
    .poll(() => colouredPixels(card.getByRole('img', { name: 'Sensitivity of max_T' })))
    .toBeGreaterThan(1000);
  const map = vscode.card('Output across the parameters').getByRole('img', { name: 'max_T over a and b' });
  await expect.poll(() => colouredPixels(map)).toBeGreaterThan(10_000);

  expect(await savedTable(card, 'sweep.csv')).toHaveLength(513);
});

it("compares a sample with its solver's own result, unasked", async () => {
  const explorer = window.vscode.card('Explorer');
  await explorer.scrollIntoViewIfNeeded();
  await explorer.getByRole('img', { name: 'Error in T' }).waitFor();
  expect(await textOf(explorer)).not.toContain('compressed sample');
});

it('gives the chance that a limit is broken under distributions', async () => {
  const { vscode } = window;
  await vscode.command('WgLaSDI: Sweep Outputs');
  await vscode.pickRow('Limits').click();
  await answer('Any limits', 'max_T <= 46');
  await vscode.pickRow(/^aeven from/).click();
  await answer('How a scatters', 'normal(1.5, 0.1)');
  await vscode.pickRow(/^beven from/).click();
  await answer('How b scatters', '1.5');
  await vscode.pickRow('Run the sweep').click();
  // max_T is normal about 45, so the limit lies one deviation above.
  await expect
    .poll(() => textOf(vscode.card('Sweep')))
    .toMatch(/max_T ≤ 46 is broken is 1[4-7]\.\d %.*a = normal\(1.5, 0.1\), b = 1.5/);
});

it('trades off two goals, and selects a design in the table of the front', async () => {
  const { vscode } = window;
  await vscode.command('WgLaSDI: Optimise an Output');
  for (const choice of ['Trade off two goals', 'Minimise max_T', 'Maximise b'])
    await vscode.pickRow(choice).click();
  await answer('Any limits', '');
  const card = vscode.card('Trade-off');
  await expect
    .poll(() => colouredPixels(card.getByRole('img', { name: 'Trade-off between max_T and b' })))
    .toBeGreaterThan(500);
  const [header, ...rows] = await savedTable(card, 'front.csv');
  expect(header).toEqual(['a', 'b', 'max_T', 'max_T low', 'max_T high']);
  expect(rows.length).toBeGreaterThan(10);
  for (const [a, b, peak] of rows) expectClose([+a, +peak], [1, 10 + 20 * +b], 0.3);
  await card.getByRole('row').nth(1).click();
  await expect
    .poll(() => vscode.card('Explorer').getByRole('textbox', { name: 'Value of b' }).inputValue())
    .toBe('1');
});

it("shows the output's range on a hover, from a run that is not out of date", async () => {
  const text = await textOf(await window.vscode.hover('"max_T"'));
  expect(text).toMatch(/from (30|29\.9).* at a = 1, b = 1 to (60|59\.).* at a = 2, b = 2 .*config unchanged/);
  await window.vscode.closeHover();
});

it('finds an optimum under a limit, and checks it by a solve', async () => {
  const { vscode } = window;
  await vscode.command('WgLaSDI: Optimise an Output');
  await vscode.pickRow('Maximise b').click();
  await answer('Any limits', 'max_T <= 40');
  const card = vscode.card('Optimum');
  await expect.poll(() => textOf(card)).toMatch(/The greatest b with max_T ≤ 40 is at a = 1, b = 1\.(5|49)/);
  await card.getByRole('button', { name: 'Check by a solve' }).click();
  await card.getByText('solver', { exact: true }).waitFor();
  expect((await rowOf(card, 'max_T')).at(-1)).toBeCloseTo(40, 0);
});

it('adds a sensor by a click, and calibrates to its readings', async () => {
  const { vscode } = window;
  const explorer = vscode.card('Explorer');
  await vscode.card('Optimum').getByRole('button', { name: 'Show in the explorer' }).click();
  await explorer.getByRole('img', { name: 'Predicted T' }).click();
  await explorer.getByRole('button', { name: 'Add as output' }).click();
  await answer('A name for the output', 'middle');
  await vscode.pickRow('The whole curve').click();
  await expect.poll(() => readJson(configPath).outputs.middle).toEqual({ field: 'T', at: [0.5] });

  // These are of a = 1.2 and b = 1.6.
  const readings = range(11).map((t) => `${t},${2.8 * t},${t === 0 ? 44 : ''}`);
  writeFileSync(scratch('measured.csv'), ['time,middle,max_T', ...readings].join('\n'));
  await vscode.command('WgLaSDI: Calibrate to Measurements');
  await vscode.pickRow('measured.csv').click();
  await answer('noise', '0.05');
  const card = vscode.card('Calibration');
  expectClose([(await rowOf(card, 'a'))[0], (await rowOf(card, 'b'))[0]], [1.2, 1.6], 0.03);
  await expect
    .poll(() => colouredPixels(card.getByRole('img', { name: 'Fit of middle' })))
    .toBeGreaterThan(500);
});

it('keeps every answer through a reload, and says which are out of date', async () => {
  const { vscode } = window;
  await vscode.reload();
  const [sweep, front, optimum, calibration] = ['Sweep', 'Trade-off', 'Optimum', 'Calibration'].map((title) =>
    vscode.card(title),
  );
  await expect.poll(() => textOf(sweep)).toContain('max_T ≤ 46 is broken');
  await expect.poll(() => textOf(front)).toContain('the best compromise');
  const [header, ...rows] = await savedTable(optimum, 'optimum.csv');
  expect(header).toEqual(['kind', 'name', 'value', 'low', 'high', 'solver']);
  expect(+rows.at(-1).at(-1)).toBeCloseTo(40, 0);
  expect(+(await savedTable(calibration, 'calibration.csv'))[1][1]).toBeCloseTo(1.2, 1);
  expect(await textOf(calibration)).not.toContain('Out of date');

  appendFileSync(scratch('measured.csv'), '\n11,31,');
  await expect.poll(() => textOf(calibration)).toMatch(/Out of date: .* measured.csv has changed/);
  expect(await textOf(sweep)).not.toContain('Out of date');
});

it('marks a place outside the mesh as it is typed', async () => {
  const { vscode } = window;
  await vscode.editorText('"outputs"').click();
  await vscode.page.keyboard.press('End');
  await vscode.page.keyboard.insertText(' "far": { "field": "T", "at": [7] },');
  await vscode.command('View: Focus Problems');
  expect(
    await textOf(vscode.page.locator('.markers-panel .monaco-list-row', { hasText: 'output "far"' })),
  ).toContain('outside the mesh');
});

it('shows the failed solve, and opens its log', async () => {
  const { vscode } = window;
  const card = vscode.card('Failed solves');
  await expect
    .poll(() => textOf(vscode.card('Parameter space')))
    .toContain('Red crosses are solves that failed.');
  await expect
    .poll(() => textOf(card))
    .toMatch(/a = 2, b = 2: the solve failed.*<b>Courant<\/b> number too large/);
  await card.getByRole('button', { name: 'Open log' }).first().click();
  await vscode.editorText('number too large').waitFor();
});
