// From folders of .vtu series to a drawn prediction, in order. The pictures are checked against the formulas that made the files.
import { rgb } from 'd3-color';
import { interpolateViridis } from 'd3-scale-chromatic';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { encodeCollection, unstructuredGridEncoder } from '../../src/formats/vtk/xmlWriter';
import { CELL } from '../../src/mesh/cellTypes';
import { rectilinearMesh } from '../../src/mesh/gridMesh';
import { cellsOfOneType, entriesOf } from '../../src/mesh/mesh';
import { linspace, range } from '../../src/numerics/vector';
import { RunFolder } from '../../src/runs/runFolder';
import { readModel, writeModel } from '../../src/runs/storedModels';
import { scratchFolder } from '../support/helpers';
import { colouredPixels, textOf, useVsCode } from './support';

const scratch = scratchFolder();
const run = new RunFolder(scratch('plate', 'plate.runs', 'run-001'));
const plateField = (k) => (x, y, z, t) => 300 + 10 * k * t * (x + y);

function writeSeries(folder, name, mesh, field) {
  const encode = unstructuredGridEncoder();
  mkdirSync(scratch(folder), { recursive: true });
  const entries = Array.from(linspace(0, 1, 9), (time, n) => {
    const values = Float64Array.from(range(mesh.points.length / 3), (k) =>
      field(...mesh.points.subarray(3 * k, 3 * k + 3), time),
    );
    const fields: any = [{ name: 'T', location: 'point', components: 1, units: 'K', values }];
    writeFileSync(scratch(folder, `${name}_${n}.vtu`), encode({ time, mesh, fields }).join(''));
    return { time, file: `${name}_${n}.vtu` };
  });
  writeFileSync(scratch(folder, `${name}.pvd`), encodeCollection(entries));
}

const window = useVsCode(() => {
  // Triangles on [0, 2] x [0, 1], with a square hole in the middle.
  const squares = rectilinearMesh([linspace(0, 2, 11), linspace(0, 1, 6)]);
  const kept = range(50).filter((cell) => cell !== 24 && cell !== 25);
  const triangles = kept.flatMap((cell) => [0, 1, 2, 0, 2, 3].map((k) => entriesOf(squares, cell)[k]));
  const plate = { points: squares.points, ...cellsOfOneType(CELL.triangle, 3, triangles) };
  for (const k of [1, 1.5, 2, 2.5, 3, 1.7])
    writeSeries('plate', `${k === 1.7 ? 'test' : 'run'}_k${k}`, plate, plateField(k));
  // Hot only inside.
  const cube = rectilinearMesh(range(3).map(() => linspace(0, 1, 7)));
  writeSeries('block', 'heat', cube, (x, y, z, t) => t * x * (1 - x) * y * (1 - y) * z * (1 - z));
  return { workspace: scratch(), settings: { 'wglasdi.backend': 'wasm' } };
});

const explorer = () => window.vscode.card('Explorer');
const predicted = () => explorer().getByRole('img', { name: 'Predicted T' });

/** The box around the plate in a panel, in its pixels: the first unbroken run of coloured columns, and the coloured rows there. */
const plateBox = (canvas) =>
  canvas.evaluate((node) => {
    const { data, width, height } = node.getContext('2d').getImageData(0, 0, node.width, node.height);
    const isColoured = (x, y) => {
      const colour = data.subarray(4 * (y * width + x), 4 * (y * width + x) + 3);
      return Math.max(...colour) - Math.min(...colour) > 40;
    };
    const firstRun = (count, has) => {
      const flags = Array.from({ length: count }, (_, k) => has(k));
      return [flags.indexOf(true), [...flags, false].indexOf(false, flags.indexOf(true))];
    };
    const [top, bottom] = firstRun(height, (y) => y >= 20 && isColoured(Math.round(0.3 * width), y));
    const [left, right] = firstRun(width, (x) => isColoured(x, top + 4));
    return { left, top, width: right - left, height: bottom - top };
  });

async function pixelOnPlate(canvas, x, y) {
  const { left, top, width, height } = await plateBox(canvas);
  return { x: left + (x / 2) * width, y: top + (1 - y) * height };
}

async function colourOnPlate(canvas, x, y) {
  const at = await pixelOnPlate(canvas, x, y);
  return canvas.evaluate(
    (node, { x, y }) => [...node.getContext('2d').getImageData(x, y, 1, 1).data].slice(0, 3),
    at,
  );
}

