// What rom.py reads: the model's program, and the names and shapes around it.
import { axisCoordinates, variableNames, variablePlaces, type StateLayout } from '../data/stateLayout';
import { isSteady } from '../data/trajectory';
import { lastOf } from '../numerics/vector';
import { foldMissesOf } from '../outputs/standInMisses';
import { fromTable } from '../program/grids';
import { compile, type Program } from '../program/program';
import { beside, input, type Value } from '../program/value';
import { LEAST_SCALE, SPREAD_SHARE } from '../rom/assessHistory';
import {
  describeAppraisal,
  describeCoordinates,
  describeInputs,
  describeModel,
  describeOutsideRanges,
  describeRun,
  type DescribedAppraisal,
  type DescribedFinding,
} from '../rom/describe';
import { describeWatch } from '../rom/describeWatch';
import { timeLimits } from '../rom/forecast';
import type { HistoryErrors } from '../rom/historyErrors';
import { isDriven, leadingOf, takesStart, type DrivenModel, type Model } from '../rom/model';
import { describeDecoding, describeEncoding } from '../space/describe';
import { drivingInputsOf, parametersOf, type Exported } from './exported';
import { describeOwnStart } from './ownStarts';
import { pythonOutputsOf } from './pythonOutputs';

const INPUTS = [
  'parameters',
  'times',
  'inputs',
  'initial',
  'start',
  'coordinates',
  'earliest',
  'state',
  'step',
  'first',
  'last',
  'table',
  'terms',
];

/** What can be asked with the usual start, or with a given one. */
interface Questions {
  values: Record<string, Value>;
  appraisal: DescribedAppraisal;
  /** What may lie outside the training at each time. */
  departures?: DescribedFinding[];
}

function ofPath(model: Model, start?: Value): Questions {
  const [parameters, times] = [input('parameters'), input('times')];
  return {
    values: { coordinates: describeCoordinates(model, parameters, times, { start }) },
    appraisal: describeAppraisal(model, parameters, times.transpose().largest(), start && input('initial')),
  };
}

function ofHistory(model: DrivenModel, errors: HistoryErrors, start?: Value): Questions {
  const [parameters, times, inputs] = ['parameters', 'times', 'inputs'].map(input);
  const earliest = input('earliest').minus(times.rows(0)).over(model.timeUnit);
  const [stepping, watch] = [
    describeModel(model, parameters),
    describeWatch(model, errors, parameters, { start, earliest, leastScale: LEAST_SCALE }),
  ];
  const read = (state: Value): Value =>
    beside([...watch.departures(state).map(({ size }) => size), watch.read(state), ...watch.checks(state)]);
  const [{ state, readings }, isEarly] = [
    describeRun(model, { ...watch, read }, times, inputs, start),
    earliest.less(watch.settling),
  ];
  const findings: DescribedFinding[] = [
    ...describeOutsideRanges(model, parameters),

    { code: start ? 'hiddenStart' : 'unknownStart', size: isEarly.times(watch.settling * model.timeUnit) },
  ];
  return {
    values: {
      coordinates: describeCoordinates(model, parameters, times, { inputs, start }),
      watched: readings,
      ...('begin' in stepping && { begun: stepping.begin(describeInputs(model, input('first')), start) }),
    },
    appraisal: { ranges: watch.ranges(state, isEarly), findings },
    departures: watch.departures(state),
  };
}

function stepperOf(model: DrivenModel): Record<string, Value> {
  const [stepping, state, dt] = [
    describeModel(model, input('parameters')),
    input('state'),
    input('step').over(model.timeUnit),
  ];
  const [first, last] = ['first', 'last'].map((name) => describeInputs(model, input(name)));
  return 'begin' in stepping
    ? { next: stepping.advance(state, stepping.prepare(dt), dt, first, last), reading: stepping.read(state) }
    : {};
}

/** How the range of an output is found: see `plausibleTruths`. */
function missesOf(model: Model): { values: Record<string, Value>; misses: object } {
  if (model.historyErrors)
    return { values: {}, misses: { own: model.historyErrors.misses, share: SPREAD_SHARE } };
  const folds = foldMissesOf(model);
  const held = input('times').max(folds.times[0]).min(lastOf(folds.times));
  return { values: { between: fromTable(input('table'), folds.times, held, 2) }, misses: folds };
}

function shapesOf(layout: StateLayout): object {
  const { mesh, mask, isComplex, fileShape, variables } = layout;
  return {
    ...{ mesh, mask, isComplex, fileShape },
    variables: variablePlaces(layout).map(
      ({ name, start, shape, units, location, group, isComplex: own = isComplex && !variables }) => ({
        ...{ name, start, shape, units, location, isComplex: own },
        axes: mesh
          ? undefined
          : (group ?? layout).axes.map((axis) => ({ name: axis.name, coordinates: axisCoordinates(axis) })),
      }),
    ),
    estimated: variableNames(layout),
  };
}

export interface PythonModel extends Record<string, unknown> {
  program: Program;
}

export function pythonModelOf(exported: Exported): PythonModel {
  const [{ model, outputs, own }, described] = [exported, pythonOutputsOf(exported)];
  const { space, historyErrors } = model;
  const starts = [undefined, ...(takesStart(model) ? [input('start')] : [])];
  const asked = starts.map((start) =>
    isDriven(model) && historyErrors ? ofHistory(model, historyErrors, start) : ofPath(model, start),
  );
  const { values, misses } = outputs.length > 0 ? missesOf(model) : { values: {}, misses: undefined };
  const named = (findings: DescribedFinding[] = []): object[] =>
    findings.map(({ code, name }) => ({ code, name }));
  const results: [string, Value][] = [
    ...asked.flatMap(({ values: some, appraisal: { ranges, findings } }, k) =>
      Object.entries({ ...some, appraisal: beside([...ranges, ...findings.map(({ size }) => size)]) }).map(
        ([name, value]): [string, Value] => [k > 0 ? `${name} from start` : name, value],
      ),
    ),
    ...Object.entries({
      ...values,
      states: describeDecoding(space, input('coordinates')),
      ...(takesStart(model) && { encoded: describeEncoding(space, input('initial')) }),
      ...(own && { 'own start': describeOwnStart(own.table, model, input('parameters')) }),
      ...(isDriven(model) && stepperOf(model)),
    }),
    ...described.results,
  ];
  return {
    program: compile(INPUTS, results),
    parameters: parametersOf(model).map((one) => ({
      ...one,
      range: [model.ranges[one.name].min, model.ranges[one.name].max],
    })),
    inputs: drivingInputsOf(model),
    times: model.times,
    step: model.timeUnit,
    latest: isSteady(model) ? model.times[0] : timeLimits(model).latest,
    measure: leadingOf(model),
    layout: shapesOf(model.layout),
    findings: asked.map(({ appraisal }) => named(appraisal.findings)),
    departures: named(asked[0].departures),
    outputs: described.outputs,
    misses,
  };
}
