// A study with loads that vary in time.
import { join } from 'node:path';
import type { History } from '../../../data/history';
import { writeAtomically } from '../../../formats/atomicWrite';
import { formatCsv } from '../../../formats/text/table';
import { writeXdmf } from '../../../formats/xdmf/xdmfWriter';
import { fromRows } from '../../../numerics/matrix';
import { lastOf, linspace, range } from '../../../numerics/vector';
import { excitingHistory, historyName, historyTable } from '../../../problems/command/histories';
import { packMesh, packTemperatures } from './packHeat';

const INPUTS = {
  current: { min: -60, max: 120, timeScale: 200 },
  coolant: { min: 285, max: 305, timeScale: 400 },
};
const [DURATION, SNAPSHOT_STEP] = [3000, 30];
const CONTACTS = [300, 400, 500, 600, 700, 800, 900];

/** Unlike any training history, and twice as long: town driving, a fast charge, and a rest. */
function driveCycle(): History {
  const driving = range(120).map((k) => {
    const current = 45 + 35 * Math.sin(k / 2.3) + 22 * Math.sin(k / 7.1) + 15 * Math.sin(k / 1.3);
    return [30 * k, Math.round(current), 295];
  });
  const rows = [
    ...driving,
    [3600, 0, 295],
    [3600, -55, 295],
    [3900, -55, 288],
    [5100, -55, 288],
    [5100, 0, 288],
    [6000, 0, 293],
  ];
  return {
    times: Float64Array.from(rows, ([time]) => time),
    values: fromRows(rows.map((line) => line.slice(1))),
  };
}

const configText = (table: string): string => `// Three battery cells on a cold plate.
{
  "problem": {
    "type": "data",
    "cases": ${JSON.stringify(table)},
    "inputs": ["current", "coolant"]
  },
  "parameters": {
    "contact": {}
  },
  "outputs": {
    "hottest": { "field": "temperature", "space": "max" },
    "sensor": { "field": "temperature", "at": [0.05, 0.06] },
    "peak": { "field": "temperature", "space": "max", "time": "max" }
  }
}
`;

export async function writePack(folder: string, table: string): Promise<string> {
  const cases = [
    ...CONTACTS.map((contact, k) => ({
      ...{ name: `case${k + 1}`, inputs: `inputs${k + 1}.csv`, contact, split: 'train' },
      history: excitingHistory({ inputs: INPUTS, duration: DURATION }, historyName(k + 1)),
    })),
    { name: 'drive', inputs: 'drive.csv', contact: 550, split: 'test', history: driveCycle() },
  ];
  const mesh = packMesh();
  for (const { name, inputs, contact, history } of cases) {
    const times = linspace(0, lastOf(history.times), lastOf(history.times) / SNAPSHOT_STEP + 1);
    const snapshots = packTemperatures(contact, history, times);
    writeAtomically(join(folder, inputs), historyTable(['current (A)', 'coolant (K)'], history));
    await writeXdmf(join(folder, `${name}.xdmf`), times.length, (n) => ({
      time: times[n],
      mesh,
      fields: [{ name: 'temperature', location: 'cell', components: 1, units: 'K', values: snapshots[n] }],
    }));
  }
  const rows = cases.map(({ name, inputs, contact, split }) => [`${name}.xdmf`, inputs, contact, split]);
  writeAtomically(join(folder, 'cases.csv'), formatCsv([['file', 'inputs', 'contact', 'split'], ...rows]));
  return configText(table);
}