/** Waits until the plate has, at three places, the colours of a field between two limits. */
async function expectPlate(canvas, field, [low, high]) {
  const worstMiss = async () => {
    const misses = [];
    for (const [x, y] of [
      [0.2, 0.2],
      [0.5, 0.8],
      [1.8, 0.7],
    ]) {
      const { r, g, b } = rgb(interpolateViridis((field(x, y) - low) / (high - low)));
      misses.push(...(await colourOnPlate(canvas, x, y)).map((part, k) => Math.abs(part - [r, g, b][k])));
    }
    return Math.max(...misses);
  };
  await expect.poll(worstMiss).toBeLessThan(9);
}

const yellowPixels = (canvas) =>
  canvas.evaluate((node) => {
    // The colour bar is to the right or beneath.
    const { data } = node.getContext('2d').getImageData(0, 0, node.width - 72, node.height - 36);
    return data.filter((red, k) => k % 4 === 0 && red > 150 && data[k + 1] > 150 && data[k + 2] < 80).length;
  });

async function preview(name) {
  const { vscode } = window;
  await vscode.contextMenu(vscode.row(new RegExp(`^${name}$`)), 'Preview Data with WgLaSDI');
  await vscode.dashboard.getByRole('heading', { name, exact: true }).waitFor();
  return vscode.card('Data').getByRole('img', { name: 'Data T' });
}

async function saveAs(name) {
  await expect.poll(() => window.vscode.quickInput.inputValue()).toContain(name);
  await window.vscode.quickInput.press('Enter');
  await expect
    .poll(() => existsSync(scratch('plate', name)) && readFileSync(scratch('plate', name)).length)
    .toBeGreaterThan(0);
  return readFileSync(scratch('plate', name));
}

it("previews a volume from its folder's menu, cuts it open, and turns it", async () => {
  const { vscode } = window;
  await vscode.command('View: Show Explorer');
  const picture = await preview('block');
  await expect.poll(() => colouredPixels(picture)).toBeGreaterThan(20_000);
  expect(await yellowPixels(picture)).toBe(0);
  await vscode.choose('Data', 'Cut', 'across z');
  await expect.poll(() => yellowPixels(picture)).toBeGreaterThan(500);
  for (let step = 0; step < 5; step++) await picture.press('ArrowUp');
  await expect.poll(() => yellowPixels(picture), { message: 'from below' }).toBe(0);
});

it('previews a study before it has a config, and makes one that shows the same', async () => {
  const { vscode } = window;
  const picture = await preview('plate');
  await expectPlate(picture, (x, y) => plateField(1)(x, y, 0, 1), [300, 330]);
  await expect
    .poll(() => textOf(vscode.card('How this case is read')))
    .toMatch(/9 snapshots.*T on points, of a mesh with 66 points and 96 cells/);
  await vscode.card('Cases').getByRole('img', { name: '6 cases over k' }).waitFor();
  expect(existsSync(scratch('plate', 'cases.csv'))).toBe(false);

  await vscode.dashboard.getByRole('button', { name: 'New Experiment' }).click();
  await vscode.editorText('"k"').waitFor();
  await vscode.command('Notifications: Clear All Notifications');
  await vscode.dashboard.getByText('6 cases, 1 of them for testing. Check').waitFor();
  await vscode.card('Data').getByRole('slider', { name: 'Time' }).fill('4');
  await expectPlate(picture, (x, y) => plateField(1)(x, y, 0, 0.5), [300, 330]);
});

it('draws the prediction on the mesh, beside the test case and the error, with its hole', async () => {
  const { vscode } = window;
  await vscode.dashboard.getByRole('button', { name: 'Train' }).click();
  await vscode.notification('Trained plate').waitFor();
  await vscode.command('Notifications: Clear All Notifications');
  await explorer().getByRole('img', { name: 'Error in T' }).waitFor();
  for (const canvas of [predicted(), explorer().getByRole('img', { name: 'Data T' })])
    await expectPlate(canvas, (x, y) => plateField(1.7)(x, y, 0, 1), [300, 351]);
  expect(await colourOnPlate(predicted(), 1, 0.5)).toEqual([31, 31, 31]);
  await expect.poll(() => textOf(explorer())).toMatch(/T \(K\) at time 1 Estimated scaled error .* measured/);
});

