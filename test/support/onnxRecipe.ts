// The two recipes of docs/export.md, from the ONNX files and dynamics.json alone.
import { readFileSync } from 'node:fs';
import * as ort from 'onnxruntime-web';
import { withZeroColumns } from '../../src/export/padding';
import { integrateLatent } from '../../src/models/stateSpace/integrate';
import { odeAt } from '../../src/models/stateSpace/latentOde';
import { tablePredictor } from '../../src/models/trajectory/kind';
import { adjoin, combine, fromRows } from '../../src/numerics/matrix';
import { multiply } from '../../src/numerics/products';
import { resample } from '../../src/numerics/resampling';
import { addScaled, range } from '../../src/numerics/vector';
import { interpolator } from '../../src/regress/interpolant';
import { weightFunction } from '../../src/regress/interpolation';

async function runOnnx(path, { rows, columns, data }) {
  ort.env.wasm.numThreads = 1;
  const session = await ort.InferenceSession.create(readFileSync(path));
  const outputs = await session.run({
    [session.inputNames[0]]: new ort.Tensor('float32', new Float32Array(data), [rows, columns]),
  });
  const { dims, data: values } = outputs[session.outputNames[0]];
  return { rows: dims[0], columns: dims[1], data: Float64Array.from(values as Float32Array) };
}

export const readDynamics = (folder) => JSON.parse(readFileSync(`${folder}/dynamics.json`, 'utf8'));
const positionOf = (parameters, point) =>
  parameters.map(({ name, min, max }) => (point[name] - min) / (max - min));

/** The plain recipe's process has one length for all parameters. */
function ruleOf({ type, length, noise, neighbours }, count): any {
  const metric = range(count).map((i) => range(count).map((j) => (i === j ? 1 / length : 0)));
  return type === 'gp' ? { type, metric, noise, trendPrecision: 0 } : { type, neighbours };
}

export async function predictPlainly(folder, point, initial) {
  const { parameters, samples, coefficients, starts, interpolation, library, odeTimes, correction } =
    readDynamics(folder);
  const weights = (rule) =>
    weightFunction(ruleOf(rule, parameters.length), fromRows(samples))(positionOf(parameters, point));
  const ode = {
    library,
    coefficients: combine(weights(interpolation), coefficients.map(fromRows)),
    times: Float64Array.from(odeTimes),
  };
  const decodedFrom = (z) => runOnnx(`${folder}/decoder.onnx`, integrateLatent(ode, z.data));
  const given = await decodedFrom(await runOnnx(`${folder}/encoder.onnx`, fromRows([initial])));
  if (!correction) return given;
  const startRule = interpolation.type === 'knn' ? { type: 'rbf' } : interpolation;
  const usual = await decodedFrom(multiply(fromRows([weights(startRule)]), fromRows(starts)));
  const rest = resample(
    combine(weights(correction.interpolation), correction.values.map(fromRows)),
    correction.times,
    odeTimes,
    2,
  );
  return combine(
    [1, correction.odeWeight - 1, 1],
    [given, usual, await runOnnx(`${folder}/correction.onnx`, rest)],
  );
}

export async function predictExactly(folder, point, initial) {
  const { parameters, times, odeTimes, exact } = readDynamics(folder);
  const [position, wanted] = [positionOf(parameters, point), Float64Array.from(odeTimes)];
  const design: any = {
    ranges: Object.fromEntries(parameters.map(({ name, ...span }) => [name, span])),
    samples: fromRows(exact.samples),
  };
  const ode = {
    ...exact,
    times: Float64Array.from(exact.trapezoidTimes ?? odeTimes),
    isTrapezoidal: !!exact.trapezoidTimes,
    coefficients: exact.coefficients.map(fromRows),
  };
  const interpolated = (rows) =>
    interpolator(
      exact.startInterpolant,
      design.samples,
      rows.map((one) => fromRows([one])),
    )(position).data;
  const decodedFrom = (z) =>
    runOnnx(
      `${folder}/decoder.onnx`,
      withZeroColumns(integrateLatent(odeAt(ode, design, position), z, wanted), exact.padding),
    );
  const encoded = await runOnnx(`${folder}/encoder.onnx`, fromRows([initial]));
  const start = encoded.data.subarray(0, exact.library.size);
  if (exact.startOffsets) addScaled(start, 1, interpolated(exact.startOffsets));
  const given = await decodedFrom(start);
  const { correction, mean } = exact;
  if (!correction) return given;
  const [{ odeWeight }] = [correction].flat();
  const tables = [correction].flat().map((one) => ({
    ...one,
    times: Float64Array.from(one.times),
    values: one.values.map(fromRows),
  }));
  const rest = await runOnnx(
    `${folder}/correction.onnx`,
    adjoin(tables.map((table) => tablePredictor(table, design)(position, { times: wanted }))),
  );
  const usual = await decodedFrom(interpolated(exact.starts));
  return combine([1, odeWeight - 1, 1 - odeWeight, 1], [given, usual, fromRows(times.map(() => mean)), rest]);
}
