import * as z from 'zod';
import { reductionOf, type Computed, type Prescribed } from '../formats/openfoam/foamVariation';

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

const computed = z.object({
  weights: matrix,
  followsCells: z.boolean(),
  isNeverNegative: z.boolean(),
  isOwn: z.boolean().optional(),
  misfit: z.number().optional(),
});

const reduction = z
  .object({
    probes: z.array(z.object({ field: z.string(), indices })).min(1),
    centre: doubles,
    modes: matrix,
  })
  .refine(
    ({ probes, centre, modes }) =>
      centre.length === modes.columns && probes.flatMap((one) => [...one.indices]).length === modes.columns,
  );

const onPatch = { field: z.string(), patch: z.string() };
const variation = z
  .object({
    points: z.array(z.record(z.string(), z.union([z.number(), z.string()]))).min(1),
    settings: z.array(z.object({ name: z.string(), rule: prescribed })),
    reduction: reduction.optional(),
    ownReductions: z.array(reduction).optional(),
    patchValues: z.array(
      z.object({
        ...onPatch,
        key: z.string(),
        components: z.int().min(1),
        isUniform: z.boolean(),
        rule: z.union([prescribed, computed]),
        fromFields: computed.optional(),
      }),
    ),
    copies: z.array(z.object(onPatch)).optional(),
    patchFields: z
      .array(z.object({ name: z.string(), components: z.int().min(1), units: z.string().optional() }))
      .optional(),
  })
  .refine((own) => {
    const fits = (rule: Prescribed | Computed, field: string): boolean =>
      'weights' in rule
        ? rule.weights.rows - 1 === reductionOf(own, field, rule)?.modes.rows
        : 'law' in rule || rule.values.rows === own.points.length;
    return (
      own.settings.every(({ name, rule }) => fits(rule, name)) &&
      own.patchValues.every(
        ({ field, rule, fromFields = rule }) => fits(rule, field) && fits(fromFields, field),
      )
    );
  });

/** A region's name becomes that of a folder. */
const region = z.string().regex(/^(?!\.\.?$)[^\\/]+$/);

/** Each boundary face is its cell, its number of points, and those points. */
function hasWholeFaces(boundary: Int32Array): boolean {
  let at = 0;
  while (boundary[at + 1] >= 3) at += 2 + boundary[at + 1];
  return at === boundary.length;
}

export const foamCaseSchema = z.object({
  settings: texts,
  conditions: texts,
  unchanging: z.array(
    z.object({ name: z.string(), kind: z.string(), text: z.string(), region: region.optional() }),
  ),
  patches: z.array(
    z.object({ name: z.string(), faces: z.int().min(0), settings: z.string(), region: region.optional() }),
  ),
  boundary: indices.refine(hasWholeFaces),
  cellZones: z.string().optional(),
  regions: z
    .array(
      z.object({
        name: region,
        cells: z.int().min(0),
        points: z.int().min(0),
        cellZones: z.string().optional(),
      }),
    )
    .optional(),
  variation: variation.optional(),
});
