// The whole model as one graph: from parameters, times and inputs to each variable and output.
import { stateSize, variablePlaces } from '../data/stateLayout';
import { isSteady } from '../data/trajectory';
import { encodeOnnx } from '../formats/onnx/onnx';
import { range } from '../numerics/vector';
import { describeCurve, describeOutput, type Described } from '../outputs/describe';
import { compile, type Program } from '../program/program';
import { beside, input, asValue, type Value } from '../program/value';
import { describeCoordinates } from '../rom/describe';
import { SLACK, timeLimits } from '../rom/forecast';
import { isDriven, type Model } from '../rom/model';
import { describeDecoding } from '../space/describe';
import { drivingInputsOf, uniqueNames, type Exported } from './exported';
import { INTERNAL, printOnnx, type Port } from './onnxPrinter';
import { describeOwnStart } from './ownStarts';

export interface OnnxModel {
  program: Program;
  inputs: Port[];
  /** The variables, and then the config's outputs. */
  outputs: Port[];
}

/** Each variable, with NaN where it is masked. A complex one has its two parts along a last axis. */
function variablesIn({ layout }: Model, states: Value): (Port & { value: Value })[] {
  const holes = new Float64Array(stateSize(layout));
  layout.mask?.forEach((index) => (holes[index] = NaN));
  const masked = layout.mask ? states.plus(holes) : states;
  return variablePlaces(layout).map(
    ({ name, shape, start, size, isComplex = layout.isComplex && !layout.variables }) => {
      const parts = range(isComplex ? 2 : 1).map((k) =>
        masked.slice(start + (k * holes.length) / 2, start + (k * holes.length) / 2 + size).reshape(1),
      );
      return { name, shape: isComplex ? [...shape, 2] : shape, value: beside(parts) };
    },
  );
}

export function onnxModelOf({ model, outputs, own }: Exported): OnnxModel {
  const [count, driving] = [Object.keys(model.ranges).length, drivingInputsOf(model).length];
  const inputs: Port[] = [
    { name: 'parameters', shape: [count], columns: count },
    ...(isSteady(model) ? [] : [{ name: 'times', shape: ['time'] }]),
    ...(driving > 0 ? [{ name: 'inputs', shape: ['time', driving], columns: driving }] : []),
  ];
  const [parameters, times] = [
    input('parameters'),
    isSteady(model) ? asValue(model.times[0]) : input('times'),
  ];
  const start = own && describeOwnStart(own.table, model, parameters);
  const { start: first, latest } = timeLimits(model);
  const coordinatesAt = (wanted: Value): Value => {
    if (isDriven(model)) return describeCoordinates(model, parameters, wanted, { inputs: input('inputs') });
    // A graph cannot refuse a time, but it can give NaN.
    const held = wanted.max(first).min(latest);
    const isOutside = wanted
      .minus(held)
      .map('abs')
      .greater(SLACK * (model.times[model.times.length - 1] - first));
    return isOutside.where(NaN, describeCoordinates(model, parameters, held, { start }));
  };
  const [coordinates, overTime] = [coordinatesAt(times), isSteady(model) ? [] : ['time']];
  const described: Described = {
    ...{ model, parameters, asked: times, inputs: input('inputs') },
    curveAt: (leaf, own) =>
      describeCurve(model, leaf, own === times ? coordinates : coordinatesAt(own), parameters),
  };
  const results = [
    ...variablesIn(model, describeDecoding(model.space, coordinates)).map((one) => ({
      ...one,
      shape: [...overTime, ...one.shape],
    })),
    ...outputs.map((recipe) => ({
      name: recipe.name,
      shape: recipe.distances ? [recipe.distances.length] : recipe.time === undefined ? overTime : [],
      value: describeOutput(recipe, described),
    })),
  ];
  const unique = uniqueNames(inputs.map(({ name }) => name));
  const ports = results.map(({ name, shape }) => ({
    name: unique(name.startsWith(INTERNAL) ? `v${name}` : name),
    shape,
  }));
  return {
    program: compile(
      inputs.map(({ name }) => name),
      results.map(({ value }, k) => [ports[k].name, value]),
    ),
    inputs,
    outputs: ports,
  };
}

export const onnxBytes = ({ program, inputs, outputs }: OnnxModel): Uint8Array =>
  encodeOnnx(printOnnx(program, inputs, outputs));
