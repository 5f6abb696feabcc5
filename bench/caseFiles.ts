import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { gridShape } from '../src/data/stateLayout';
import type { Trajectory } from '../src/data/trajectory';
import { encodeNpy } from '../src/formats/numpy/npy';
import { formatCsv } from '../src/formats/text/table';
import type { Point } from '../src/parameters/ranges';
import { withNoise } from '../src/problems/noise';

/** An .npz with `t` and `u`. Several fields lie one after another in a flat state, with nothing to tell them apart. */
export function caseFile({ rows, columns, data, times, layout }: Trajectory): Uint8Array {
  const shape = [rows, ...(layout.fields.length > 1 ? [columns] : gridShape(layout))];
  return zipSync(
    { 'u.npy': encodeNpy({ shape, data }), 't.npy': encodeNpy({ shape: [rows], data: times }) },
    { level: 0 },
  );
}

export interface Split {
  points: Point[];
  noise: number;
}

/** Writes cases as a user would have them, with a config that names the table and nothing else. Returns the config's path. */
export function writeCases(
  folder: string,
  solve: (point: Point) => Trajectory,
  splits: { train: Split; test?: Split },
  seed: number = 0,
): string {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const rows = Object.entries(splits).flatMap(([split, { points, noise }]) =>
    points.map((point, k) => {
      const file = `${split}-${k}.npz`;
      writeFileSync(join(folder, file), caseFile(withNoise(solve(point), noise, seed, point)));
      return [file, ...Object.values(point), split];
    }),
  );
  writeFileSync(
    join(folder, 'cases.csv'),
    formatCsv([['file', ...Object.keys(splits.train.points[0]), 'split'], ...rows]),
  );
  writeFileSync(
    join(folder, 'data.wglasdi.json'),
    '{ "problem": { "type": "data", "cases": "cases.csv" } }\n',
  );
  return join(folder, 'data.wglasdi.json');
}
