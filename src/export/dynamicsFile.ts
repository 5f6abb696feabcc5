import { rowsOf, type Matrix } from '../numerics/matrix';
import { termNames } from '../rom/equations';
import { memorySize } from '../rom/library';
import type { LatentModel } from '../rom/model';
import { odeTimes } from '../rom/predict';
import { layoutAsJson } from '../rom/stateLayout';
import { plainRule } from './plainForm';

const isMatrix = (value: object): value is Matrix => 'rows' in value && 'data' in value;

/** Vectors and matrices as nested lists. */
function asLists(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  return value instanceof Float64Array ? Array.from(value) : isMatrix(value) ? rowsOf(value) : value;
}

/** What the model itself has between the encoder and the decoder, under the names in model.npz. */
const EXACT_KEYS = [
  'samples',
  'library',
  'dynamics',
  'coefficients',
  'clock',
  'trapezoidTimes',
  'starts',
  'startInterpolant',
  'startTolerance',
  'correction',
] as const;

function exactParts(model: LatentModel): object {
  const parts = Object.fromEntries(EXACT_KEYS.map((key) => [key, model[key]]));
  return { ...parts, padding: memorySize(model.library), mean: model.correction && model.basis.mean };
}

/**
 * All that lies between the encoder and the decoder, as JSON. The top level is in the plain form. Where that is only a
 * stand-in, "exact" has the model itself.
 */
export function dynamicsJson(plain: LatentModel, standsFor?: { model: LatentModel; error: number }): string {
  const { ranges, samples, times, library, coefficients, starts, dynamics, correction, layout } = plain;
  const contents = {
    parameters: Object.entries(ranges).map(([name, { min, max, values }]) => ({ name, min, max, values })),
    samples,
    times,
    odeTimes: odeTimes(plain),
    library,
    terms: termNames(library).map((name) => name || '1'),
    coefficients,
    starts,
    interpolation: dynamics.kind === 'perSample' && plainRule(dynamics.interpolation),
    correction: correction && { ...correction, interpolation: plainRule(correction.interpolation) },
    layout: layoutAsJson(layout),
    ...(standsFor && { standInError: standsFor.error, exact: exactParts(standsFor.model) }),
  };
  return `${JSON.stringify(contents, asLists)}\n`;
}
