// Times the field viewer in a real VS Code that has no graphics card, on meshes of growing size.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import type { Driver } from '../scripts/vscode/driver';
import { formatCsv } from '../src/formats/text/table';
import { encodeNpy } from '../src/formats/numpy/npy';
import { rectilinearMesh } from '../src/mesh/gridMesh';
import { cellCentres } from '../src/mesh/measures';
import type { Location } from '../src/mesh/mesh';
import { linspace, product } from '../src/numerics/vector';

export interface ViewedMesh {
  name: string;
  what: string;
  /** Boxes along each axis. With point data each is split into two triangles. */
  boxes: number[];
  location: Location;
}

export const VIEWED_MESHES: ViewedMesh[] = [
  { name: 'small', what: '10,000 triangles', boxes: [100, 50], location: 'point' },
  { name: 'triangles', what: '200,000 triangles', boxes: [400, 250], location: 'point' },
  {
    name: 'quads',
    what: '200,000 quadrilaterals with cell data',
    boxes: [500, 400],
    location: 'cell',
  },
  { name: 'volume', what: 'a million hexahedra, cut open', boxes: [100, 100, 100], location: 'cell' },
];

const TIMES = linspace(0, 1, 10);
const SPEEDS = [0.3, 0.4, 0.5, 0.6];

function writeNpz(path: string, arrays: Record<string, [shape: number[], data: Float64Array]>): void {
  const members = Object.entries(arrays).map(
    ([name, [shape, data]]) => [`${name}.npy`, encodeNpy({ shape, data })] as const,
  );
  writeFileSync(path, zipSync(Object.fromEntries(members), { level: 0 }));
}

/** Trains a model of a travelling pulse, which needs some twenty modes, on a mesh that is stored as an unstructured one. */
export function trainOnMesh(workspace: string, { name, boxes, location }: ViewedMesh): void {
  const folder = join(workspace, name);
  mkdirSync(folder);
  const mesh = rectilinearMesh(boxes.map((count) => linspace(0, count / boxes[0], count + 1)));
  const corners = Array.from(mesh.connectivity);
  const cells =
    location === 'cell'
      ? corners
      : corners.flatMap((_, at) => (at % 4 > 0 ? [] : [0, 1, 2, 0, 2, 3].map((k) => corners[at + k])));
  const count = product(boxes) * (location === 'cell' ? 1 : 2);
  writeNpz(join(folder, 'mesh.npz'), {
    points: [[mesh.points.length / 3, 3], mesh.points],
    cells: [[count, cells.length / count], new Float64Array(cells)],
  });
  const places = location === 'cell' ? cellCentres(mesh) : mesh.points;
  const nodes = places.length / 3;
  for (const speed of SPEEDS) {
    const u = new Float64Array(TIMES.length * nodes).map((_, k) => {
      const [t, at] = [TIMES[Math.floor(k / nodes)], 3 * (k % nodes)];
      return Math.exp(-60 * ((places[at] - 0.2 - speed * t) ** 2 + (places[at + 1] - 0.15 - 0.3 * t) ** 2));
    });
    writeNpz(join(folder, `${speed}.npz`), { t: [[TIMES.length], TIMES], u: [[TIMES.length, nodes], u] });
  }
  writeFileSync(
    join(folder, 'cases.csv'),
    formatCsv([['file', 'speed'], ...SPEEDS.map((speed) => [`${speed}.npz`, speed])]),
  );
  const config = {
    problem: { type: 'data', cases: 'cases.csv', mesh: 'mesh.npz' },
    autoencoder: { hidden: [] },
    refinements: { noiseEstimate: false },
  };
  const configPath = join(folder, `${name}.wglasdi.json`);
  writeFileSync(configPath, JSON.stringify(config));
  execFileSync(process.execPath, ['dist/cli.js', 'train', configPath], { stdio: 'ignore' });
}

/** Runs in the page: from moving a slider until the new field has been drawn and its pixels can be read. */
const timeMove = (selector: string, position: number): string => `new Promise((resolve, reject) => {
  const card = document.querySelector('[aria-label=Explorer]');
  const slider = card.querySelector('${selector}');
  const canvases = () => [...card.querySelectorAll('.stage canvas')].filter((canvas) => canvas.offsetParent);
  const before = canvases()[0].toDataURL();
  const finish = () => {
    for (const canvas of canvases()) canvas.getContext('2d').getImageData(0, 0, 1, 1);
    const elapsed = performance.now() - start;
    canvases()[0].toDataURL() === before ? reject(new Error('The field was not redrawn.')) : resolve(elapsed);
  };
  addEventListener('message', function onFrame({ data }) {
    if (data.type !== 'frame') return;
    removeEventListener('message', onFrame);
    requestAnimationFrame(() => requestAnimationFrame(finish));
  });
  const start = performance.now();
  slider.value = ${position};
  slider.dispatchEvent(new Event('input'));
})`;

export const SLIDERS = {
  parameter: '.steering input',
  time: '.time input',
  cut: '.choices input',
};

/** Opens an experiment's dashboard at its first sample, where the prediction stands beside the data and the error. */
export async function openExplorer(vscode: Driver, name: string): Promise<void> {
  await vscode.clickRow(vscode.row(new RegExp(`^${name}`)));
  await vscode.page.locator('.codelens-decoration a', { hasText: 'Dashboard' }).click();
  await vscode.dashboard.getByRole('heading', { name: new RegExp(name) }).waitFor();
  const explorer = vscode.card('Explorer');
  const tab = explorer.getByRole('button', { name: 'Error', exact: true });
  await explorer
    .getByRole('img', { name: /^Error in/ })
    .or(tab)
    .waitFor();
}

export async function sliderTimes(
  vscode: Driver,
  slider: keyof typeof SLIDERS,
  moves: number,
): Promise<number[]> {
  const frame = await (await vscode.dashboard.locator('body').elementHandle())?.ownerFrame();
  const times: number[] = [];
  for (let move = 0; move < moves; move++) {
    await vscode.page.waitForTimeout(700);
    times.push((await frame?.evaluate<number>(timeMove(SLIDERS[slider], 11 + 4 * move))) ?? NaN);
  }
  return times;
}
