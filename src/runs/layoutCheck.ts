import * as z from 'zod';
import { product, sum } from '../numerics/vector';
import { fieldGroups, gridShape, hasUnequalShapes, stateSize, type StateLayout } from '../rom/stateLayout';

const count = z.int().min(1);
const axes = z.array(z.object({ name: z.string(), count, first: z.number(), last: z.number() })).min(1);
const flag = z.boolean().optional();

export const layoutSchema = z.object({
  fields: z.array(z.string()).min(1),
  axes,
  isInterleaved: flag,
  isComplex: flag,
  fileShape: z.array(count).optional(),
  variables: z
    .array(
      z.object({
        name: z.string(),
        shape: z.array(count),
        isComplex: flag,
        group: z.object({ fieldCount: count, axes, isInterleaved: flag }).optional(),
      }),
    )
    .min(1)
    .optional(),
});

/** Whether the fields, the variables and the files' shape of a stored layout all describe the same state. */
export function isConsistent(layout: StateLayout): boolean {
  const { fields, fileShape, variables, isComplex } = layout;
  const values = stateSize(layout) / (isComplex ? 2 : 1);
  return (
    sum(fieldGroups(layout).map(({ fieldCount }) => fieldCount)) === fields.length &&
    (!fileShape || product(fileShape) === values) &&
    (!variables || sum(variables.map(({ shape }) => product(shape))) === values) &&
    (variables ?? []).every(
      ({ shape, group, isComplex: hasImaginaryPart }) =>
        (isComplex || !hasImaginaryPart) &&
        (group ? group.fieldCount * product(gridShape(group)) === product(shape) : !hasUnequalShapes(layout)),
    )
  );
}
