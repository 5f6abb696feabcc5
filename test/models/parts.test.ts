import { expect, it } from 'vitest';
import { fitSettingsOf } from '../../src/experiment/settings';
import { assess } from '../../src/messages/predictions';
import { Fitting } from '../../src/models/fitting';
import { unwatched } from '../../src/models/progress';
import { findClock } from '../../src/models/trajectory/clock';
import { linspace } from '../../src/numerics/vector';
import { pointAt } from '../../src/parameters/ranges';
import { configFor, datasetFor, fitted, solverOf, TIMES } from '../support/closedForm';
import { expectClose } from '../support/helpers';

const { sin, cos, exp, PI } = Math;
const span = (min, max) => ({ min, max });
const ALONE = 'refinements.correction=false';
const wave = ({ c }, t, x) => sin(2 * PI * (x - c * t));

it('the clock finds each rate over several periods, whatever the amplitudes', async () => {
  const speeds = [2, 2.6, 3.4, 4];
  const solve = solverOf((point, t, x) => point.c ** 2 * wave(point, t, x));
  const config = configFor({ c: span(2, 4) });
  const dataset = datasetFor(
    config,
    solve,
    speeds.map((c) => ({ c })),
  );
  const { logs } = await findClock(new Fitting(dataset.set, fitSettingsOf(config), unwatched()), {
    type: 'rbf',
  });
  expectClose(
    logs.map((log) => 2 * exp(log - logs[0])),
    speeds,
    1e-3,
  );
});

it('shared coefficients find the ratio of parameters that is in the equation', async () => {
  const rod = ({ k, c }, t, x) => exp((-k / c) * t) * sin(PI * x) + exp((-4 * k * t) / c) * sin(2 * PI * x);
  const { ode, errorAt } = await fitted(
    rod,
    { k: span(1, 3), c: span(1, 4) },
    16,
    ALONE,
    'dynamics.clock=false',
  );
  expect(ode.dynamics.powers.slice(0, 2)).toEqual([
    [0, 0],
    [1, -1],
  ]);
  expect(errorAt({ k: 2.1, c: 1.4 })).toBeLessThan(1e-3);
});

it('memory fits a displacement without its velocity, which no first-order ODE can', async () => {
  const string = ({ c }, t, x) => cos(2 * PI * c * t) * sin(PI * x);
  const fit = (...settings) => fitted(string, { c: span(1.5, 2.5) }, 5, ALONE, ...settings);
  const [free, without] = [await fit(), await fit('dynamics.memory=false')];
  expect(free.ode.library.memory).toBe(true);
  expect(free.errorAt({ c: 1.87 })).toBeLessThan(0.01);
  expect(without.errorAt({ c: 1.87 })).toBeGreaterThan(0.2);
});

it('a parameter that spans decades gets a logarithmic axis, and so does the baseline', async () => {
  const flow = ({ Re }, t, x) => Math.log10(Re) * exp(-t) * sin(PI * x) + t * sin(2 * PI * x);
  const points = [10, 100, 1000, 10_000].map((Re) => ({ Re }));
  for (const method of ['auto', 'pod']) {
    const { choices, errorAt } = await fitted(flow, { Re: span(10, 10_000) }, points, `method=${method}`);
    expect(choices).toContainEqual(expect.objectContaining({ setting: 'parameters.Re.scale', value: 'log' }));
    expect(errorAt({ Re: 300 })).toBeLessThan(0.02);
  }
});

it('an ODE that cannot follow the data is stacked so as to do no harm', async () => {
  const kinked = ({ a }, t, x) => a * Math.abs(t - 0.4) * sin(PI * x) + Number(t > 0.7) * cos(PI * x);
  const { model, ode, errorAt } = await fitted(kinked, { a: span(1, 2) }, 5);
  expect(errorAt({ a: 1.4 }, TIMES, { ...model, surrogate: ode })).toBeGreaterThan(0.05);
  expect(errorAt({ a: 1.4 })).toBeLessThan(1e-3);
});

it('one chaotic trajectory is reproduced', async () => {
  const orbit = [0.3];
  while (orbit.length < 70) orbit.push(3.9 * orbit.at(-1) * (1 - orbit.at(-1)));
  const chaos = (_, t, x) =>
    sin(PI * x) * orbit[Math.round(40 * t)] + cos(PI * x) * orbit[Math.round(40 * t) + 1];
  const { errorAt } = await fitted(chaos, { a: span(0, 1) }, [{ a: 0 }]);
  expect(errorAt({ a: 0 })).toBeLessThan(1e-3);
});

it('predicts between the snapshots and past the end, and warns only of a forecast that does not validate', async () => {
  const forecastWarning = (model, times) =>
    assess(model, pointAt(model.ranges, [0.5]), { times: Float64Array.from(times) }).warnings.at(0);
  const periodic = await fitted(wave, { c: span(2, 3) }, 4);
  expect(periodic.errorAt({ c: 2.4 }, linspace(0.013, 1.5, 30))).toBeLessThan(0.01);
  expect(forecastWarning(periodic.model, [1.5])).toBeUndefined();
  expect(forecastWarning(periodic.model, [5])).toMatch(/cannot be checked/);

  const pulse = ({ c }, t, x) => exp(-(((x - 0.1 - c * t) / 0.08) ** 2));
  const { model } = await fitted(pulse, { c: span(0.5, 0.6) }, 4);
  expect(forecastWarning(model, [1])).toBeUndefined();
  expect(forecastWarning(model, [1.4])).toMatch(/does not validate/);
});
