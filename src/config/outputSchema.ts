import * as z from 'zod';
import { whole } from './problemSchema';

const output = z.lazy(() =>
  z.strictObject({
    field: z.string().min(1).describe('The variable, or one field of it.'),
    space: z
      .enum(['max', 'min', 'mean', 'integral'])
      .optional()
      .describe('What to take over the whole domain. Give this or "at".'),
    at: z
      .array(z.number())
      .min(1)
      .max(8)
      .optional()
      .describe('The coordinates of a place, such as that of a sensor.'),
    component: whole(0, 1000)
      .optional()
      .describe('One component of a vector, counted from 0. Without it, the magnitude is taken.'),
    time: z
      .union([z.enum(['final', 'max', 'min', 'mean']), z.number()])
      .optional()
      .describe('What to take over time, or one instant. Without it, the output is a curve.'),
  }),
);

export const outputs = z.lazy(() => z.record(z.string(), output));

export type OutputConfig = z.output<typeof output>;
export type OutputConfigs = Record<string, OutputConfig>;
