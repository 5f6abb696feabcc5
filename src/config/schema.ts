import * as z from 'zod';
import type { ParameterRanges } from '../parameters/ranges';
import { autoencoder, dynamics, loss, refinements, training } from './modelSchema';
import { outputs } from './outputSchema';
import { point, problemSchema, whole } from './problemSchema';
import { sampling } from './samplingSchema';

// Schemas are lazy, here and in runs/records.ts, because building them would double the time of the extension's activation.

export const MAX_CATEGORIES = 64;

const parameterRange = z.lazy(() =>
  z.strictObject({
    min: z
      .number()
      .optional()
      .describe('Lowest value. Without both ends, the table of cases gives the range.'),
    max: z.number().optional().describe('Highest value.'),
    values: z
      .array(z.string().min(1))
      .min(2)
      .max(MAX_CATEGORIES)
      .optional()
      .describe('In place of a range: the names of categories, such as materials. They have no order.'),
    points: whole(2, 10_001)
      .optional()
      .describe(
        'Evenly spaced values in the grid of candidates. The default is 21, and fewer with three or more parameters. A grid of over 200,000 points, as by default with six parameters, gives way to 1024 that fill the space.',
      ),
    units: z.string().min(1).optional().describe('Its units, which exports carry. Nothing is converted.'),
    scale: z
      .enum(['auto', 'linear', 'log'])
      .optional()
      .describe(
        'The axis along which the model interpolates. The default, auto, takes the likelier. log also spaces a grid of samples by ratio.',
      ),
  }),
);

const noise = z.lazy(() =>
  z.strictObject({
    level: z
      .number()
      .min(0)
      .default(0)
      .describe("Gaussian noise to add to the solver's output, as a fraction of each field's RMS."),
  }),
);

export const configSchema = z.lazy(() =>
  z.strictObject({
    $schema: z.string().optional().describe('Ignored; for editors other than VS Code.'),
    problem: problemSchema.describe('Where the snapshots come from.'),
    parameters: z
      .record(z.string(), parameterRange)
      .optional()
      .describe('The parameters that vary, by name. Without it, the table of cases gives them.'),
    noise: noise.prefault({}).describe('Noise to add, for experiments.'),
    method: z
      .enum(['auto', 'wglasdi', 'glasdi', 'wlasdi', 'pod'])
      .default('auto')
      .describe(
        "auto: the model that validates best. wglasdi: the paper's autoencoder and weak-form ODE, trained together. glasdi: the same in strong form. wlasdi: autoencoder first, then WENDy. pod: the baseline.",
      ),
    sampling: sampling.prefault({}).describe('Which simulations to train on.'),
    probes: z
      .array(point)
      .default([])
      .describe('Points of special interest, at which the error is estimated and measured too.'),
    outputs: outputs
      .optional()
      .describe('Numbers and curves to take from a prediction, by name. Editing them needs no new training.'),
    seed: whole(0, Number.MAX_SAFE_INTEGER)
      .default(0)
      .describe('Seeds the noise, the starting weights and the greedy subsets.'),
    autoencoder: autoencoder.prefault({}).describe('The networks.'),
    dynamics: dynamics.prefault({}).describe('The latent ODE.'),
    loss: loss.prefault({}).describe('The training objective.'),
    training: training.prefault({}).describe('The optimiser.'),
    refinements: refinements.prefault({}).describe("Departures from the paper's recipe, each with a switch."),
  }),
);

export type WrittenConfig = z.output<typeof configSchema>;
/** A config with every default filled in. */
export type Config = Omit<WrittenConfig, 'parameters' | 'sampling' | 'refinements'> & {
  refinements: Omit<WrittenConfig['refinements'], 'trajectoryFit'>;
  parameters: ParameterRanges;
  sampling: WrittenConfig['sampling'] & { samples: number; subset: number };
};
