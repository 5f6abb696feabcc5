// Outputs of fields on plain grids, read off a model that is only its one sample.
import { expect, it } from 'vitest';
import { fromRows, zeros } from '../../src/numerics/matrix';
import { outputOf, outputReader } from '../../src/outputs/readOutputs';
import { recipesOf } from '../../src/outputs/recipe';

const [XS, YS] = [
  [0, 1, 4],
  [10, 20],
];
const axes = [
  { name: 'y', count: 2, first: 10, last: 20 },
  { name: 'x', count: 3, first: 0, last: 4, coordinates: Float64Array.from(XS) },
];
const plane = YS.flatMap((y) => XS.map((x) => 2 * x + y));

/** The value of an output in a steady state, or else the complaint about it. */
function read(output, state = plane, layout = {}) {
  const model: any = {
    timeUnit: 1,
    ranges: {},
    samples: zeros(1, 0),
    times: Float64Array.of(0),
    layout: { fields: ['u'], axes, variables: [{ name: 'u', shape: [2, 3] }], ...layout },
    space: {
      stages: [],
      basis: { mean: new Float64Array(state.length).fill(1), scale: new Float64Array(state.length).fill(2) },
    },
    surrogate: {
      kind: 'steady',
      fields: [
        { interpolation: { type: 'rbf' }, values: [fromRows([state.map((value) => (value - 1) / 2)])] },
      ],
    },
  };
  const { recipes, complaints } = recipesOf(model, { one: { field: 'u', ...output } });
  return complaints.at(0)?.cause ?? outputReader(model, [outputOf(model, recipes[0])])({})[0];
}

it('takes a place as (x, y) whatever the order of the array, and integrates over uneven steps', () => {
  expect(read({ at: [2.5, 12] })).toBeCloseTo(17, 12);
  expect(read({ space: 'mean' })).toBeCloseTo(19, 12);
  expect(read({ space: 'integral' })).toBeCloseTo(19 * 40, 10);
  expect([read({ space: 'min' }), read({ space: 'max' })]).toEqual([10, 28]);
  expect(read({ at: [12, 2.5] })).toContain('outside the grid, which has x from 0 to 4, y from 10 to 20');
});

it('leaves out what is masked', () => {
  const [state, layout] = [plane.with(0, 0), { mask: Int32Array.of(0) }];
  expect(read({ space: 'min' }, state, layout)).toBe(12);
  expect(read({ space: 'integral' }, state, layout)).toBeCloseTo(19 * 40 - 10 * 2.5, 10);
  expect(read({ at: [0.1, 11] }, state, layout)).toContain('masked');
});

it('takes the magnitude of a complex field', () => {
  const state = [3, 4].flatMap((factor) => plane.map((value) => factor * value));
  const layout = {
    fields: ['Re u', 'Im u'],
    isComplex: true,
    variables: [{ name: 'u', shape: [2, 3], isComplex: true }],
  };
  expect(read({ at: [2.5, 12] }, state, layout)).toBeCloseTo(85, 10);
  expect(read({ field: 'Im u', space: 'max' }, state, layout)).toBe(112);
});

it('asks for a mesh where a field has no coordinates', () => {
  const layout = {
    axes: [{ name: 'index', count: 6, first: 0, last: 5 }],
    variables: [{ name: 'u', shape: [6] }],
  };
  expect(read({ at: [4] }, plane, layout)).toBe(22);
  expect(read({ at: [0.02, 0.002] }, plane, layout)).toContain('"problem.mesh"');
});
