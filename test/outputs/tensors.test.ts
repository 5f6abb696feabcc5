// Invariants against a known spectrum, and the short cuts to boundary values against their definition.
import { expect, it } from 'vitest';
import { foldExpression } from '../../src/config/expression';
import { INVARIANTS } from '../../src/config/outputSchema';
import { fromRows, rowsOf, tabulate } from '../../src/numerics/matrix';
import { Random } from '../../src/numerics/random';
import { dot, range, sum } from '../../src/numerics/vector';
import { describeCurve } from '../../src/outputs/describe';
import { ExtremeSearch } from '../../src/outputs/extremes';
import { foldedSum } from '../../src/outputs/faceRules';
import { gaugeOf } from '../../src/outputs/gauge';
import { OPERATORS } from '../../src/outputs/operators';
import { combinerOf, describeCombined, invariantOf, namedPairs } from '../../src/outputs/tensors';
import { valueIn } from '../../src/outputs/valueIn';
import { Interpreter } from '../../src/program/interpreter';
import { compile } from '../../src/program/program';
import { asValue } from '../../src/program/value';
import { expectClose } from '../support/helpers';

const random = new Random(0, 'tensors');
const noise = () => 2 * random.uniform() - 1;
const numbers = (count) => Float64Array.from(range(count), noise);
const evaluated = (value) => new Interpreter(compile([], [['value', value]])).evaluate('value').data;

it.each([
  ['OpenFOAM', 'xx xy xz yy yz zz'],
  ['CalculiX', 'SXX SYY SZZ SXY SYZ SZX'],
  ['Abaqus', 'S11 S22 S33 S12 S13 S23'],
  ['a full tensor', 'xx xy xz yx yy yz zx zy zz'],
])('finds the principal values in the order of %s', (_, names) => {
  const pairs = namedPairs(names.split(' '))!;
  for (const principal of [
    [5, 1, -3],
    [2, 2, -1],
    [4, 0, 0],
    [7, 7, 7],
    [0, 0, 0],
  ]) {
    // A reflection turns the principal axes.
    const normal = numbers(3);
    const turn = (i, k) => Number(i === k) - (2 * normal[i] * normal[k]) / dot(normal, normal);
    const entries = pairs.map((pair) => {
      const [i, j] = [...pair].map((axis) => 'xyz'.indexOf(axis));
      return sum(principal.map((value, k) => value * turn(i, k) * turn(j, k)));
    });
    const [a, b, c] = principal;
    const known = [Math.hypot(a - b, b - c, c - a) / Math.SQRT2, a - c, a, b, c];
    const invariants = INVARIANTS.map((name) => invariantOf(name, pairs));
    expectClose(
      invariants.map((one) => combinerOf(one)(entries)),
      known,
      1e-6,
    );
    expectClose(
      invariants.map((one) => evaluated(describeCombined(entries.map(asValue), one))[0]),
      known,
      1e-6,
    );
  }
});

it('takes what a plane tensor lacks as zero, and no vector for a tensor', () => {
  expect(combinerOf(invariantOf('vonMises', namedPairs(['s_xx', 's_yy', 's_xy'])!))([1, 1, 1])).toBe(2);
  expect([namedPairs(['x', 'y', 'z']), namedPairs(['T11', 'T12', 'T13'])]).toEqual([undefined, undefined]);
});

it.each(INVARIANTS)('searches out the very extremes of %s', (name) => {
  const invariant = invariantOf(name, namedPairs('xx yy zz xy yz xz'.split(' '))!);
  const rows = tabulate(300, 12, (node, k) => Math.sin(0.02 * node * (1 + (k % 5)) + k));
  for (const sign of [1, -1] as const) {
    const [search, c] = [new ExtremeSearch(rows, 6, sign, Float64Array.of(1, 1), invariant), numbers(2)];
    const all = rowsOf(rows).map((row) =>
      combinerOf(invariant)(range(6).map((p) => dot(row.subarray(2 * p, 2 * p + 2), c))),
    );
    expect(search.find(c)).toBeCloseTo(sign * Math.max(...all.map((value) => sign * value)), 12);
  }
});

it('reads boundary values alike by their rules, a gauge, a folded sum and a formula', () => {
  const ruleOf = (isPower) => ({
    components: 2,
    isSolvers: true,
    near: { starts: Int32Array.of(0, 1, 1, 3, 4), indices: Int32Array.of(7, 2, 3, 5), weights: numbers(4) },
    learnt: {
      mean: numbers(4),
      probes: Int32Array.of(1, 6, 7),
      modes: tabulate(2, 3, noise),
      slopes: tabulate(2, 4, noise),
    },
    law: { names: ['b'], isPower, weights: Float64Array.of(...numbers(4), 2, 2, 1, 0.5) },
  });
  const basis = { mean: numbers(8), scale: new Float64Array(8).fill(1), modes: [tabulate(1, 8, noise)] };
  const [space, point] = [
    { stages: [], basis },
    { a: 1, b: 1.7 },
  ];
  const state = basis.mean.map((value, k) => value + 0.6 * basis.modes[0].data[k]);
  const common = {
    name: 'one',
    dimension: 'U',
    nodes: Int32Array.of(0, 2, 4, 6),
    weights: numbers(4),
    rules: [true, false].map(ruleOf),
  };
  const parts = [0, 1].map((start) => ({ start, step: 1 }));
  const [peak, total]: any[] = [
    { ...common, space: 'max', parts },
    { ...common, space: 'sum', parts: [parts[1]] },
  ];
  for (const recipe of [peak, total]) {
    const described = describeCurve({ space, ranges: point } as any, recipe, asValue(0.6), asValue([1, 1.7]));
    const found = [gaugeOf(space, recipe).read(fromRows([[0.6]]), point)[0], evaluated(described)[0]];
    expectClose(
      found,
      found.map(() => valueIn(recipe, state, point)),
      1e-12,
    );
  }
  const { onState, addends } = foldedSum(total);
  const rest = foldExpression<string, number>(
    { operator: '+', operands: addends },
    { number: Number, name: (name) => point[name], apply: (operator, all) => OPERATORS[operator][0](...all) },
  );
  expect(valueIn({ ...total, rules: undefined, ...onState }, state, point) + rest).toBeCloseTo(
    valueIn(total, state, point),
    12,
  );
});
