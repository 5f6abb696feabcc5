import * as z from 'zod';
import { whole } from './problemSchema';

/** The solves that are proposed for measuring a model of the user's own solver, where one at every candidate could take weeks. */
export const USUAL_TEST_SOLVES = 10;

export const sampling = z.lazy(() =>
  z.strictObject({
    type: z
      .enum(['greedy', 'grid'])
      .default('greedy')
      .describe(
        'greedy adds the samples that should lower the error most; grid spaces samples evenly, and needs a number of them that fills a grid, such as 12 = 4 x 3.',
      ),
    samples: whole(1, 10_000)
      .optional()
      .describe(
        'Simulations to train on, with any that "problem.cases" lists. The default is every training case of "data", and else 16, or more with four parameters or more.',
      ),
    targetError: z
      .number()
      .positive()
      .optional()
      .describe(
        "Greedy sampling stops once the top of the estimated error's range is below this fraction at every candidate.",
      ),
    candidates: z
      .enum(['grid', 'fill'])
      .optional()
      .describe(
        'grid picks among the "points" of each parameter. fill also picks between them, by ratio along a range of a decade or more. The default is grid if a parameter gives "points".',
      ),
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
        "With a residual, a pick is at least this fraction as far from the samples as the farthest candidate. 0 is the paper's rule: the largest residual.",
      ),
    residualSteps: whole(1, 100_000)
      .default(16)
      .describe('Time steps, spread over the whole span, at which the indicator takes the residual.'),
  }),
);
