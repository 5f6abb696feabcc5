// The explorer beside the config in a small window, in order, on a block whose length and mesh differ from case to case.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { expect, it } from 'vitest';
import { quadrilaterals, writeFrontStudy } from '../../bench/frontStudies';
import { encodeCollection, unstructuredGridEncoder } from '../../src/formats/vtk/xmlWriter';
import { rectilinearMesh } from '../../src/mesh/gridMesh';
import { linspace, range } from '../../src/numerics/vector';
import { RunFolder } from '../../src/runs/runFolder';
import { readModel, writeModel } from '../../src/runs/storedModels';
import { scratchFolder } from '../support/helpers';
import { writeStudy } from '../support/studies';
import { cliJson, colouredPixels, textOf, useVsCode } from './support';

const scratch = scratchFolder();
const TIMES = range(9);
const field = (power, x, time) => 300 + power * time * x;

function blockOf(length, cells) {
  return rectilinearMesh([linspace(0, length, cells + 1), linspace(0, 1, 4), linspace(0, 1, 4)]);
}

function snapshot(mesh, power, time) {
  const values = Float64Array.from(range(mesh.points.length / 3), (k) =>
    field(power, mesh.points[3 * k], time),
  );
  const fields: any = [{ name: 'T', location: 'point', components: 1, units: 'K', values }];
  return unstructuredGridEncoder()({ time, mesh, fields }).join('');
}

const frontAt = (a, b) => 0.25 + 0.5 * a ** 2 + 0.1 * b;
const SHOCK = {
  label: 'A steady shock',
  mesh: () => quadrilaterals(60, 8, 1),
  times: 1,
  levels: [4, 2],
  fields: (a, b) => (x) => ({ p: Math.tanh((x - frontAt(a, b)) / 0.02) }),
};

const window = useVsCode(() => {
  const rows = [1, 1.5, 2].flatMap((length, i) =>
    [1, 2, 3].map((power, j) => ({ file: `block${i}${j}.pvd`, length, power })),
  );
  const files = rows.flatMap(({ file, length, power }) => {
    const entries = TIMES.map((time) => ({ time, file: file.replace('.pvd', `_${time}.vtu`) }));
    return [
      [file, encodeCollection(entries)],
      ...entries.map((entry) => [entry.file, snapshot(blockOf(length, 4), power, entry.time)]),
    ];
  });
  const configPath = writeStudy(
    scratch(),
    rows,
    { ...Object.fromEntries(files), 'design.vtu': snapshot(blockOf(1.25, 7), 0, 0) },
    {},
    { outputs: { peak: { field: 'T', space: 'max', time: 'final' } } },
  );
  cliJson('train', configPath);
  const run = new RunFolder(scratch('study.runs', 'run-001'));
  const model = readModel(run);
  const parts: any = ['base', 'tip'].map((name, side) => ({
    ...{ name, kind: 'region', of: 'cells' },
    indices: Int32Array.from(range(36).filter((cell) => Number(cell % 4 > 1) === side)),
  }));
  writeModel(run, 'model', { ...model, layout: { ...model.layout, mesh: { ...model.layout.mesh, parts } } });
  cliJson('train', writeFrontStudy(scratch('shock'), SHOCK as any, 0));
  return { workspace: scratch(), size: { width: 1280, height: 720 } };
});

const explorer = () => window.vscode.card('Explorer');
const picture = () => explorer().locator('.viewer canvas').first();
const shown = () => textOf(explorer());

async function type(name, text) {
  const box = explorer().getByRole('textbox', { name: `Value of ${name}` });
  await box.fill(text);
  await box.press('Enter');
}

/** The header of the table that a button saves, and its columns by name. */
async function saved(button) {
  const { quickInput } = window.vscode;
  await explorer().getByRole('button', { name: button }).click();
  await quickInput.waitFor();
  await expect.poll(() => quickInput.inputValue()).toMatch(/\.csv$/);
  const path = await quickInput.inputValue();
  await quickInput.press('Enter');
  await expect.poll(() => existsSync(path) && readFileSync(path).length).toBeGreaterThan(0);
  const [header, ...rows] = readFileSync(path, 'utf8')
    .trim()
    .split('\r\n')
    .map((line) => line.split(','));
  rmSync(path);
  return { header, column: (name) => rows.map((row) => Number(row[header.indexOf(name)])) };
}

