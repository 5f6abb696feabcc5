import { describe, expect, it } from 'vitest';
import { writeFields } from '../../../src/cli/fieldFiles/writeFields';
import { readInitialState } from '../../../src/cli/initialFile';
import { fieldScales } from '../../../src/data/fieldScales';
import {
  fieldOf,
  fieldPlaces,
  fromFieldValues,
  gridShape,
  snapshotShape,
  variableIndices,
} from '../../../src/data/stateLayout';
import { haveSameShapes } from '../../../src/experiment/workers/snapshotSizes';
import { moveAxisFirst } from '../../../src/formats/ndArray';
import { row, rowRange } from '../../../src/numerics/matrix';
import { distance, norm, range, rootMeanSquare, sum } from '../../../src/numerics/vector';
import { readTrajectory } from '../../../src/problems/files/readTrajectory';
import { withNoise } from '../../../src/problems/noise';
import { isConsistent } from '../../../src/runs/layoutCheck';
import { SpectralFilter } from '../../../src/space/spectralFilter';
import { arrayOf, readArrays, writeNpz } from '../../support/dataFiles';
import { expectClose, scratchFolder } from '../../support/helpers';

const scratch = scratchFolder();
const SPAN = { time: { start: 0, end: 1 } };
const t = arrayOf([10], (n) => n);
const flow = {
  U: arrayOf([10, 30, 2]),
  p: arrayOf([10, 25], (i) => 1e5 + i),
  drag: arrayOf([10], (n) => -n),
};
const wave = { psi: { ...arrayOf([10, 20]), imaginary: arrayOf([10, 20], (i) => -i).data }, drag: flow.drag };

function read(variables, settings = {}, others: any = { t }, place = {}) {
  const file = writeNpz(scratch('case.npz'), { ...variables, ...others });
  return readTrajectory({ file, ...place }, { variable: Object.keys(variables), ...settings });
}
const gridsOf = ({ layout }) => fieldPlaces(layout).map(gridShape);
const timeLast = (array) =>
  array.shape.slice(1).reduce((moved) => moveAxisFirst(moved, array.shape.length - 1), array);

describe('reading', () => {
  it('flattens each variable, and joins them in the order asked for', async () => {
    const found = await read(flow);
    expect([...row(found, 1)]).toEqual([...flow.U.data.slice(60, 120), ...flow.p.data.slice(25, 50), -1]);
    expect(found.layout).toMatchObject({
      fields: ['U1', 'U2', 'p', 'drag'],
      variables: [
        { name: 'U', shape: [30, 2] },
        { name: 'p', shape: [25] },
        { name: 'drag', shape: [] },
      ],
    });
    expect([snapshotShape(found.layout), gridsOf(found)]).toEqual([[86], [[30], [30], [25], [1]]]);
    expect(fieldOf(found.layout, row(found, 0), 1)[2]).toBe(flow.U.data[5]);
    expect(found.origin?.reading).toContain(
      '2 fields (U1, U2) on a grid of 30, and 1 field (p) on a grid of 25',
    );
  });

  it.each([
    ['the times', {}, { t }],
    ['the lengths alone', SPAN, {}],
    ['the last axis', { timeAxis: -1 }, { t }],
    ["the longest variable's axis", { timeAxis: 2 }, { t }],
  ])('finds time last from %s', async (_, settings, others) => {
    const last = { U: timeLast(flow.U), p: timeLast(flow.p), drag: { ...flow.drag, shape: [10, 1] } };
    expect((await read(last, settings, others)).data).toEqual((await read(flow)).data);
  });

  it('lets one variable settle the time axis of another', async () => {
    const found = await read({ u: arrayOf([10, 12, 10]), p: arrayOf([25, 10]) });
    expect(gridsOf(found)).toEqual([[10, 12], [25]]);
  });

  it('only assumes time last where the variables could have been saved at different times', async () => {
    const found = await read({ u: arrayOf([10, 20]), v: arrayOf([11, 20]) }, SPAN, {});
    expect(found.origin?.possibleTimeAxes).toEqual([-1]);
  });

  it('takes a slice of each stacked variable, and a series named T for no times', async () => {
    const stacked = { u: arrayOf([3, 10, 20]), T: arrayOf([3, 10], (i) => -i) };
    const found = await read(stacked, SPAN, {}, { slice: 1, stackSize: 3 });
    expect([found.columns, row(found, 2)[20], found.times[9]]).toEqual([21, -12, 1]);
  });

  it('gives "shape" only to what it fits, and no doubtful coordinates to staggered grids', async () => {
    const staggered = { u: arrayOf([10, 13, 12]), v: arrayOf([10, 12, 13]), w: arrayOf([10, 156]) };
    const found = await read(staggered, { shape: [13, 12] }, { t, x: arrayOf([13], (i) => i / 12) });
    expect(gridsOf(found).map(String)).toEqual(['13,12', '12,13', '13,12']);
    expect(fieldPlaces(found.layout)[1].axes.map(({ name }) => name)).toEqual(['index 1', 'index 2']);
  });

  it.each([
    [
      { u: flow.U, p: arrayOf([11, 25]) },
      {},
      /case.npz: .*"u" \(10 x 30 x 2\) has 10 snapshots.*"p" \(11 x 25\)/,
    ],
    [{ u: flow.U, p: arrayOf([25, 10]) }, { timeAxis: 0 }, /mismatched sizes/],
    [{ u: flow.U, k: arrayOf([]) }, {}, /"k" holds no snapshots/],
    [flow, { shape: [7, 7] }, /"problem.shape" is 7 x 7, which fits no variable: "U" is 30 x 2/],
  ])('refuses %#', async (variables, settings, message) => {
    await expect(read(variables, settings)).rejects.toThrow(message);
  });

  it('records variables of equal shape too, and leaves the rest of their layout', async () => {
    const { layout } = await read({ u: flow.p, v: flow.p });
    expect([layout.fields, layout.fileShape, gridShape(layout)]).toEqual([['u', 'v'], [2, 25], [25]]);
    expect(layout.variables).toEqual(['u', 'v'].map((name) => ({ name, shape: [25] })));
  });
});

