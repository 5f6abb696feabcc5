// npx tsx bench/shapes.ts [CELLS…]: time and memory for a study with a mesh for each case, and for a prediction on a new mesh.
// The cases are ducts with a bump that moves and grows, in hexahedra, with a velocity on the cells and a potential on the points.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { markdownTable } from '../scripts/markdown';
import { formatPercent } from '../src/config/wording';
import { decodeNpy } from '../src/formats/numpy/npy';
import type { Frame } from '../src/formats/series/series';
import { unstructuredGridEncoder } from '../src/formats/vtk/xmlWriter';
import { rectilinearMesh } from '../src/mesh/gridMesh';
import { cellCentres } from '../src/mesh/measures';
import { latinHypercube } from '../src/numerics/latinHypercube';
import { Random } from '../src/numerics/random';
import { centred } from '../src/numerics/statistics';
import { distance, linspace, norm } from '../src/numerics/vector';
import { RunFolder } from '../src/runs/runFolder';
import { readModel } from '../src/runs/storedModels';
import { pointOf } from '../src/shapes/triples';

const WORK = resolve('.cache', 'bench-shapes');
const [CASES, USUAL_CELLS] = [30, [25_000, 50_000, 100_000, 200_000]];

/** `shares` say where in their ranges the bump's height, the bump's place and the duct's length lie. */
function duct(shares: ArrayLike<number>, cells: number, random: Random): Frame {
  const [height, place, length] = [0.15 + 0.2 * shares[0], 1.4 + 0.8 * shares[1], 3.6 + 0.8 * shares[2]];
  const counts = [4, 1, 1].map((side) =>
    Math.round(side * Math.cbrt(cells / 4) * (0.93 + 0.14 * random.uniform())),
  );
  const grid = rectilinearMesh([length, 1, 1].map((side, axis) => linspace(0, side, counts[axis] + 1)));
  const floorAt = (x: number): number => height * Math.exp(-(((x - place) / 0.5) ** 2));
  const points = grid.points.map((value, k) =>
    k % 3 === 1 ? value + (1 - value) * floorAt(grid.points[k - 1]) : value,
  );
  const mesh = { ...grid, points, grid: undefined };
  const centres = cellCentres(mesh);
  const velocity = centres.map((_, k) => {
    const [x, y, z] = pointOf(centres, Math.floor(k / 3));
    const [gap, slope] = [1 - floorAt(x), (-2 * (x - place) * floorAt(x)) / 0.5 ** 2];
    const up = (y - floorAt(x)) / gap;
    return (36 * up * (1 - up) * z * (1 - z) * [1, slope * (1 - up), 0][k % 3]) / gap;
  });
  const potential = new Float64Array(points.length / 3).map(
    (_, k) => points[3 * k] + height * Math.tanh(2 * (points[3 * k] - place)),
  );
  return {
    time: 0,
    mesh,
    fields: [
      { name: 'U', location: 'cell', components: 3, values: velocity },
      { name: 'phi', location: 'point', components: 1, values: potential },
    ],
  };
}

const save = (name: string, frame: Frame): void =>
  writeFileSync(join(WORK, name), unstructuredGridEncoder()(frame).join(''));

function secondsOf(...words: string[]): string {
  const start = performance.now();
  execFileSync(process.execPath, [resolve('dist', 'cli.js'), ...words], {
    cwd: WORK,
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  return `${((performance.now() - start) / 1000).toFixed(1)} s`;
}

function measure(cells: number): string[] {
  rmSync(WORK, { recursive: true, force: true });
  mkdirSync(WORK, { recursive: true });
  const random = new Random(0, 'ducts');
  const rows = latinHypercube(CASES, 3, random).map((shares, k) => {
    save(`${k}.vtu`, duct(shares, cells, random));
    return `${k}.vtu,${shares.join()}`;
  });
  writeFileSync(join(WORK, 'cases.csv'), ['file,height,place,length', ...rows].join('\n'));
  writeFileSync(
    join(WORK, 'ducts.wglasdi.json'),
    JSON.stringify({ problem: { type: 'data', cases: 'cases.csv' } }),
  );
  const fresh = duct([0.7, 0.3, 0.6], cells, random);
  save('new.vtu', { ...fresh, fields: [] });

  const training = secondsOf('train', '--out', 'run');
  const prediction = secondsOf('predict', 'run', '--mesh', 'new.vtu', '--out', 'new.npy');
  const { peakMegabytes, processorSeconds = NaN } = new RunFolder(join(WORK, 'run')).readRecord();
  const { data } = decodeNpy(readFileSync(join(WORK, 'new.npy')));
  const [velocity, potential] = fresh.fields.map(({ values }) => values);
  const names = readModel(new RunFolder(join(WORK, 'run'))).layout.variables?.map(({ name }) => name);
  const start = names?.[0] === 'U' ? 0 : potential.length;
  const error = distance(data.subarray(start, start + velocity.length), velocity) / norm(centred(velocity));
  return [
    String(cells),
    training,
    `${processorSeconds.toFixed(0)} s`,
    `${peakMegabytes} MB`,
    prediction,
    formatPercent(error),
  ];
}

const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : USUAL_CELLS;
console.log(
  markdownTable(
    [
      'Cells',
      `Training on ${CASES} cases`,
      'Processor time',
      'Peak memory',
      'Prediction on a new mesh',
      'Its error in the velocity',
    ],
    sizes.map(measure),
  ),
);
