import * as z from 'zod';

const [doubles, indices] = [z.instanceof(Float64Array), z.instanceof(Int32Array)];
const texts = z.record(z.string(), z.string());
const matrix = z.object({ rows: z.int().min(0), columns: z.int().min(0), data: doubles });

const prescribed = z.union([
  z.object({
    law: z
      .object({ names: z.array(z.string()), isPower: z.boolean(), weights: doubles })
      .refine(({ names, weights }) => weights.length % (1 + names.length) === 0),
  }),
  z.object({ values: matrix }),
]);

const variation = z
  .object({
    points: z.array(z.record(z.string(), z.union([z.number(), z.string()]))).min(1),
    settings: z.array(z.object({ name: z.string(), rule: prescribed })),
    reduction: z
      .object({ probes: z.array(z.object({ field: z.string(), indices })), centre: doubles, modes: matrix })
      .refine(
        ({ probes, centre, modes }) =>
          centre.length === modes.columns &&
          probes.flatMap((one) => [...one.indices]).length === modes.columns,
      )
      .optional(),
    patchValues: z.array(
      z.object({
        field: z.string(),
        patch: z.string(),
        key: z.string(),
        components: z.int().min(1),
        isUniform: z.boolean(),
        rule: z.union([
          prescribed,
          z.object({ weights: matrix, followsCells: z.boolean(), isNeverNegative: z.boolean() }),
        ]),
      }),
    ),
  })
  .refine(({ points, settings, reduction, patchValues }) =>
    [...settings, ...patchValues].every(({ rule }) =>
      'weights' in rule
        ? rule.weights.rows - 1 === reduction?.modes.rows
        : 'law' in rule || rule.values.rows === points.length,
    ),
  );

/** Each boundary face is its cell, its number of points, and those points. */
function hasWholeFaces(boundary: Int32Array): boolean {
  let at = 0;
  while (boundary[at + 1] >= 3) at += 2 + boundary[at + 1];
  return at === boundary.length;
}

export const foamCaseSchema = z.object({
  settings: texts,
  conditions: texts,
  unchanging: z.array(z.object({ name: z.string(), kind: z.string(), text: z.string() })),
  patches: z.array(z.object({ name: z.string(), faces: z.int().min(0), settings: z.string() })),
  boundary: indices.refine(hasWholeFaces),
  cellZones: z.string().optional(),
  variation: variation.optional(),
});