it('keeps a large picture and every slider in view, and prints the value at a click', async () => {
  const { vscode } = window;
  await vscode.clickRow(vscode.row(/^study/).first());
  await vscode.page.locator('.codelens-decoration a', { hasText: 'Dashboard' }).click();
  await picture().waitFor();
  await explorer().evaluate((card) => card.scrollIntoView());
  await type('power', '2');
  await type('length', '2');
  await type('Time', '4');
  await explorer().getByRole('button', { name: 'Error', exact: true }).waitFor();
  await picture().press('Enter');
  await expect.poll(shown).toMatch(/at time 4 .* At x = .*predicted .*, data /);
  const [x, predicted, data] = /At x = ([\d.]+).*predicted ([\d.]+), data ([\d.]+)/
    .exec(await shown())
    .slice(1)
    .map(Number);
  expect(data).toBe(field(2, x, 4));
  expect(predicted).toBeCloseTo(data, 0);
  expect(await shown()).toMatch(/peak[^\d]* (332|331\.9)/);

  expect((await picture().boundingBox()).height).toBeGreaterThan(200);
  const sliders = await explorer().getByRole('slider').all();
  expect(sliders).toHaveLength(3);
  for (const slider of sliders)
    expect(
      await slider.evaluate((node) => {
        const { x, y, width, height } = node.getBoundingClientRect();
        return width >= 60 && document.elementFromPoint(x + width / 2, y + height / 2) === node;
      }),
    ).toBe(true);
  const unfocused = await sliders[0].screenshot();
  await sliders[0].focus();
  expect((await sliders[0].screenshot()).equals(unfocused)).toBe(false);
  expect((await saved('Export the curve over time as CSV')).header).toEqual(['series', 'time', 'T (K)']);
});

it('shows data only at their own snapshots and cases', async () => {
  await type('Time', '4.3');
  await expect.poll(shown).toMatch(/, data [\d.]+ at time 4 /);
  const { header, column } = await saved('Export Explorer as CSV');
  expect(header).toEqual(['x', 'y', 'z', 'Predicted T', 'Data T at time 4', 'Error in T at time 4']);
  expect(Math.max(...column('Data T at time 4'))).toBe(field(2, 2, 4));
  await type('power', '2.01');
  await expect.poll(shown).not.toMatch(/data/i);
  await explorer().getByRole('button', { name: 'Close the curve over time' }).click();
});

it('changes shape under a slider, true to scale, and hides a region', async () => {
  const before = await colouredPixels(picture());
  await explorer().getByRole('slider', { name: 'length' }).press('Home');
  await expect.poll(() => colouredPixels(picture())).toBeLessThan(0.75 * before);
  expect(Math.max(...(await saved('Export Explorer as CSV')).column('x'))).toBeCloseTo(1, 2);
  await explorer().getByRole('checkbox', { name: 'tip' }).click();
  expect(Math.max(...(await saved('Export Explorer as CSV')).column('x'))).toBeCloseTo(0.5, 2);
  await explorer().getByRole('checkbox', { name: 'tip' }).click();
});

it('predicts on a mesh from a file, whose shape gives the length', async () => {
  const length = explorer().getByRole('textbox', { name: 'Value of length' });
  await type('Time', '8');
  await explorer()
    .getByRole('button', { name: /^Open mesh/ })
    .click();
  await window.vscode.pickRow('block00.pvd').waitFor();
  await window.vscode.answer(scratch('design.vtu'));
  await expect.poll(shown).toContain('On design.vtu, whose shape gives length');
  await expect.poll(async () => Number(await length.inputValue())).toBeCloseTo(1.25, 1);
  expect(await length.isDisabled()).toBe(true);
  await type('power', '3');
  const { column } = await saved('Export Explorer as CSV');
  expect(new Set(column('x')).size).toBe(8);
  column('x').forEach((x, k) => expect(column('Predicted T')[k]).toBeCloseTo(field(3, x, 8), 0));
  await explorer().getByRole('button', { name: 'Close mesh' }).click();
  await expect.poll(() => length.isDisabled()).toBe(false);
});

it('shows that the doubt of a model of fronts lies at the front', async () => {
  const { vscode } = window;
  await vscode.clickRow(vscode.row('run-001').first());
  await type('a', '0.5');
  await explorer()
    .getByRole('img', { name: 'Doubt in p' })
    .or(explorer().getByRole('button', { name: 'Doubt' }))
    .waitFor();
  const { header, column } = await saved('Export Explorer as CSV');
  expect(header).toEqual(['x', 'y', 'Predicted p', 'Doubt in p']);
  const doubts = column('Doubt in p');
  expect(column('x')[doubts.indexOf(Math.max(...doubts))]).toBeCloseTo(frontAt(0.5, 0), 1);
});
