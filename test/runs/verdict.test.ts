import { expect, it } from 'vitest';
import { fitted } from '../../src/extension/notificationText';
import { verdictOf } from '../../src/runs/verdict';
import { adviceOn, stageShares, verdictSentence } from '../../src/runs/verdictWords';

const at = (a, error, more = {}) => ({ parameters: { a }, error, baselineError: 1, ...more });

function evidence(estimatedMaxError, measurements = [], tests = undefined, against = 'test cases'): any {
  const diagnosis = { errors: { basis: 0.003, interpolation: 0.004 } };
  return {
    record: { status: 'finished', estimatedMaxError, samples: [{ parameters: { a: 0 } }], diagnosis },
    config: { parameters: { a: { min: 0, max: 1, points: 3 } } },
    evaluation: tests && { against, points: tests, probes: [] },
    measurements,
  };
}

const say = (...given: Parameters<typeof evidence>) => verdictSentence(verdictOf(evidence(...given)));
const advise = (one) => adviceOn(verdictOf(one), one.record).join(' ');

it('grades a model by its worst figure, wherever that was measured', () => {
  expect(say(0.004)).toBe('Probably good: within 1 % by the estimate. Nothing is measured yet.');
  expect(say(0.02, [], [at(0.2, 0.003), at(0.3, 0.001)])).toBe(
    'Fair: within 5 % by the estimate, and 0.30 % at worst on 2 test cases.',
  );
  expect(say(0.004, [at(0.4, 0.375)])).toBe('Poor: up to 37.5 % off, as measured at 1 solved point.');
  expect(say(0.004, [at(0.4, 0.375), at(0.2, 0.001)], [at(0.2, 0.001)])).toBe(
    'Poor: up to 37.5 % off, as measured on 1 test case and at 1 solved point.',
  );
  expect(say(0.004, [at(0.4, NaN), at(0.5, 0.001)])).toMatch(/^Poor: it diverges/);
});

it('takes one solve as enough to condemn a model, and three to bear it out', () => {
  expect(say(0.004, [at(0.4, 0.001)])).toMatch(/^Probably good/);
  expect(
    say(
      0.004,
      [0.2, 0.4, 0.6].map((a) => at(a, 0.001)),
    ),
  ).toMatch(/^Good/);
});

it('counts a sample only against a model, and a point outside the ranges not at all', () => {
  expect(say(0.004, [at(0, 0.0001)])).toMatch(/Nothing is measured yet/);
  expect(say(0.004, [], [at(0, 0.0001)], 'training cases')).toMatch(/^Probably good/);
  expect(say(0.004, [at(0, 0.2)])).toMatch(/^Poor/);
  expect(say(0.004, [at(2, 0.5)])).toMatch(/^Probably good.*Outside the ranges, 50.0 % was measured/);
});

it('drops the estimate once every candidate is measured, but not a solve between them', () => {
  const grid = [0, 0.5, 1].map((a) => at(a, 0.002));
  expect(say(0.2, [], grid, 'solver')).toMatch(/^Good/);
  expect(say(0.2, [at(0.3, 0.03)], grid, 'solver')).toMatch(/^Fair/);
});

it('advises an export only of a model that is measured, not poor and not refuted', () => {
  const tests = [at(0.2, 0.001)];
  expect(advise(evidence(0.004, [], tests))).toMatch(/export/);
  for (const one of [
    evidence(0.004),
    evidence(0.2, [], tests),
    evidence(0.004, [at(0.4, 0.375)], tests),
    evidence(0.004, [at(0.4, 0.001, { refutation: 'it breaks a limit' })], tests),
  ])
    expect(advise(one)).not.toMatch(/export/i);
});

it("splits the verdict's own error among the stages, with what none of them foresaw", () => {
  const sharesOf = (one) =>
    stageShares(verdictOf(one), one.record).map(([stage, share]) => [stage, share.toFixed(2)]);
  expect(Object.fromEntries(sharesOf(evidence(0.01)))).toEqual({ basis: '0.36', interpolation: '0.64' });
  expect(Object.fromEntries(sharesOf(evidence(0.01, [at(0.4, 0.02)])))).toEqual({
    basis: '0.09',
    interpolation: '0.16',
    unforeseen: '0.75',
  });
});

it('keeps the cause at the end of a long notification', () => {
  const { text, isCut } = fitted(`Failed. /home/study/a.csv: ${'x '.repeat(900)}\nthe cause`, [
    '/home/study/',
  ]);
  expect(text).toMatch(/^Failed\. a\.csv: .* the cause$/);
  expect([isCut, text.length < 1000]).toEqual([true, true]);
});
