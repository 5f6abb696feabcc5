import { spawnSync } from 'node:child_process';
import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { ensureBackend } from '../../src/models/wglasdi/backend/chosenBackend';
import { evaluateLibrary, termCount, withMemory } from '../../src/models/stateSpace/library';
import { applyNetwork, mapNetwork } from '../../src/models/stateSpace/network';
import { toTensor } from '../../src/models/wglasdi/backend/tensorBackend';
import { jointObjective } from '../../src/models/wglasdi/jointObjective';
import { differentiate } from '../../src/models/wglasdi/objective';
import { forward, libraryTerms } from '../../src/models/wglasdi/tensorModel';
import { combine, fromRows, selectRows } from '../../src/numerics/matrix';
import { multiply } from '../../src/numerics/products';
import { distance, dot, linspace, norm, sum } from '../../src/numerics/vector';
import { stepOperators, strongOperators, weakOperators } from '../../src/numerics/weakForm';
import { expectClose, randomMatrix } from '../support/helpers';

beforeAll(ensureBackend);

const small = (rows, columns, seed) => combine([0.5], [randomMatrix(rows, columns, seed)]);
const network = (widths, activation, seed) => ({
  activation,
  layers: widths.slice(1).map((width, k) => ({
    weights: small(widths[k], width, seed + k),
    bias: small(1, width, seed + k + 50),
  })),
  bypass: small(widths[0], widths.at(-1), seed + 99),
});

/** The Jacobian of the double-precision network times a tangent, by central differences. */
const jacobianTimes = (net, x, tangent, h = 1e-6) =>
  combine(
    [0.5 / h, -0.5 / h],
    [h, -h].map((step) => applyNetwork(net, combine([1, step], [x, tangent]))),
  );

it('the sine and cosine kernels are accurate to single precision', () => {
  const x = Float32Array.from(linspace(-300, 300, 20001));
  expectClose(tf.sin(x).dataSync(), x.map(Math.sin), 2e-7);
  expectClose(tf.cos(x).dataSync(), x.map(Math.cos), 2e-7);
});

it.each(['sine', 'tanh', 'relu'])(
  'Jacobian products of a deep %s network match finite differences',
  (activation) => {
    const net = network([4, 6, 5, 3], activation, 1);
    const [x, tangent] = [randomMatrix(7, 4, 2), randomMatrix(7, 4, 3)];
    const pass = forward(mapNetwork(net, toTensor), toTensor(x));
    expectClose(pass.value.dataSync(), applyNetwork(net, x).data, 1e-5);
    expectClose(pass.jacobianTimes(toTensor(tangent)).dataSync(), jacobianTimes(net, x, tangent).data, 1e-5);
  },
);

it('the library on tensors matches the one that predicts', () => {
  const [library, z] = [{ size: 3, degree: 3, trigonometric: true }, randomMatrix(5, 3)];
  expectClose(libraryTerms(library, toTensor(z)).dataSync(), evaluateLibrary(library, z).data, 1e-5);
});

const SHARED = { kind: 'shared', powers: [[0], [1]] };
const PER_SAMPLE = { kind: 'perSample' };

