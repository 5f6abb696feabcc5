import * as z from 'zod';
import { MAX_EXPRESSION_LENGTH } from './expression';
import { whole } from './problemSchema';

/** The numbers that a symmetric tensor has whatever the axes. */
export const INVARIANTS = ['vonMises', 'tresca', 'maxPrincipal', 'midPrincipal', 'minPrincipal'] as const;
export const AXES = ['x', 'y', 'z'] as const;
const PAIRS = ['xx', 'yy', 'zz', 'xy', 'yz', 'xz', 'yx', 'zy', 'zx'] as const;

const output = z.lazy(() => {
  const [name, place] = [z.string().min(1), z.array(z.number()).min(1).max(8)];
  return z.strictObject({
    field: name.optional().describe('The variable, or one field of it. Give this or "expression".'),
    space: z
      .enum(['max', 'min', 'mean', 'integral', 'sum', 'flux', 'force'])
      .optional()
      .describe(
        'What to take over the domain, a part or a line. A mean and an integral weight each value by the size of its cell. A flux is along the outward normal.',
      ),
    on: z
      .union([name, z.array(name).min(1).max(1000)])
      .optional()
      .describe('A patch, region, zone, block or set of the mesh, or several.'),
    at: place
      .optional()
      .describe(
        'The coordinates of a sensor, or its indices in arrays that have none. A flat axis may be left out.',
      ),
    along: z
      .array(place)
      .min(2)
      .max(100)
      .optional()
      .describe('The ends of a line, and any corners between. Without "space", the output is a profile.'),
    points: whole(2, 1000).optional().describe('How many places to read along the line. The default is 50.'),
    component: z
      .union([whole(0, 1000), z.enum([...INVARIANTS, 'magnitude', ...AXES, ...PAIRS])])
      .optional()
      .describe(
        'A component, by name or counted from 0. A tensor needs it. Without it, a vector or a complex value gives its magnitude.',
      ),
    position: z
      .enum(AXES)
      .optional()
      .describe('With "space" max or min: gives this coordinate of the place where that is.'),
    shear: z
      .union([name, z.literal(false)])
      .optional()
      .describe(
        "For a force: the variable with the wall's shear stress, in OpenFOAM's sign, or false for none. The default is wallShearStress.",
      ),
    expression: name
      .max(MAX_EXPRESSION_LENGTH)
      .optional()
      .describe('Arithmetic on other outputs, parameters and inputs, such as "1.2 * (p_in - p_out)".'),
    time: z
      .union([
        z.enum(['final', 'max', 'min', 'mean']),
        z.number(),
        z.strictObject({
          above: z.number().optional().describe('Gives the first time at which the value is this or more.'),
          below: z.number().optional().describe('Gives the first time at which the value is this or less.'),
        }),
      ])
      .optional()
      .describe(
        'What to take over time, an instant, or when { "above": 350 } or "below" is first reached, which may be infinity. Without it, the output is a curve.',
      ),
  });
});

export const outputs = z.lazy(() => z.record(z.string(), output));

export type OutputConfig = z.output<typeof output>;
export type OutputConfigs = Record<string, OutputConfig>;
