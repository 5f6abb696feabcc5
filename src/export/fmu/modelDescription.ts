// modelDescription.xml, by section 2.2 of the FMI 2.0 standard.
import { isSteady } from '../../data/trajectory';
import { escapeXml } from '../../formats/xml/xml';
import { lastOf } from '../../numerics/vector';
import type { Recipe } from '../../outputs/recipe';
import { isDriven, leadingOf, type Model } from '../../rom/model';
import { drivingInputsOf, parametersOf, uniqueNames, unitsOf, type Exported } from '../exported';
import { startValuesOf } from './fmuProgram';

type Attributes = Record<string, string | number | boolean | undefined>;

/** Its value reference is its place. */
export interface FmuVariable {
  name: string;
  causality: 'parameter' | 'input' | 'output';
  type: 'Real' | 'Enumeration' | 'Boolean';
  description?: string;
  units?: string;
  min?: number;
  max?: number;
  start?: number;
  values?: string[];
}

function meaningOf(model: Model, { dimension, time }: Recipe): string {
  if (time === undefined || isSteady(model)) return `From ${dimension}`;
  const span = isDriven(model) ? 'the run so far' : 'the trained span';
  if (typeof time === 'object')
    return `From ${dimension}: the first time in ${span} at which it is ${time.above ?? time.below} or ${time.above === undefined ? 'less' : 'more'}, or infinity`;
  return `From ${dimension}: ${typeof time === 'number' ? `its value at time ${time}` : `its ${time === 'final' ? 'last value in' : `${time} over`} ${span}`}`;
}

export function fmuVariablesOf(exported: Exported): FmuVariable[] {
  const [{ model, outputs }, starts, unique] = [exported, startValuesOf(exported), uniqueNames(['time'])];
  const given = [
    ...parametersOf(model).map((one) => ({
      ...one,
      causality: isSteady(model) ? ('input' as const) : ('parameter' as const),
    })),
    ...drivingInputsOf(model).map((one) => ({ ...one, causality: 'input' as const })),
  ];
  const variables: FmuVariable[] = [
    ...given.map((one, k) => ({
      ...one,
      type: one.values ? ('Enumeration' as const) : ('Real' as const),
      start: starts[k],
    })),
    ...outputs.map((recipe) => ({
      name: recipe.name,
      causality: 'output' as const,
      type: 'Real' as const,
      units: unitsOf(recipe),
      description: [meaningOf(model, recipe), recipe.note].filter(Boolean).join('. '),
    })),
    {
      name: 'estimatedError',
      causality: 'output',
      type: 'Real',
      description: `The estimated ${leadingOf(model)} error of the fields, as a fraction`,
    },
    {
      name: 'outsideTraining',
      causality: 'output',
      type: 'Boolean',
      description: 'Whether the model is now outside what it was trained on',
    },
  ];
  return variables.map((one) => ({ ...one, name: unique(one.name) }));
}

/** Nothing, if it would be a list without entries. */
function element(name: string, attributes: Attributes, children?: string[]): string[] {
  const written = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : ` ${key}="${escapeXml(String(value))}"`,
  );
  if (!children) return [`<${name}${written.join('')}/>`];
  return children.length > 0
    ? [`<${name}${written.join('')}>`, ...children.map((line) => `  ${line}`), `</${name}>`]
    : [];
}

function variableElement(
  { name, causality, type, description, units, min, max, start }: FmuVariable,
  valueReference: number,
): string[] {
  const variability = causality === 'parameter' ? 'fixed' : type === 'Real' ? 'continuous' : 'discrete';
  const details =
    type === 'Enumeration' ? { declaredType: `${name} category`, start } : { unit: units, min, max, start };
  return element(
    'ScalarVariable',
    { name, valueReference, description, causality, variability },
    element(type, details),
  );
}

export function modelDescription(
  model: Model,
  variables: FmuVariable[],
  identity: { identifier: string; guid: string; description?: string },
): string {
  const { identifier, guid, description } = identity;
  const indices = variables.flatMap(({ causality }, k) => (causality === 'output' ? k + 1 : []));
  const units = new Set(variables.flatMap((one) => one.units ?? []));
  const categories = variables.flatMap(({ name, values = [] }) =>
    element(
      'SimpleType',
      { name: `${name} category` },
      element(
        'Enumeration',
        {},
        values.flatMap((value, k) => element('Item', { name: value, value: k + 1 })),
      ),
    ),
  );
  const abilities = {
    modelIdentifier: identifier,
    canHandleVariableCommunicationStepSize: true,
    canInterpolateInputs: isDriven(model),
    canNotUseMemoryManagementFunctions: true,
    canGetAndSetFMUstate: true,
    canSerializeFMUstate: true,
  };
  const [startTime, stopTime] = isSteady(model) ? [0, 1] : [model.times[0], lastOf(model.times)];
  const lines = element(
    'fmiModelDescription',
    {
      fmiVersion: '2.0',
      modelName: identifier,
      guid,
      description,
      generationTool: 'WgLaSDI',
      variableNamingConvention: 'flat',
    },
    [
      ...element('CoSimulation', abilities, element('SourceFiles', {}, element('File', { name: 'fmu.c' }))),
      ...element(
        'UnitDefinitions',
        {},
        [...units].flatMap((name) => element('Unit', { name })),
      ),
      ...element('TypeDefinitions', {}, categories),
      ...element('DefaultExperiment', {
        startTime,
        stopTime,
        stepSize: Number(((stopTime - startTime) / Math.max(model.times.length - 1, 1)).toPrecision(12)),
      }),
      ...element('ModelVariables', {}, variables.flatMap(variableElement)),
      ...element('ModelStructure', {}, [
        ...element(
          'Outputs',
          {},
          indices.flatMap((index) =>
            element('Unknown', { index, dependencies: isSteady(model) ? undefined : '' }),
          ),
        ),
        ...element(
          'InitialUnknowns',
          {},
          indices.flatMap((index) => element('Unknown', { index })),
        ),
      ]),
    ],
  );
  return ['<?xml version="1.0" encoding="UTF-8"?>', ...lines, ''].join('\n');
}
