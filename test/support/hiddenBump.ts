import { join } from 'node:path';
import { writeFiles } from './solverFiles/bar';

/** Steady, T = a + 2 b x on a rod, but for a bump about this point that no sample meets. */
export const BUMP = { a: 1, b: 1.7 };

/** It logs each solve, and waits for as long as there is a file "hold". */
const solver = (folder) => `
  const fs = require('fs'), a = {{a}}, b = {{b}}, xs = [0, 0.25, 0.5, 0.75, 1], home = ${JSON.stringify(folder)};
  const bump = 2 * Math.max(1 - Math.hypot(a - ${BUMP.a}, b - ${BUMP.b}) / 0.05, 0);
  fs.appendFileSync(home + '/solved.log', a + ' ' + b + '\\n');
  while (fs.existsSync(home + '/hold')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
  fs.writeFileSync('rod.vtk', ['# vtk DataFile Version 2.0', 'rod', 'ASCII', 'DATASET UNSTRUCTURED_GRID',
    'POINTS 5 double', ...xs.map((x) => x + ' 0 0'), 'CELLS 4 12', '2 0 1 2 1 2 2 2 3 2 3 4', 'CELL_TYPES 4', '3 3 3 3',
    'POINT_DATA 5', 'FIELD fields 1', 'T 1 5 double', xs.map((x) => a + 2 * b * x + bump * x * x).join(' '), ''].join('\\n'));`;

/** The greatest b under this limit is at the bump. */
export const LIMIT = 'peak<=4.4';

/** Returns the config's path. */
export function writeHiddenBump(folder, problem = {}) {
  const span = { min: 1, max: 2, scale: 'linear' };
  const config = {
    problem: {
      type: 'command',
      template: 'rod',
      solve: [process.execPath, 'solve.cjs'],
      steady: true,
      ...problem,
    },
    parameters: { a: span, b: span },
    sampling: { type: 'grid', samples: 9 },
    probes: [BUMP],
    outputs: { peak: { field: 'T', space: 'max' } },
  };
  const lines = Object.entries(config).map(([key, value]) => `  "${key}": ${JSON.stringify(value)}`);
  writeFiles(folder, { 'rod/solve.cjs': solver(folder), 'rod.wglasdi.json': `{\n${lines.join(',\n')}\n}\n` });
  return join(folder, 'rod.wglasdi.json');
}
