import * as z from 'zod';
import { point, problemSchema, whole } from './problemSchema';

// Schemas are lazy, here and in runs/records.ts, because building them would double the time of the extension's activation.

export const MAX_LATENT = 64;
export const MAX_CATEGORIES = 64;

/** A setting that training chooses from the data unless the config gives it. */
const automatic = <T extends z.ZodType>(
  value: T,
): z.ZodDefault<z.ZodUnion<readonly [z.ZodLiteral<'auto'>, T]>> =>
  z.union([z.literal('auto'), value]).default('auto' as never);

const onByDefault = (description: string): z.ZodDefault<z.ZodBoolean> =>
  z.boolean().default(true).describe(description);

const parameterRange = z.lazy(() =>
  z.strictObject({
    min: z.number().optional().describe('Lowest value. Needed unless there are "values".'),
    max: z.number().optional().describe('Highest value. Needed unless there are "values".'),
    values: z
      .array(z.string().min(1))
      .min(2)
      .max(MAX_CATEGORIES)
      .optional()
      .describe('In place of a range: the names of categories, such as materials. They have no order.'),
    points: whole(2, 10_001)
      .optional()
      .describe(
        'Evenly spaced values in the candidate grid, both ends included. The default is 21, and fewer with three or more parameters.',
      ),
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
      .describe(
        "Gaussian noise added to the solver's output, as a fraction of each field's RMS over the trajectory.",
      ),
  }),
);