describe.each([
  ['Type I', 'I', 'sine', weakOperators, PER_SAMPLE],
  ['Type I with ReLU', 'I', 'relu', weakOperators, PER_SAMPLE],
  ['Type II', 'II', 'tanh', weakOperators, PER_SAMPLE],
  ['strong form', 'I', 'tanh', strongOperators, PER_SAMPLE],
  ['Type I, with shared coefficients, a clock and memory,', 'I', 'sine', weakOperators, SHARED],
  ['stepwise Type II, with shared coefficients, a clock and memory,', 'II', 'sine', stepOperators, SHARED],
])('the %s loss', (_, type, activation, makeOperators, dynamics) => {
  const isShared = dynamics === SHARED;
  const library = { size: 2, degree: 2, trigonometric: true, memory: isShared };
  const times = linspace(0, 8, 14);
  const operators = makeOperators(times, 0.6);
  const [positions, rates] = [[0, 0.4, 1], isShared ? [0.5, 1, 1.5] : [1, 1, 1]];
  const dataset = {
    ranges: { k: { min: 0, max: 1 } },
    samples: fromRows(positions.map((k) => [k])),
    members: [0, 1, 2],
    times,
    coordinates: [1, 2, 3].map((seed) => randomMatrix(14, 4, seed)),
  };
  const fit = {
    library,
    dynamics,
    clock: isShared ? { logs: rates.map(Math.log) } : undefined,
    encoder: network([4, 5, 2], activation, 10),
    decoder: network([2, 5, 4], activation, 20),
    coefficients: (isShared ? [1, 2] : [1, 2, 3]).map((seed) => small(termCount(library), 2, 30 + seed)),
  };
  const settings = {
    type,
    beta1: 0.7,
    beta2: 0.3,
    beta3: 0.02,
    relative: false,
    shrinkage: new Float64Array(termCount(library)).fill(0.4),
  };

  // The paper's equations, written out again in double precision, one sample at a time.
  function referenceLoss() {
    const { values: P, derivatives: D, centres } = operators;
    const meanSquare = (a, b) => distance(a.data, b.data) ** 2 / a.rows;
    const xi = isShared ? positions.map((k) => combine([1, k], fit.coefficients)) : fit.coefficients;
    const shared = combine([1 / 3, 1 / 3, 1 / 3], xi);
    const perSample = dataset.coordinates.map((u, i) => {
      const z = applyNetwork(fit.encoder, u);
      const decoded = applyNetwork(fit.decoder, z);
      // In the sample's own phase, r t, its ODE is plain.
      const terms = evaluateLibrary(
        library,
        withMemory(
          library,
          z,
          times.map((t) => rates[i] * t),
        ),
      );
      const [Du, zRates] = [multiply(D, u), combine([rates[i]], [multiply(P, multiply(terms, xi[i]))])];
      const zDot =
        type === 'I' ? jacobianTimes(fit.encoder, selectRows(u, centres), Du, 1e-5) : multiply(D, z);
      const uDot =
        type === 'I'
          ? jacobianTimes(fit.decoder, selectRows(z, centres), zRates, 1e-5)
          : multiply(D, decoded);
      const shrinkage = (0.4 * distance(xi[i].data, shared.data) ** 2) / centres.length;
      return (
        (meanSquare(u, decoded) + 0.7 * (meanSquare(zDot, zRates) + shrinkage) + 0.3 * meanSquare(uDot, Du)) /
          3 +
        0.02 * norm(xi[i].data) ** 2
      );
    });
    return sum(perSample);
  }

  it('has the value and the gradients that finite differences of its equation give, and leaks no tensor', () => {
    const tensorsBefore = tf.memory().numTensors;
    const objective = jointObjective(fit as any, dataset as any, operators, settings as any);
    const { total, gradients } = differentiate(objective);
    objective.dispose();
    expect(tf.memory().numTensors).toBe(tensorsBefore);
    expect(total / referenceLoss()).toBeCloseTo(1, 4);

    objective.parameters.forEach(({ data }, k) => {
      const expected = data.slice().map((value, i) => {
        const losses = [1e-5, -1e-5].map((h) => ((data[i] = value + h), referenceLoss()));
        data[i] = value;
        return dot(losses, [1, -1]) / 2e-5;
      });
      expect(distance(gradients[k], expected) / norm(expected)).toBeLessThan(2e-3);
    });
  });
});

it('the back end leaves stray errors to the program that loads it', () => {
  // The module loads once in a process, so this takes a new one.
  const program = `
    process.on('unhandledRejection', ({ message }) => console.log('handled', message));
    process.on('uncaughtException', ({ message }) => console.log('handled', message));
    require('./src/models/wglasdi/backend/tensorBackend.ts').activateBackend('wasm').then(() => {
      setImmediate(() => { throw new Error('an exception'); });
      Promise.reject(new Error('a rejection'));
    });`;
  expect(spawnSync(process.execPath, ['--import', 'tsx', '-e', program], { encoding: 'utf8' })).toMatchObject(
    {
      status: 0,
      stdout: 'handled a rejection\nhandled an exception\n',
    },
  );
});
