import * as z from 'zod';
import { whole } from './problemSchema';

export const sampling = z.lazy(() =>
  z.strictObject({
    type: z
      .enum(['greedy', 'grid'])
      .default('greedy')
      .describe(
        'greedy starts at the corners and adds the candidate with the largest indicator; grid spaces samples evenly.',
      ),
    samples: whole(1, 10_000)
      .optional()
      .describe(
        'Simulations to train on. The default is every training case of "data", and else 16, or more where the corners need it.',
      ),
    targetError: z
      .number()
      .positive()
      .optional()
      .describe('Greedy sampling stops once the estimated error is below this fraction at every candidate.'),
    subset: whole(1, 1_000_000)
      .optional()
      .describe(
        'Random candidates scored in a greedy round. It doubles whenever they all meet targetError. The default is 128 for a built-in problem, and else 1024.',
      ),
    spacing: z
      .number()
      .min(0)
      .max(1)
      .default(0.7)
      .describe(
        "A pick by residual keeps this fraction of the widest gap between itself and every sample. 0 is the paper's rule.",
      ),
    residualSteps: whole(1, 100_000)
      .default(16)
      .describe('Time steps, spread over the whole span, at which the indicator takes the residual.'),
  }),
);
