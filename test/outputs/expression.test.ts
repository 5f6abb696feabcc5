import { expect, it } from 'vitest';
import { foldExpression, parseExpression } from '../../src/config/expression';
import { JsonDocument } from '../../src/config/jsonDocument';
import { parseConfig } from '../../src/config/loadConfig';
import { outputsIn } from '../../src/config/writtenOutputs';
import { Random } from '../../src/numerics/random';
import { range } from '../../src/numerics/vector';
import { OPERATORS } from '../../src/outputs/operators';
import { Interpreter } from '../../src/program/interpreter';
import { compile } from '../../src/program/program';
import { asValue } from '../../src/program/value';

const NAMES = { a: 3, b: -2, 'inlet speed': 5, 'forces.Cd': 7, température: 4 };

/** By the model's own arithmetic, which must agree with the exports'. Or else the complaint. */
function valueOf(text) {
  const parsed = parseExpression(text);
  if ('cause' in parsed) return parsed.cause;
  const [own, formula] = [Number, asValue].map((leaf: any, side) =>
    foldExpression<string, any>(parsed.expression, {
      number: leaf,
      name: (name) => leaf(Object.hasOwn(NAMES, name) ? NAMES[name] : NaN),
      apply: (operator, operands) => (OPERATORS[operator][side] as any)(...operands),
    }),
  );
  const [exported] = new Interpreter(compile([], [['value', formula]])).evaluate('value').data;
  if (Number.isFinite(own)) expect(Math.abs(exported - own), text).toBeLessThan(1e-9 * (1 + Math.abs(own)));
  return own;
}

it.each([
  ['1.2 * (a - b)', 6],
  ['a - b - 1', 4],
  ['12 / a / b', -2],
  ['1 + 2 * a^2', 19],
  ['-a^2', -9],
  ['(-a)^2', 9],
  ['2^-b^2', 1 / 16],
  ['2**a**2', 512],
  ['b^3 + b^0 + 0^a', -7],
  ["'inlet speed' + forces.Cd + température", 16],
  ['a\u00a0− 1e-1 × b', 3.2],
  ['max(a, b, 4) + min(a, b) + hypot(a, 4) + abs(b) + sqrt(9) + log10(100) + log(exp(a))', 17],
  ['sin(a)^2 + cos(a)^2 + tan(a) * cos(a) - sin(a) + tanh(0)', 1],
])('reads %s as in mathematics', (text, value) => expect(valueOf(text)).toBeCloseTo(value, 10));

it.each([
  ['a +', 'at its end'],
  ['(a', 'unclosed ('],
  ['()', 'between the brackets'],
  ['2a', 'at character 2'],
  ['1,5 * a', 'comma'],
  ['a b', 'operator may be missing'],
  ['(a)(b)', 'operator'],
  ['a > b', '">" is no operator'],
  ['a ? 1 : 2', 'may hold only'],
  ['sqr(a)', 'Did you mean "sqrt"?'],
  ['constructor(a)', 'no function "constructor"'],
  ['process.exit(1)', 'no function "process.exit"'],
  ['max(a)', 'give the output a "time"'],
  ['pow(a)', 'takes 2 values, not 1'],
])('refuses %s', (text, cause) => expect(valueOf(text)).toContain(cause));

it('gives a number or a complaint for any jumble', () => {
  const [random, pieces] = [new Random(0, 'jumble'), [..."ab12.+-*/^(),' []?!e", 'max(', '**']];
  const pick = () => pieces[Math.floor(random.uniform() * pieces.length)];
  const kinds = range(1500).map(
    (k) =>
      typeof valueOf(
        range(1 + (k % 9))
          .map(pick)
          .join(''),
      ),
  );
  expect(new Set(kinds)).toEqual(new Set(['number', 'string']));
  expect(valueOf(`${'('.repeat(499)}a${')'.repeat(499)}`)).toBe(3);
});

const read = (outputs) => () => outputsIn(new JsonDocument(JSON.stringify({ outputs }, null, 1), 'c.json'));

it('places a cycle at each of its expressions', () => {
  const outputs = { a: { expression: 'b' }, b: { expression: '2 * c' }, c: { expression: 'b + 1' } };
  expect(read(outputs)).toThrow(
    /^c.json:7:18: output "b" depends on itself: b → c → b.\nc.json:10:18: [^\n]*$/,
  );
});

it.each([
  [{}, 'needs a "field" or an "expression"'],
  [{ expression: '1', field: 'p' }, 'cannot have "field"'],
  [{ field: 'U', space: 'flux' }, 'needs "on"'],
  [{ field: 'U', on: 'inlet' }, 'needs "space"'],
  [{ field: 'U', at: [1], on: 'inlet' }, 'both "at" and "on"'],
  [{ field: 'U', space: 'mean', position: 'x' }, 'needs "space" max or min'],
  [{ field: 'U', along: [[1], [1]] }, 'no length'],
  [{ field: 'U', space: 'max', time: {} }, 'one threshold'],
])('refuses the output %j', (output, cause) => expect(read({ one: output })).toThrow(cause));

it('places an unknown name before any training', () => {
  const config = {
    problem: { type: 'burgers1d' },
    parameters: { a: { min: 0.7, max: 0.9 }, w: { min: 0.9, max: 1.1 } },
    outputs: { peak: { field: 'u', space: 'max' }, gain: { expression: 'peek / a' } },
  };
  expect(() => parseConfig(JSON.stringify(config), 'c.json')).toThrow(
    /c.json:1:\d+: output "gain": "peek" is no output, parameter or input. Did you mean "peak"\?/,
  );
});
