import * as z from 'zod';
import { range } from '../numerics/vector';

// Run format 1 as format 2. A stored model is known by its shape, since a resumed run holds files of both.

type Tree = Record<string, unknown>;

const rule1 = z.lazy(() =>
  z.union([
    z.object({ type: z.literal('gp'), length: z.number().positive(), noise: z.number() }),
    z.looseObject({ type: z.enum(['rbf', 'knn']) }),
  ]),
);

/** Format 1's Gaussian process had one length for all parameters, and no prior on its trend. */
export function migratedRule(stored: unknown, parameters: number): Tree {
  const rule = rule1.parse(stored);
  if (rule.type !== 'gp') return rule;
  const metric = range(parameters).map((i) => range(parameters).map((j) => (i === j ? 1 / rule.length : 0)));
  return { type: 'gp', metric, noise: rule.noise, trendPrecision: 0 };
}

/** Format 1 had one kind of dynamics. Starts took its rule too, or the radial basis in place of k-NN. */
export function migratedDynamics(
  stored: unknown,
  parameters: number,
): { dynamics: Tree; startInterpolant: Tree } {
  const interpolation = migratedRule(stored, parameters);
  return {
    dynamics: { kind: 'perSample', interpolation },
    startInterpolant: { interpolation: interpolation.type === 'knn' ? { type: 'rbf' } : interpolation },
  };
}

/** A model of any format, in the newest. */
export function migratedModel(stored: unknown): unknown {
  const model = z
    .looseObject({
      kind: z.string(),
      ranges: z.record(z.string(), z.unknown()),
      correction: z.looseObject({}).optional(),
    })
    .parse(stored);
  if (model.kind === 'pod') return { interpolation: { type: 'rbf' }, ...model };
  if ('dynamics' in model) return model;
  const [{ interpolation, correction, ...rest }, parameters] = [model, Object.keys(model.ranges).length];
  return {
    ...rest,
    ...migratedDynamics(interpolation, parameters),
    ...(correction && {
      correction: { ...correction, interpolation: migratedRule(correction.interpolation, parameters) },
    }),
  };
}
