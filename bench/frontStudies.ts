// Studies whose fronts move, from formulas, written as a solver would write them.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../src/formats/atomicWrite';
import { formatCsv } from '../src/formats/text/table';
import { encodeCollection, unstructuredGridEncoder } from '../src/formats/vtk/xmlWriter';
import { CELL } from '../src/mesh/cellTypes';
import { rectilinearMesh } from '../src/mesh/gridMesh';
import { cellCentres } from '../src/mesh/measures';
import { cellsOfOneType, type Mesh } from '../src/mesh/mesh';
import { Random } from '../src/numerics/random';
import { linspace, range } from '../src/numerics/vector';

export interface FrontStudy {
  label: string;
  mesh: () => Mesh;
  times: number;
  /** The number of values of each of the two parameters, which run from 0 to 1. */
  levels: [number, number];
  /** Each field at a cell's centre. Times run from 0 to 1. */
  fields: (a: number, b: number, t: number) => (x: number, y: number) => Record<string, number>;
}

const TESTS = 10;
const { sin, cos, tan, atan, tanh, hypot, atan2, sqrt, exp, PI } = Math;
const step = (distance: number, width: number): number => (1 + tanh(distance / width)) / 2;

export const quadrilaterals = (nx: number, ny: number, length: number): Mesh =>
  rectilinearMesh([linspace(0, length, nx + 1), linspace(0, 1, ny + 1)]);

/** A rectangle of unit height, with its inner points shaken and each cell cut along either diagonal. */
export function triangles(count: number, length: number = 1): Mesh {
  const [{ points }, random] = [quadrilaterals(count, count, 1), new Random(0, 'triangles')];
  const shaken = points.map((value) =>
    value > 0 && value < 1 ? value + (0.5 * (random.uniform() - 0.5)) / count : value,
  );
  const corners = range(count * count).flatMap((square) => {
    const a = square + Math.floor(square / count);
    const [b, c, d] = [a + 1, a + count + 2, a + count + 1];
    return random.uniform() < 0.5 ? [a, b, c, a, c, d] : [a, b, d, b, c, d];
  });
  return {
    points: shaken.map((value, k) => (k % 3 === 0 ? length * value : value)),
    ...cellsOfOneType(CELL.triangle, 3, corners),
  };
}

/** The weak shock that turns a stream of air: its angle, its ratio of pressures, and the Mach number behind it. */
function obliqueShock(mach: number, turn: number): { angle: number; ratio: number; behind: number } {
  const turnOf = (angle: number): number =>
    atan(((2 / tan(angle)) * ((mach * sin(angle)) ** 2 - 1)) / (mach ** 2 * (1.4 + cos(2 * angle)) + 2));
  let [low, high] = [Math.asin(1 / mach), 1.1];
  while (high - low > 1e-12)
    [low, high] = turnOf((low + high) / 2) < turn ? [(low + high) / 2, high] : [low, (low + high) / 2];
  const square = (mach * sin(low)) ** 2;
  return {
    angle: low,
    ratio: (7 * square - 1) / 6,
    behind: sqrt((square + 5) / (7 * square - 1)) / sin(low - turn),
  };
}

export const FLAME: FrontStudy = {
  label: 'A wrinkled flame that spreads to the walls, on triangles',
  mesh: () => triangles(40),
  times: 21,
  levels: [3, 3],
  fields: (speed, place, t) => (x, y) => {
    const [dx, dy] = [x - 0.3 - 0.2 * place, y - 0.45];
    const radius =
      (0.06 + (0.3 + 0.25 * speed ** 2 + 0.1 * speed) * t) * (1 + 0.1 * t * cos(4 * atan2(dy, dx)));
    const burnt = step(radius - hypot(dx, dy), 0.02);
    return { T: 300 + (1500 + 500 * speed) * burnt * (1 - 0.1 * t), fuel: 1 - burnt };
  },
};

export const DROP: FrontStudy = {
  label: 'A drop that is thrown and stretched',
  mesh: () => quadrilaterals(72, 48, 1.5),
  times: 21,
  levels: [3, 3],
  fields: (speed, size, t) => (x, y) => {
    const [stretch, dx, dy] = [
      exp(0.3 * sin(PI * t)),
      x - 0.3 - (0.5 + 0.4 * speed) * t,
      y - 0.3 - 1.3 * t * (1 - t),
    ];
    return { fraction: step(0.12 + 0.06 * size - hypot(dx / stretch, dy * stretch), 0.02) };
  },
};

export const FRONT_STUDIES: FrontStudy[] = [
  {
    label: 'An oblique shock and its reflection, steady',
    mesh: () => quadrilaterals(160, 40, 4),
    times: 1,
    levels: [4, 4],
    fields(a: number, b: number) {
      const turn = ((8 + 4 * b) * PI) / 180;
      const first = obliqueShock(2.2 + a, turn);
      const [second, foot] = [obliqueShock(first.behind, turn), 1 / tan(first.angle)];
      return (x, y) => {
        const past = (angle: number, side: number): number =>
          step((x - foot) * sin(angle) + side * y * cos(angle), 0.03);
        return {
          p:
            1 +
            (first.ratio - 1) * past(first.angle, 1) +
            first.ratio * (second.ratio - 1) * past(second.angle - turn, -1),
        };
      };
    },
  },
  FLAME,
  DROP,
];

/** Writes the cases on a grid and some between them to test on, and returns the config's path. */
export function writeFrontStudy(
  folder: string,
  { mesh: make, times, levels, fields }: FrontStudy,
  tests: number = TESTS,
): string {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const [mesh, random, encode] = [make(), new Random(0, 'fronts'), unstructuredGridEncoder()];
  const [centres, [as, bs]] = [cellCentres(mesh), levels.map((count) => Array.from(linspace(0, 1, count)))];
  const points = [
    ...as.flatMap((a) => bs.map((b) => [a, b])),
    ...range(tests).map(() => [random.uniform(), random.uniform()]),
  ];
  const rows = points.map(([a, b], k) => {
    const entries = range(times).map((n) => {
      const [time, file] = [n / Math.max(times - 1, 1), `case${k}_${n}.vtu`];
      const at = fields(a, b, time);
      const cells = range(mesh.types.length).map((cell) => at(centres[3 * cell], centres[3 * cell + 1]));
      const own = Object.keys(cells[0]).map((name) => ({
        name,
        location: 'cell' as const,
        components: 1,
        values: Float64Array.from(cells, (cell) => cell[name]),
      }));
      writeAtomically(join(folder, file), encode({ time, mesh, fields: own }));
      return { time, file };
    });
    if (times > 1) writeFileSync(join(folder, `case${k}.pvd`), encodeCollection(entries));
    return [times > 1 ? `case${k}.pvd` : entries[0].file, a, b, k < points.length - tests ? 'train' : 'test'];
  });
  writeFileSync(join(folder, 'cases.csv'), formatCsv([['file', 'a', 'b', 'split'], ...rows]));
  const [config, variable] = [join(folder, 'fronts.wglasdi.json'), Object.keys(fields(0, 0, 0)(0, 0))];
  writeFileSync(config, JSON.stringify({ problem: { type: 'data', cases: 'cases.csv', variable } }));
  return config;
}