it('gives the indices of each variable, and of each field where there are no variables', async () => {
  const listed = (layout) => variableIndices(layout).map(({ name, indices }) => [name, [...indices]]);
  expect(listed((await read(flow)).layout)[0]).toEqual(['U', range(60)]);
  expect(listed((await read(wave)).layout)).toEqual([
    ['psi', [...range(20), ...range(20).map((k) => 21 + k)]],
    ['drag', [20, 41]],
  ]);
  const axes = [{ name: 'x', count: 2, first: 0, last: 1 }];
  expect(listed({ fields: ['a', 'b'], axes, isInterleaved: true })).toEqual([
    ['a', [0, 2]],
    ['b', [1, 3]],
  ]);
});

it('tells apart layouts of one size, and one that contradicts itself', async () => {
  const [a, b] = [await read(flow), await read({ p: flow.p, U: flow.U, drag: flow.drag })].map(
    ({ layout }) => layout,
  );
  expect([haveSameShapes(a, a), haveSameShapes(a, b)]).toEqual([true, false]);
  const damaged = [{ fields: ['U'] }, { variables: a.variables?.map((one) => ({ ...one, shape: [30] })) }];
  expect([{}, ...damaged].map((change) => isConsistent({ ...a, ...change }))).toEqual([true, false, false]);
});

describe('each field on its own', () => {
  it('is transformed on its grid', async () => {
    const { layout } = await read(flow);
    const state = fromFieldValues(layout, [1, -2, 1e5, 7]);
    const [filter, two] = [new SpectralFilter(layout), Float64Array.of(...state, ...state)];
    filter.toSpectrum(two);
    // A constant has only its first cosine coefficient.
    expect(range(86).filter((j) => Math.abs(two[86 + j]) > 1e-6)).toEqual([0, 1, 60, 85]);
    filter.fromSpectrum(two);
    expectClose(two, [...state, ...state], 1e-8);
  });

  it('gets noise of its size', async () => {
    const clean = await read(flow);
    const noisy = withNoise(clean, 0.1, 0, {});
    for (const field of [0, 1, 2]) {
      const [a, b] = [clean, noisy].map((states) => fieldOf(clean.layout, row(states, 5), field));
      expect(Math.abs(distance(a, b) / norm(a) - 0.1)).toBeLessThan(0.06);
    }
  });

  it('weighs as much as another, unless that would magnify its noise', async () => {
    const { layout } = await read(flow);
    const variances = fromFieldValues(layout, [1, 4, 1e6, 9]);
    const scaledBy = (noise) => {
      const scales = fieldScales(
        layout,
        variances,
        variances.map((variance) => noise ** 2 * variance),
      );
      return range(4).map((field) =>
        fieldOf(
          layout,
          variances.map((variance, j) => variance / scales[j] ** 2),
          field,
        ),
      );
    };
    expectClose(scaledBy(0).map(sum), Array(4).fill(86 / 4), 1e-9);
    expect(rootMeanSquare(scaledBy(0.05)[3])).toBeCloseTo(1, 9);
  });
});

