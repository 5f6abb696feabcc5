import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { observe } from '../../src/data/observation';
import { USUAL_SPACE } from '../../src/data/settings';
import { ObservationStore } from '../../src/experiment/workers/observationStore';
import { selectColumns, tabulate } from '../../src/numerics/matrix';
import { Random } from '../../src/numerics/random';
import { fromStrips, pickColumns, stripOf, stripsOf } from '../../src/numerics/strips';
import { readTrajectory } from '../../src/problems/files/readTrajectory';
import { buildDataset } from '../../src/space/dataset';
import { findModes } from '../../src/space/reduction';
import { expectClose, randomMatrix, scratchFolder } from '../support/helpers';

const scratch = scratchFolder();
const [TIMES, POINTS] = [40, 8192];
const inStrips = (a) => fromStrips(a.rows, a.columns, (first, count) => stripOf(a, first, count));

/** Two noisy fields on a grid, of which the second is masked at one point. */
function writeCase(change = (values) => values) {
  const random = new Random(0, 'strips');
  const value = (k, n, j) => Math.sin((k * n) / 20 + j / 900) + 0.01 * random.normal();
  const fields = [1, 2].map(
    (k) => tabulate(TIMES, POINTS, (n, j) => (k === 2 && j === 7000 ? NaN : value(k, n, j))).data,
  );
  fields.forEach((values, k) => writeFileSync(scratch(`${k}.bin`), k === 1 ? change(values) : values));
  const item = (k, n) =>
    `<Attribute Name="${'uv'[k]}"><DataItem Dimensions="${POINTS}" Format="Binary" Precision="8" Seek="${8 * n * POINTS}">${k}.bin</DataItem></Attribute>`;
  const mesh = `<Topology TopologyType="2DCoRectMesh" Dimensions="64 128"/><Geometry GeometryType="Origin_DxDy"><DataItem Dimensions="2">0 0</DataItem><DataItem Dimensions="2">1 1</DataItem></Geometry>`;
  const grids = Array.from(
    { length: TIMES },
    (_, n) => `<Grid><Time Value="${n}"/>${mesh}${item(0, n)}${item(1, n)}</Grid>`,
  );
  const file = scratch('case.xdmf');
  writeFileSync(
    file,
    `<Xdmf><Domain><Grid GridType="Collection" CollectionType="Temporal">${grids.join('')}</Grid></Domain></Xdmf>`,
  );
  return file;
}

it('a case that waits on disk is observed and reduced as one in memory is', async () => {
  const [file, store] = [writeCase(), new ObservationStore(scratch('store'), 0)];
  const [whole, waiting] = [
    await readTrajectory({ file }, {}),
    await readTrajectory({ file, scratch: store.newScratch() }, {}),
  ];
  expect([whole, waiting].map((one) => [...stripsOf(one)].length)).toEqual([1, 3]);
  expect(waiting.layout.mask).toEqual(Int32Array.of(POINTS + 7000));
  expectClose(waiting.data, whole.data, 0);

  const [expected, found] = [observe({}, whole, USUAL_SPACE), store.keep(observe({}, waiting, USUAL_SPACE))];
  expect([found.compressed, found.extremes]).toEqual([true, expected.extremes]);
  expectClose(found.rows.data, expected.rows.data, 1e-12);
  expectClose(found.noiseVariances, expected.noiseVariances, 1e-15);
  const numbersIn = ({ vitals }) =>
    vitals.flatMap(({ sketch, isResult, ...rest }) => [...sketch, ...Object.values(rest), !isResult]);
  expectClose(numbersIn(found), numbersIn(expected), 1e-9);
  const [a, b] = [expected, found].map((one) =>
    buildDataset([one], { ranges: {}, hasInitialStates: false }, USUAL_SPACE),
  );
  expectClose(b.set.coordinates[0].data, a.set.coordinates[0].data, 1e-9);
});

it('such a case is refused in the same words', async () => {
  const file = writeCase((values) => values.with(5 * POINTS + 3, NaN));
  for (const own of [undefined, { file: scratch('rows.bin'), mostHeld: 0 }])
    await expect(readTrajectory({ file, scratch: own }, {})).rejects.toThrow(
      'v[3] at time 5 is NaN or missing',
    );
});

it('streamed modes are the same from strips', () => {
  const rows = [1, 2].map((i) => tabulate(TIMES, POINTS, (n, j) => Math.sin((i * n) / 9 + j / 900)));
  const layout = { fields: ['u'], axes: [{ name: 'x', count: POINTS, first: 0, last: 1 }] };
  const [expected, found] = [rows, rows.map(inStrips)].map((all) => {
    const blocks = all.map((one) => ({
      count: TIMES,
      rows: () => one,
      noiseVariances: () => new Float64Array(POINTS),
    }));
    return findModes(blocks, layout, USUAL_SPACE, 0);
  });
  expect(found.modes.rows).toBe(2);
  expectClose(found.reduced[1].data.map(Math.abs), expected.reduced[1].data.map(Math.abs), 1e-8);
});

it('columns are picked in any order, and a spread has no strips of the original', () => {
  const [a, indices] = [randomMatrix(TIMES, POINTS), [8000, 3, 3, 6553, 6554, 0]];
  expect(pickColumns(inStrips(a), indices)).toEqual(selectColumns(a, indices));
  expect({ ...inStrips(a) }.strip).toBeUndefined();
});
