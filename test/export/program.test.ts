// The formulas that models are described in, against known answers: in the interpreter and in ONNX Runtime.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { printOnnx } from '../../src/export/onnxPrinter';
import { encodeOnnx } from '../../src/formats/onnx/onnx';
import { fromRows, tabulate, transpose } from '../../src/numerics/matrix';
import { phiFunctions } from '../../src/numerics/phiFunctions';
import { resample } from '../../src/numerics/resampling';
import { matrixOf, viewOf, withViews } from '../../src/numerics/tape';
import { phiOf, solved } from '../../src/program/formulas';
import { fromTable } from '../../src/program/grids';
import { Interpreter } from '../../src/program/interpreter';
import { compile } from '../../src/program/program';
import { asValue, beside, input, loop, OPERATIONS } from '../../src/program/value';
import { runOnnx } from '../support/exports';
import { expectClose } from '../support/helpers';

const x = input('x');
const { cos, sin, exp } = Math;
const UNEVEN = Float64Array.of(0, 0.1, 0.3, 0.35, 0.6, 0.8, 0.9, 1.3, 1.4, 1.7, 2);
const TABLE = tabulate(UNEVEN.length, 2, (n, j) => sin((3 + j) * UNEVEN[n]));
const WANTED = [0, 0.05, 0.3, 0.7, 1.35, 1.9, 2];

const nested = loop(x, [0], ([sum], i) => {
  const [inner] = loop(i, [sum], ([own], j) => ({ next: [own.plus(i.times(j)).plus(x.map('sqrt'))] })).last;
  return { next: [inner], row: inner };
});

it.each<any>([
  [
    'a rotation',
    phiOf(
      x.times(
        fromRows([
          [0, 1],
          [-1, 0],
        ]),
      ),
      2,
    )[0],
    [7],
    [cos(7), sin(7), -sin(7), cos(7)],
  ],
  ['the φ functions of a stiff decay', beside(phiOf(x, 1)), [-50], [exp(-50), 1 / 50, (1 - 1 / 50) / 50]],
  [
    'a linear system',
    solved(
      asValue(
        fromRows([
          [4, 1],
          [1, 3],
        ]),
      ),
      x,
      2,
      1,
    ),
    [6, 7],
    [1, 2],
  ],
  ['rounding down', x.map('floor'), [-1.5, -1, 0.5, 2], [-2, -1, 0, 2]],
  ['indices past the ends', asValue([5, 6, 7]).columns(x), [-1, 1, 9], [5, 6, 7]],
  ['a loop within a loop', nested.rows, [4], [0, 2, 8, 23]],
  ['a swap of what is carried', beside(loop(3, [x, 1], ([a, b]) => ({ next: [b, a] })).last), [5], [1, 5]],
  ...[1, 2, 4].map((reach) => [
    `a table with a reach of ${reach}`,
    fromTable(asValue(TABLE), UNEVEN, x, reach),
    WANTED,
    resample(TABLE, UNEVEN, WANTED, reach).data,
  ]),
])('%s', async (_, formula, given, expected) => {
  const program = compile(['x'], [['y', formula]]);
  expectClose(
    new Interpreter(program).evaluate('y', { x: transpose(fromRows([given])) }).data,
    expected,
    1e-10,
  );
  const graph = printOnnx(program, [{ name: 'x', shape: ['count'] }], [{ name: 'y', shape: ['values'] }]);
  const [{ y }] = await runOnnx(encodeOnnx(graph), { x: given });
  expectClose(y.data, expected, 1e-10);
});

it('the engine’s own φ functions are those of a scalar', () =>
  expectClose(
    withViews(() => phiFunctions(viewOf(fromRows([[-3]]))).values.map((one) => matrixOf(one).data[0])),
    [exp(-3), (1 - exp(-3)) / 3, (2 + exp(-3)) / 9],
    1e-11,
  ));

it('what a loop does not change is worked out before it, and equal steps once', () => {
  const operations = compile(['x'], [['y', nested.last[0].plus(x.map('sqrt'))]]).steps.map(
    ({ operation }) => operation,
  );
  expect(operations.filter((operation) => operation === 'sqrt')).toHaveLength(1);
  expect(operations.indexOf('sqrt')).toBeLessThan(operations.indexOf('loop'));
});

it('the C runtime numbers the operations alike, and Python knows them all', () => {
  const inC = /enum \{([^}]*)OPERATION_COUNT/
    .exec(readFileSync('media/fmu/matrix.h', 'utf8'))[1]
    .match(/(?<=OP_)\w+/g);
  expect(inC.map((name) => name.toLowerCase())).toEqual(OPERATIONS);
  for (const operation of OPERATIONS.slice(OPERATIONS.indexOf('result')))
    expect(readFileSync('media/rom.py', 'utf8')).toContain(`    "${operation}": `);
});