describe('files', () => {
  const fieldsOf = (found) => ({ layout: found.layout, times: [...found.times], statesAt: () => found });
  const written = async (name, fields) => readArrays((await writeFields(scratch(name), fields))[0]);

  it.each([[flow], [wave], [{ U: flow.U }]])(
    'give back the variables as .npz, and start from one time of them %#',
    async (variables) => {
      const found = await read(variables);
      expect(await written('all.npz', fieldsOf(found))).toEqual({ ...variables, t });
      await written('one.npz', { ...fieldsOf(found), times: [3], statesAt: () => rowRange(found, 3, 4) });
      expect(await readInitialState(scratch('one.npz'), found.layout)).toEqual(row(found, 3));
    },
  );

  it('have an axis for the points and their parameters, or only the chosen locations', async () => {
    const fields = fieldsOf(await read(flow));
    const many = await written('many.npz', { ...fields, points: [{ p: 1 }, { p: 2 }] });
    expect([many.U.shape, many.drag.shape, [...many.p_.data]]).toEqual([
      [2, 10, 30, 2],
      [2, 10],
      [1, 2],
    ]);
    const statesAt = () => ({ rows: 10, columns: 1, data: flow.drag.data });
    const some = await written('some.npz', { ...fields, locations: [85], statesAt });
    expect([some.values.shape, [...some.locations.data]]).toEqual([[10, 1], [85]]);
  });

  it('are refused as .npz beyond what a zip file holds', async () => {
    const fields = { ...fieldsOf(await read(flow)), points: Array(700_000).fill({}) };
    await expect(writeFields(scratch('vast.npz'), fields)).rejects.toThrow(/would exceed 4 GB/);
  });

  it('are flat as .npy, complex too', async () => {
    const { array } = await written('wave.npy', fieldsOf(await read(wave)));
    expect([array.shape, array.imaginary[22], array.data[41]]).toEqual([[10, 21], -21, -1]);
  });

  it('are VTK only where the fields share a grid', async () => {
    const shared = fieldsOf(await read({ U: flow.U, p: arrayOf([10, 30]) }));
    expect(await writeFields(scratch('a.vti'), shared)).toHaveLength(1);
    const apart = fieldsOf(await read(flow));
    await expect(writeFields(scratch('a.pvd'), apart)).rejects.toThrow(
      /"U1" is on a grid of 30 and "p" on one of 25/,
    );
  });

  it('start from one flat array or from the fields, and say what else is wanted', async () => {
    const found = await read(flow);
    const state = row(found, 2);
    const start = (arrays) => readInitialState(writeNpz(scratch('start.npz'), arrays), found.layout);
    const byField = found.layout.fields.map((name, k) => {
      const data = fieldOf(found.layout, state, k);
      return [name, { shape: [data.length], data }];
    });
    expect(await start({ any: { shape: [86], data: state } })).toEqual(state);
    expect(await start(Object.fromEntries(byField))).toEqual(state);
    await expect(start({ U: arrayOf([30, 2]) })).rejects.toThrow(
      /or the arrays "U" \(30 x 2\), "p" \(25\), "drag"/,
    );
    await expect(start({ U: arrayOf([2, 30]), p: arrayOf([25]), drag: arrayOf([]) })).rejects.toThrow(
      /"U" is 2 x 30/,
    );
  });
});
