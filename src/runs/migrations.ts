// Files of earlier run formats, in the newest. Each is known by its shape, since a resumed run holds files of several.
import * as z from 'zod';
import type { ErrorRange } from '../data/errorMeasures';
import { identity, rowsOf } from '../numerics/matrix';
import { minimumBy, range } from '../numerics/vector';
import type { Design } from '../parameters/ranges';
import { modelTimes } from '../space/dataset';
import type { ErrorModel } from '../validate/errorModel';

type Tree = Record<string, unknown>;

const rule1 = z.lazy(() =>
  z.union([
    z.object({ type: z.literal('gp'), length: z.number().positive(), noise: z.number() }),
    z.looseObject({ type: z.enum(['rbf', 'knn']) }),
  ]),
);

/** Format 1's Gaussian process had one length for all parameters, and no prior on its trend. */
function ruleFrom1(stored: unknown, parameters: number): Tree {
  const rule = rule1.parse(stored);
  if (rule.type !== 'gp') return rule;
  const metric = range(parameters).map((i) => range(parameters).map((j) => (i === j ? 1 / rule.length : 0)));
  return { type: 'gp', metric, noise: rule.noise, trendPrecision: 0 };
}

/** Format 1 had one kind of dynamics. Starts took its rule too, or the radial basis in place of k-NN. */
function dynamicsFrom1(stored: unknown, parameters: number): { dynamics: Tree; startInterpolant: Tree } {
  const interpolation = ruleFrom1(stored, parameters);
  return {
    dynamics: { kind: 'perSample', interpolation },
    startInterpolant: { interpolation: interpolation.type === 'knn' ? { type: 'rbf' } : interpolation },
  };
}

/** What formats 1 and 2 had in a model, and in the frame of a checkpoint. */
const frame2 = z.lazy(() =>
  z.looseObject({
    ranges: z.record(z.string(), z.unknown()),
    times: z.instanceof(Float64Array),
    timeUnit: z.number().default(1),
    basis: z.looseObject({}),
    correction: z.looseObject({}).optional(),
  }),
);

type Stored2 = z.output<typeof frame2>;

function modelFrom1({ interpolation, correction, ...rest }: Stored2): Stored2 {
  const parameters = Object.keys(rest.ranges).length;
  return {
    ...rest,
    ...dynamicsFrom1(interpolation, parameters),
    correction: correction && {
      ...correction,
      interpolation: ruleFrom1(correction.interpolation, parameters),
    },
  };
}

/** All fields shared one basis, and there were no stages before it. */
function frameFrom2({ ranges, samples, times, timeUnit, layout, basis }: Stored2): Tree {
  const space = { stages: [], basis: { ...basis, modes: basis.modes ? [basis.modes] : undefined } };
  return { ranges, samples, times, timeUnit, layout, space };
}

/** There were two kinds. The keys of the surrogate stood beside those of the frame, and the checks drop those that a kind lacks. */
function surrogateFrom2(model: Stored2): Tree {
  const {
    kind,
    interpolation = { type: 'rbf' },
    gain,
    coordinates: values,
    trapezoidTimes,
    correction,
  } = model;
  const times = modelTimes(model);
  if (kind === 'pod')
    return times.length === 1
      ? { kind: 'steady', fields: [{ interpolation, gain, values }] }
      : { kind: 'trajectory', fields: [{ interpolation, gain, values, times, reach: 4 }] };
  const ode = {
    ...model,
    kind: 'latentOde',
    times: trapezoidTimes ?? times,
    isTrapezoidal: trapezoidTimes && true,
  };
  return correction ? { kind: 'stacked', ode, fields: [{ ...correction, reach: 2 }] } : ode;
}

export function migratedModel(stored: unknown): unknown {
  if ('surrogate' in z.looseObject({}).parse(stored)) return stored;
  const old = frame2.parse(stored);
  const model = old.kind === 'latent' && !('dynamics' in old) ? modelFrom1(old) : old;
  const { errors, forecast, failures, isProvisional } = model;
  return {
    ...frameFrom2(model),
    surrogate: surrogateFrom2(model),
    errors,
    forecast,
    failures,
    isProvisional,
  };
}

/** Format 1 kept its estimates beside the model, at the candidates alone. The largest stands for all points. */
export function errorsFrom1({ samples }: Design, estimates: ErrorRange[]): ErrorModel {
  const { error, low, high } = minimumBy(estimates, (one) => -one.error);
  const metric = rowsOf(identity(samples.columns)).map((line) => Array.from(line));
  const [floors, ratios] = [error, 0].map((value) => Array<number>(samples.rows).fill(value));
  return {
    leading: 'relative',
    // With ratios of zero, any kernel that can be factorised will do.
    process: { type: 'gp', metric, noise: 1e-6, trendPrecision: 1 },
    relative: { floors, ratios, floorSpread: Math.max(high / error, error / low) || 1, spread: 1 },
  };
}

/** Format 1 kept the last round's whole model, and a fit with fewer settings. Both it and format 2 kept the choices in words. */
export function migratedCheckpoint(stored: Tree): unknown {
  const previous = stored.previous as { model?: Tree; frame?: Tree; fit?: Tree } | undefined;
  if (!previous || previous.frame?.space) return stored;
  const [frame, { model, ...rest }] = [frame2.parse(previous.model ?? previous.frame), previous];
  const from1 = model &&
    rest.fit && {
      ...dynamicsFrom1(rest.fit.interpolation, Object.keys(frame.ranges).length),
      tests: 'smooth',
    };
  return {
    ...stored,
    previous: { ...rest, frame: frameFrom2(frame), fit: rest.fit && { ...rest.fit, ...from1 }, choices: [] },
  };
}