it('shares one camera, and keeps the controls in view', async () => {
  const data = explorer().getByRole('img', { name: 'Data T' });
  const whole = await plateBox(data);
  await predicted().press('-');
  await expect.poll(async () => (await plateBox(data)).width / whole.width).toBeCloseTo(0.8, 1);
  await predicted().press('0');
  await expect.poll(() => plateBox(data)).toEqual(whole);
  expect(
    await explorer().evaluate(
      (card) => card.scrollHeight <= card.offsetHeight && card.offsetHeight <= innerHeight,
    ),
  ).toBe(true);
});

it('follows a slider under colours that hold still, and plays on into the forecast', async () => {
  await explorer().getByRole('slider', { name: 'k', exact: true }).fill('10');
  await expectPlate(predicted(), (x, y) => plateField(1.2)(x, y, 0, 1), [300, 351]);
  const time = explorer().getByRole('slider', { name: 'Time' });
  await time.fill('130');
  await explorer().getByRole('button', { name: 'Play' }).click();
  await expect.poll(() => textOf(explorer())).toContain('at time 1.5 forecast');
  await time.fill('68');
  await expectPlate(predicted(), (x, y) => plateField(1.2)(x, y, 0, 0.5), [300, 351]);
});

it("gives a clicked place's curve with its range, and saves the picture and the values", async () => {
  await predicted().click({ position: await pixelOnPlate(predicted(), 1.61, 0.79) });
  expect(
    await colouredPixels(explorer().getByRole('img', { name: 'T over time at x = 1.6, y = 0.8' })),
  ).toBeGreaterThan(500);
  await explorer().getByRole('button', { name: 'Export Explorer as CSV' }).click();
  const rows = (await saveAs('explorer.csv'))
    .toString()
    .trim()
    .split('\r\n')
    .map((line) => line.split(','));
  for (const [x, y, value] of rows.slice(1, 67))
    expect(+value).toBeCloseTo(plateField(1.2)(+x, +y, 0, 0.5), 1);
  await explorer().getByRole('button', { name: 'Export the curve over time as CSV' }).click();
  const curve = (await saveAs('curve.csv')).toString().split('\r\n');
  const valueAtEnd = (series) => +curve.find((line) => line.startsWith(`${series},1,`)).split(',')[2];
  expect(valueAtEnd('predicted')).toBeCloseTo(plateField(1.2)(1.6, 0.8, 0, 1), 1);
  expect(valueAtEnd('estimated high')).toBeGreaterThan(valueAtEnd('predicted'));

  await explorer().getByRole('button', { name: 'Export Explorer as PNG' }).click();
  const png = await saveAs('explorer.png');
  const inPng = await explorer().evaluate(
    async (_, bytes) => {
      const image = await createImageBitmap(new Blob([Uint8Array.from(bytes)]));
      const context = new OffscreenCanvas(image.width, image.height).getContext('2d');
      context.drawImage(image, 0, 0);
      const { data } = context.getImageData(0, 0, image.width, image.height);
      return data.filter((red, k) => k % 4 === 0 && data[k + 2] - data[k + 1] > 30).length;
    },
    [...png],
  );
  expect(inPng).toBeGreaterThan(await colouredPixels(predicted()));
  await explorer().getByRole('button', { name: 'Close the curve over time' }).click();
});

it('gives its WebGL context back out of view, and draws the same without WebGL', async () => {
  const page = window.vscode.dashboard.locator('body');
  const scrollTo = (card) => window.vscode.card(card).evaluate((node) => node.scrollIntoView());
  await page.evaluate(() => {
    const [own, { getContext }]: any = [globalThis, HTMLCanvasElement.prototype];
    own.contexts = new Set();
    (HTMLCanvasElement.prototype as any).getContext = function (kind, ...options) {
      const context = kind === 'webgl2' && own.hasNoWebGl ? null : getContext.call(this, kind, ...options);
      if (kind === 'webgl2' && context) own.contexts.add(context);
      return context;
    };
  });
  const areLost = () =>
    page.evaluate(() => [...(globalThis as any).contexts].map((context) => context.isContextLost()));
  const leave = async () => {
    await scrollTo('Latent trajectories');
    await page.evaluate(
      () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done)))),
    );
  };
  await leave();
  await scrollTo('Explorer');
  await expect.poll(areLost).toEqual([false]);
  await leave();
  await expect.poll(areLost).toEqual([true]);

  await page.evaluate(() => ((globalThis as any).hasNoWebGl = true));
  await scrollTo('Explorer');
  await expect.poll(() => textOf(explorer())).toContain('This window has no WebGL');
  await explorer().getByRole('slider', { name: 'Time' }).fill('136');
  await expectPlate(predicted(), (x, y) => plateField(1.2)(x, y, 0, 1), [300, 351]);
});

