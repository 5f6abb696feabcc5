import * as z from 'zod';
import {
  fieldGroups,
  fieldPlaces,
  fieldVariables,
  gridShape,
  hasUnequalShapes,
  stateSize,
  type StateLayout,
} from '../data/stateLayout';
import { countOf, meshComplaint } from '../mesh/mesh';
import { product, sum } from '../numerics/vector';
import { foamCaseSchema } from './foamCaseCheck';

const count = z.int().min(1);
const [doubles, indices] = [z.instanceof(Float64Array), z.instanceof(Int32Array)];
const axis = z
  .object({ name: z.string(), count, first: z.number(), last: z.number(), coordinates: doubles.optional() })
  .refine(({ count, coordinates }) => !coordinates || coordinates.length === count);
const axes = z.array(axis).min(1);
const flag = z.boolean().optional();
const cells = { types: z.instanceof(Uint8Array), offsets: indices, connectivity: indices };
const named = { name: z.string(), kind: z.string() };
const part = z.union([
  z.object({ ...named, of: z.enum(['points', 'cells']), indices }),
  z.object({ ...named, of: z.literal('faces'), faces: z.object(cells), owners: indices }),
]);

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
        location: z.enum(['point', 'cell']).optional(),
        componentNames: z.array(z.string()).optional(),
        units: z.string().optional(),
        isCoordinates: flag,
        isResult: flag,
        span: z.number().min(0).optional(),
      }),
    )
    .min(1)
    .optional(),
  mesh: z
    .object({
      points: doubles,
      ...cells,
      grid: z.array(count).length(3).optional(),
      parts: z.array(part).optional(),
    })
    .optional(),
  foamCase: foamCaseSchema.optional(),
  boundaryValues: foamCaseSchema.shape.variation,
  mask: indices.optional(),
  isWeighted: flag,
  isMorphed: flag,
});

function fitsMesh(layout: StateLayout): boolean {
  const { mesh } = layout;
  const places = fieldPlaces(layout);
  return (
    !(mesh && meshComplaint(mesh)) &&
    fieldVariables(layout).every(
      ({ location }, field) => !location || (mesh && places[field].nodes === countOf(mesh, location)),
    )
  );
}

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
    ) &&
    (layout.mask?.every((index) => index >= 0 && index < values * (isComplex ? 2 : 1)) ?? true) &&
    fitsMesh(layout)
  );
}