const sampling = z.lazy(() =>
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

const autoencoder = z.lazy(() =>
  z.strictObject({
    hidden: automatic(z.array(whole(1, 10_000)).max(32)).describe(
      "Widths of the encoder's hidden layers. The decoder mirrors them. [] is a linear autoencoder, which auto keeps unless networks validate better.",
    ),
    latent: automatic(whole(1, MAX_LATENT)).describe('Number of latent variables.'),
    activation: z.enum(['sine', 'relu', 'tanh']).default('sine').describe('Activation of the hidden layers.'),
  }),
);

const dynamics = z.lazy(() =>
  z.strictObject({
    degree: automatic(whole(1, 3)).describe('Highest polynomial degree in the library of the latent ODE.'),
    trigonometric: z
      .boolean()
      .default(false)
      .describe('Add the sine and cosine of each latent variable to the library.'),
    coefficients: automatic(z.enum(['shared', 'perSample'])).describe(
      "shared: one set for all samples, as functions of the parameters. perSample: the paper's, a set for each sample.",
    ),
    clock: automatic(z.boolean()).describe(
      'Give each sample a rate, so that samples which run at different speeds are compared in phase.',
    ),
    memory: automatic(z.boolean()).describe(
      'Add the integrals of the latent variables to the library, for data that are no full state.',
    ),
    gain: automatic(z.boolean()).describe(
      "Give each sample an amplitude, and interpolate that apart from the sample's shape.",
    ),
    ridge: automatic(z.number().min(0)).describe(
      "How strongly each sample's coefficients are pulled toward the mean of all. 0 leaves them independent. For shared ones, the penalty on their size.",
    ),
    interpolation: automatic(z.enum(['knn', 'rbf', 'gp'])).describe(
      "How each sample's coefficients are carried to new parameters: convex k-NN weights, a cubic radial basis, or a Gaussian process.",
    ),
    neighbours: whole(1, 1000).default(4).describe('The k of k-NN interpolation.'),
    threshold: z
      .number()
      .min(0)
      .max(1)
      .default(0)
      .describe(
        "Drop terms whose size is below this fraction of their equation's, for sparse equations. 0 keeps all.",
      ),
  }),
);

const loss = z.lazy(() =>
  z.strictObject({
    type: z
      .enum(['I', 'II'])
      .default('II')
      .describe("Weak loss: I uses the networks' Jacobians, II integrates their outputs by parts."),
    beta1: z.number().min(0).default(0.1).describe('Weight of the latent derivative loss.'),
    beta2: z.number().min(0).default(0.1).describe('Weight of the decoded derivative loss.'),
    beta3: z
      .number()
      .min(0)
      .default(0)
      .describe('Weight of the squared ODE coefficients. Even a small one slows a fast oscillation.'),
    support: automatic(z.number().min(0).max(1)).describe(
      'Width of a test function, as a fraction of the time span. 0 is the narrowest.',
    ),
  }),
);

const training = z.lazy(() =>
  z.strictObject({
    epochs: whole(1, 100_000_000)
      .default(600)
      .describe('Adam steps on the final set of samples. Each step sees all of them.'),
    epochsPerRound: whole(1, 100_000_000).default(150).describe('Adam steps before each greedy pick.'),
    learningRate: z.number().positive().default(0.005).describe("Adam's largest rate."),
  }),
);

const refinements = z.lazy(() =>
  z.strictObject({
    noiseEstimate: onByDefault(
      'Estimate the noise from differences in time. Off, the data are taken to be clean.',
    ),
    timeSmoothing: onByDefault('Compress each trajectory onto splines in time.'),
    splines: automatic(whole(4, 10_000)).describe('Number of those splines.'),
    basis: onByDefault('Train in the coordinates of the leading modes rather than on the whole mesh.'),
    maxModes: whole(1, 2000).default(128).describe('Most modes in the basis.'),
    modeDenoising: onByDefault("Shrink the modes' cosine coefficients where they are mostly noise."),
    normalisation: onByDefault(
      'Centre and scale the fields, map time to [0, 1], and make the derivative losses relative.',
    ),
    timePoints: automatic(z.union([z.literal('all'), whole(9, 100_001)])).describe(
      'Time points of each trajectory to train on.',
    ),
    start: automatic(z.enum(['modes', 'parameters', 'random'])).describe(
      "Where the latent variables start: the leading modes, time and the parameters, or the paper's random network with no linear bypass.",
    ),
    leastSquares: onByDefault(
      'Start the coefficients from their least-squares solution, and solve for them again every few steps.',
    ),
    annealing: onByDefault("Lower Adam's rate along a cosine."),
    rolloutFinish: onByDefault(
      'Refit the decoder on integrated latent trajectories, and keep the result if it validates.',
    ),
    trajectoryFit: onByDefault(
      "Match each sample's coefficients to its whole trajectory, and keep the result if it validates.",
    ),
    correction: onByDefault(
      "Stack the ODE's prediction with interpolation of the samples, by weights that the folds choose.",
    ),
    odeWeight: automatic(z.number().min(0).max(1)).describe("The ODE's weight in that stack."),
  }),
);

export const configSchema = z.lazy(() =>
  z.strictObject({
    $schema: z.string().optional().describe('Ignored; for editors other than VS Code.'),
    problem: problemSchema.describe('Where the snapshots come from.'),
    parameters: z
      .record(z.string(), parameterRange)
      .optional()
      .describe('The parameters that vary, by name. For "data", the table of cases can give them.'),
    noise: noise.prefault({}).describe('Noise to add, for experiments.'),
    method: z
      .enum(['wglasdi', 'glasdi', 'wlasdi', 'pod'])
      .default('wglasdi')
      .describe(
        'wglasdi: weak form, trained jointly. glasdi: strong form. wlasdi: autoencoder first, then WENDy. pod: the baseline.',
      ),
    sampling: sampling.prefault({}).describe('Which simulations to train on.'),
    probes: z
      .array(point)
      .default([])
      .describe('Points of special interest, at which the error is estimated and measured too.'),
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

export const defaultRefinements = (): Refinements => refinements.parse({});

export type WrittenConfig = z.output<typeof configSchema>;
/** A parameter with `values` has one candidate for each, and its `min` and `max` are the first index and the last. */
export type ParameterRanges = Record<
  string,
  z.output<typeof parameterRange> & { min: number; max: number; points: number }
>;

/** A config with every default filled in. */
export type Config = Omit<WrittenConfig, 'parameters' | 'sampling'> & {
  parameters: ParameterRanges;
  sampling: WrittenConfig['sampling'] & { samples: number; subset: number };
};
export type Refinements = Config['refinements'];

/** A value for each parameter, by name: a number, or the name of a category. */
export type Point = Record<string, number | string>;
/** That of a problem with no categories. */
export type NumericPoint = Record<string, number>;
