import * as z from 'zod';
import { MAX_LATENT } from '../models/stateSpace/library';
import { whole } from './problemSchema';

/** A setting that training chooses from the data unless the config gives it. */
const automatic = <T extends z.ZodType>(
  value: T,
): z.ZodDefault<z.ZodUnion<readonly [z.ZodLiteral<'auto'>, T]>> =>
  z.union([z.literal('auto'), value]).default('auto' as never);

const onByDefault = (description: string): z.ZodDefault<z.ZodBoolean> =>
  z.boolean().default(true).describe(description);

export const autoencoder = z.lazy(() =>
  z.strictObject({
    hidden: automatic(z.array(whole(1, 10_000)).max(32)).describe(
      "Widths of the encoder's hidden layers. The decoder mirrors them. [] is a linear autoencoder. With any other list, the method auto trains these networks.",
    ),
    latent: automatic(whole(1, MAX_LATENT)).describe('Number of latent variables.'),
    activation: z.enum(['sine', 'relu', 'tanh']).default('sine').describe('Activation of the hidden layers.'),
  }),
);

export const dynamics = z.lazy(() =>
  z.strictObject({
    degree: automatic(whole(1, 3)).describe('Highest polynomial degree in the library of the latent ODE.'),
    trigonometric: z
      .boolean()
      .default(false)
      .describe('Add the sine and cosine of each latent variable to the library.'),
    coefficients: automatic(z.enum(['shared', 'perSample'])).describe(
      "shared: one set for all samples, as functions of the parameters. perSample: the paper's, a set for each sample. auto tries both with networks, and else takes shared.",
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

export const loss = z.lazy(() =>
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

export const training = z.lazy(() =>
  z.strictObject({
    epochs: whole(1, 100_000_000)
      .default(600)
      .describe('Adam steps on the final set of samples. Each step sees all of them.'),
    epochsPerRound: whole(1, 100_000_000).default(150).describe('Adam steps before each greedy pick.'),
    learningRate: z.number().positive().default(0.005).describe("Adam's largest rate."),
  }),
);

export const refinements = z.lazy(() =>
  z.strictObject({
    noiseEstimate: onByDefault(
      'Estimate the noise from differences in time. Off, the data are taken to be clean.',
    ),
    timeSmoothing: onByDefault('Compress each trajectory onto splines in time.'),
    splines: automatic(whole(4, 10_000)).describe('Number of those splines.'),
    transform: onByDefault(
      'Hold a field to the bounds that its cases show, and model a steady one that spans decades by its logarithm.',
    ),
    alignment: onByDefault(
      'Under the method "auto", move fronts between the cases rather than blend them, if that validates better.',
    ),
    basis: onByDefault('Train in the coordinates of the leading modes rather than on the whole mesh.'),
    maxModes: whole(1, 2000).default(128).describe('Most modes in the basis of a field.'),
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
      'Refit a trained decoder on integrated latent trajectories, and keep the result if it validates.',
    ),
    trajectoryFit: z.boolean().optional().describe('Ignored. Configs of earlier versions have it.'),
    correction: onByDefault(
      "Stack the ODE's prediction with interpolation of the samples, by weights that the folds choose.",
    ),
    odeWeight: automatic(z.number().min(0).max(1)).describe("The ODE's weight in that stack."),
  }),
);