it('picks the test case on the map, and saves what to simulate next', async () => {
  const { vscode } = window;
  const map = vscode.card('Parameter space').getByRole('img', { name: /^Estimated scaled error/ });
  // The badge of a test case is pink.
  const badge = await map.evaluate((node: HTMLCanvasElement) => {
    const { data } = node.getContext('2d').getImageData(0, 0, node.width, node.height);
    const pixel = data.findIndex((red, k) => k % 4 === 0 && red === 255 && data[k + 1] === 217) / 4;
    const scale = node.clientWidth / node.width;
    return { x: scale * (pixel % node.width) + 6, y: scale * Math.floor(pixel / node.width) + 7 };
  });
  await map.click({ position: badge });
  await expect
    .poll(() => textOf(vscode.card('Parameter space')))
    .toContain('At test case 1, k = 1.7: measured');
  await vscode.card('Best to simulate next').getByRole('button', { name: 'Save as table' }).click();
  const lines = (await saveAs('simulate-next.csv')).toString().trim().split('\r\n');
  expect(lines).toEqual(['k', ...run.readRecord().suggestions.map(({ k }) => String(k))]);
});

it('shows the error on a parameter that init listed, and in the table of cases', async () => {
  const { vscode } = window;
  const hover = await vscode.hover('"k"');
  await expect.poll(() => textOf(hover)).toContain('ROM error along k');
  const [table, frame] = await Promise.all(
    [hover.locator('table'), vscode.page.locator('.monaco-hover:visible')].map((part) => part.boundingBox()),
  );
  expect(table.y + table.height).toBeLessThanOrEqual(frame.y + frame.height);
  await vscode.closeHover();
  await vscode.editorText('"type"').click();
  await vscode.clickRow(vscode.row(/^cases\.csv/));
  await expect
    .poll(() => vscode.hoverText('test_k1.7'))
    .toMatch(/ROM error at k = 1.7: scaled error .* Measured in run-001/);
});

it('opens the explorer in a tab of its own, which draws a model anew when its file is replaced', async () => {
  const { vscode } = window;
  await explorer().getByRole('button', { name: 'Open in a tab' }).click();
  const tab = await vscode.pageOf('explorer');
  await tab.getByRole('slider', { name: 'k', exact: true }).fill('100');
  const dashboard = await vscode.pageOf('dashboard');
  await expect.poll(() => textOf(dashboard.locator('p.selected'))).toContain('k = 3');
  const picture = tab.getByRole('img', { name: 'Predicted T' });
  await tab.getByRole('img', { name: 'Error in T' }).waitFor();

  const model = readModel(run);
  const { basis } = model.space;
  const mean = basis.mean.map((value) => value + 90);
  writeModel(run, 'model', { ...model, space: { stages: [], basis: { ...basis, mean } } });
  // The data now lie below the range of the colours.
  await expectPlate(tab.getByRole('img', { name: 'Data T' }), () => 0, [0, 1]);
  await expectPlate(picture, (x, y) => 90 + plateField(3)(x, y, 0, 1), [390, 480]);
});

it('makes the example on its mesh, and shows it at once', async () => {
  const { vscode } = window;
  await vscode.command('View: Close All Editors');
  await vscode.command('WgLaSDI: New Experiment');
  await vscode.pickRow('pipes').click();
  await expect.poll(() => vscode.quickInput.inputValue()).toBe('pipes');
  await vscode.quickInput.press('Enter');
  const picture = vscode.card('Data').getByRole('img', { name: 'Data temperature' });
  await expect.poll(() => colouredPixels(picture)).toBeGreaterThan(20_000);
  await vscode.card('Cases').getByRole('img', { name: '14 cases over speed and diffusivity' }).waitFor();
});
