// The two recipes of docs/export.md, from the ONNX files and dynamics.json alone.
import { readFileSync } from 'node:fs';
import * as ort from 'onnxruntime-web';
import { withZeroColumns } from '../../src/export/padding';
import { integrateLatent } from '../../src/models/stateSpace/integrate';
import { odeAt } from '../../src/models/stateSpace/latentOde';
import { combine, fromRows } from '../../src/numerics/matrix';
import { multiply } from '../../src/numerics/products';
import { resample } from '../../src/numerics/resampling';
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

export async function predictPlainly(folder, point, initial) {
  const { parameters, samples, coefficients, starts, interpolation, library, odeTimes, correction } =
    readDynamics(folder);
  const weights = (rule) =>
    weightFunction(
      migratedRule(rule, parameters.length) as any,
      fromRows(samples),
    )(positionOf(parameters, point));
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
  const model = {
    ...exact,
    ranges: Object.fromEntries(parameters.map(({ name, ...span }) => [name, span])),
    times: Float64Array.from(times),
    timeUnit: (times.at(-1) - times[0]) / odeTimes.at(-1),
    trapezoidTimes: exact.trapezoidTimes && Float64Array.from(exact.trapezoidTimes),
    samples: fromRows(exact.samples),
    starts: fromRows(exact.starts),
    coefficients: exact.coefficients.map(fromRows),
  };
  const decodedFrom = (z) =>
    runOnnx(
      `${folder}/decoder.onnx`,
      withZeroColumns(integrateLatent(odeAt(model, position), z, wanted), exact.padding),
    );
  const encoded = await runOnnx(`${folder}/encoder.onnx`, fromRows([initial]));
  const given = await decodedFrom(encoded.data.subarray(0, exact.library.size));
  const { correction, mean } = exact;
  if (!correction) return given;
  const table = {
    ...correction,
    times: Float64Array.from(correction.times),
    values: correction.values.map(fromRows),
  };
  const rest = await runOnnx(
    `${folder}/correction.onnx`,
    correctionReader(table, model.samples)(position, wanted).values,
  );
  const usual = await decodedFrom(startInterpolator(model)(position));
  return combine(
    [1, correction.odeWeight - 1, 1 - correction.odeWeight, 1],
    [given, usual, fromRows(times.map(() => mean)), rest],
  );
}
