// A study on an unstructured mesh.
import { join } from 'node:path';
import { writeAtomically } from '../../../formats/atomicWrite';
import { formatCsv } from '../../../formats/text/table';
import { writeXdmf } from '../../../formats/xdmf/xdmfWriter';
import { linspace } from '../../../numerics/vector';
import { channelMesh } from './channelMesh';
import { heatedFlow } from './heatedFlow';

/** A finer mesh needs shorter explicit steps too, and the example is solved while the user waits. */
const CELLS_ALONG_CHANNEL = 60;
const TIMES = linspace(0, 1.5, 25);
const CASES: [speed: number, diffusivity: number, split: string][] = [
  ...[0.5, 0.75, 1].flatMap((speed) =>
    [0.006, 0.012, 0.03, 0.06].map((diffusivity): [number, number, string] => [speed, diffusivity, 'train']),
  ),
  [0.6, 0.04, 'test'],
  [0.9, 0.009, 'test'],
];

const configText = (table: string): string => `// Water flows past three hot pipes.
{
  "problem": {
    "type": "data",
    "cases": ${JSON.stringify(table)}
  },
  "parameters": {
    "speed": {},
    "diffusivity": { "scale": "log" }
  }
}
`;

export async function writePipes(folder: string, table: string): Promise<string> {
  const mesh = channelMesh(CELLS_ALONG_CHANNEL);
  const solve = heatedFlow(mesh);
  const files = CASES.map((_, k) => `case${String(k + 1).padStart(2, '0')}.xdmf`);
  for (const [k, [speed, diffusivity]] of CASES.entries()) {
    const snapshots = solve(speed, diffusivity, TIMES);
    await writeXdmf(join(folder, files[k]), TIMES.length, (n) => ({
      time: TIMES[n],
      mesh,
      fields: [{ name: 'temperature', location: 'point', components: 1, units: 'K', values: snapshots[n] }],
    }));
  }
  const rows = CASES.map((one, k) => [files[k], ...one]);
  writeAtomically(join(folder, 'cases.csv'), formatCsv([['file', 'speed', 'diffusivity', 'split'], ...rows]));
  return configText(table);
}
