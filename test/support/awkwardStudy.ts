import { zipSync } from 'fflate';
import { join } from 'node:path';
import { writeFiles } from './solverFiles/bar';
import { npy } from './studies';

export const MARKUP = '<script>alert(1)';

/** A steady study whose field is named in markup and whose parameter is a formula, with a test case and two to set aside. */
export function writeAwkwardStudy(folder) {
  const rows: [string, number, string][] = [
    ...[1, 1.25, 1.5, 1.75, 2].map((a, k): [string, number, string] => [`case${k}.npz`, a, '']),
    ['broken.npz', 1.1, ''],
    ['skipped.npz', 1.2, 'skip'],
    ['test.npz', 1.6, 'test'],
  ];
  const field = (file, a) => [0, 1, 2, 3, 4].map((x) => (file === 'broken.npz' ? NaN : x * a ** 2));
  const config = {
    problem: { type: 'data', cases: 'cases.csv', steady: true },
    parameters: { '=1+1': { min: 1, max: 2 } },
    outputs: { peak: { field: MARKUP, space: 'max' } },
  };
  writeFiles(folder, {
    ...Object.fromEntries(
      rows.map(([file, a]) => [file, zipSync({ [`${MARKUP}.npy`]: npy(field(file, a)) })]),
    ),
    'cases.csv': ['file,=1+1,split', ...rows.map(String), ''].join('\n'),
    'awkward.wglasdi.json': JSON.stringify(config, null, 1),
  });
  return join(folder, 'awkward.wglasdi.json');
}
