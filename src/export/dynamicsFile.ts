import { layoutAsJson } from '../data/stateLayout';
import { termNames } from '../messages/equations';
import { memorySize } from '../models/stateSpace/library';
import { rowsOf, type Matrix } from '../numerics/matrix';
import type { Model } from '../rom/model';
import type { Basis } from '../space/basis';
import { modelTimes } from '../space/dataset';
import { plainRule, type ExportedOde } from './plainForm';

const isMatrix = (value: object): value is Matrix => 'rows' in value && 'data' in value;

/** Vectors and matrices as nested lists. */
function asLists(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  return value instanceof Float64Array ? Array.from(value) : isMatrix(value) ? rowsOf(value) : value;
}

/** What the model itself has between the encoder and the decoder. Several fields have a correction each. */
function exactParts({ samples, ode, corrections }: ExportedOde, { mean }: Basis): object {
  const { library, dynamics, coefficients, clock, starts, startInterpolant, startOffsets, startTolerance } =
    ode;
  return {
    ...{
      samples,
      library,
      dynamics,
      coefficients,
      clock,
      starts,
      startInterpolant,
      startOffsets,
      startTolerance,
    },
    trapezoidTimes: ode.isTrapezoidal ? ode.times : undefined,
    correction: corrections.length > 1 ? corrections : corrections.at(0),
    padding: memorySize(library),
    mean: corrections.length > 0 ? mean : undefined,
  };
}

/**
 * All that lies between the encoder and the decoder, as JSON. The top level is in the plain form. Where that is only a
 * stand-in, "exact" has the model itself.
 */
export function dynamicsJson(
  model: Model,
  plain: ExportedOde,
  standsFor?: { exact: ExportedOde; error: number },
): string {
  const [{ ranges, times, layout, space }, { library, coefficients, starts, dynamics }] = [model, plain.ode];
  const correction = plain.corrections.at(0);
  const contents = {
    parameters: Object.entries(ranges).map(([name, { min, max, values }]) => ({ name, min, max, values })),
    samples: plain.samples,
    times,
    odeTimes: modelTimes(model),
    library,
    terms: termNames(library).map((name) => name || '1'),
    coefficients,
    starts,
    interpolation: dynamics.kind === 'perSample' && plainRule(dynamics.interpolation),
    correction: correction && { ...correction, interpolation: plainRule(correction.interpolation) },
    layout: layoutAsJson(layout),
    ...(space.stages.length > 0 && { bounds: space.stages }),
    ...(standsFor && { standInError: standsFor.error, exact: exactParts(standsFor.exact, space.basis) }),
  };
  return `${JSON.stringify(contents, asLists)}\n`;
}
