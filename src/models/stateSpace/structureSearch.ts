import { minimumBy } from '../../numerics/vector';
import { radialRule } from '../../regress/factors';
import type { SampleFactor } from '../../regress/interpolant';
import { comparison, openSwitch, withChoices, type Choice } from '../../validate/choices';
import { fitterOf, isAffordable } from './coefficientFitters';
import type { Dynamics } from './coefficients';
import { withSize, type Hyperparameters } from './latentFit';
import type { JudgedOde } from './odeFitter';
import { CONTENDING, tuneAll, type Tuner } from './tuner';

/** The parts of the ODE that are either there or not. */
export interface Structure {
  kind: Dynamics['kind'];
  memory: boolean;
  clock?: SampleFactor;
}

/** The latent size at which structures are first compared: wide enough that the autoencoder's own error does not hide their differences. */
const FIRST_SIZE = 20;
/** So many structures are tuned fully. Screening ranks them only roughly, and tuning all would take too long. */
const FINALISTS = 3;
/**
 * The first width of the test functions, as a fraction of the span. Smoothed data take the narrowest, which
 * keep the most detail. On raw data, wide ones must average out the noise.
 */
const FIRST_SUPPORTS = { steps: 0, smooth: 0.02, onRawData: 0.25 };

/** The structures that the settings leave open, the paper's first. */
export function openStructures(
  { fitting, context: { settings, set, interpolants } }: Tuner,
  hasNetworks: boolean,
): Structure[] {
  // Thresholding and WENDy work on each sample's own coefficients, of z alone.
  const isPlain = settings.threshold > 0 || settings.solver === 'wendy';
  // In a linear latent space, each sample's own coefficients have not been seen to beat shared ones.
  const open: Dynamics['kind'][] = isPlain
    ? ['perSample']
    : hasNetworks && set.samples.rows > 1
      ? ['perSample', 'shared']
      : ['shared'];
  const kinds = settings.coefficients === 'auto' ? open : [settings.coefficients];
  const clocks = interpolants.clock ? openSwitch(fitting.settings.interpolation.clock) : [false];
  return (isPlain && settings.memory === 'auto' ? [false] : openSwitch(settings.memory)).flatMap((memory) =>
    clocks.flatMap((hasClock) =>
      kinds.map((kind) => ({ kind, memory, clock: hasClock ? interpolants.clock : undefined })),
    ),
  );
}

/** Hyperparameters with every open setting at its first guess. */
export function firstHyperparameters(
  tuner: Tuner,
  { kind, memory, clock }: Structure,
  size: number,
  hasNetworks: boolean,
): Hyperparameters {
  const { settings, interpolants } = tuner.context;
  const [fitter, [tests]] = [fitterOf({ kind }), tuner.testKinds(hasNetworks)];
  const { start, process } = interpolants;
  return {
    library: {
      size,
      degree: settings.degree === 'auto' ? 1 : settings.degree,
      trigonometric: settings.trigonometric,
      ...(memory && { memory }),
    },
    dynamics: fitter.firstForm(tuner.context),
    clock,
    // k-NN is too rough for the starts, which then take the simplest smooth rule.
    startInterpolant:
      settings.interpolation === 'knn'
        ? { interpolation: radialRule({ categories: process.categories }) }
        : start,
    tests,
    support:
      settings.support === 'auto'
        ? FIRST_SUPPORTS[settings.isSmoothed ? tests : 'onRawData']
        : settings.support,
    ridge: settings.ridge === 'auto' ? fitter.firstRidge : settings.ridge,

    finishPenalty: null,
  };
}

/** The ODEs, each with the record of how the structures compared. */
export function withStructureChoices(odes: JudgedOde[], compared: JudgedOde[]): JudgedOde[] {
  const settings: Record<string, (one: JudgedOde) => Choice['value']> = {
    'dynamics.coefficients': ({ hyperparameters }) => hyperparameters.dynamics.kind,
    'dynamics.clock': ({ hyperparameters }) => !!hyperparameters.clock,
    'dynamics.memory': ({ hyperparameters }) => !!hyperparameters.library.memory,
  };
  return odes.map((one) => ({
    ...one,
    choices: withChoices(
      one.choices,
      Object.entries(settings).flatMap(([setting, valueOf]) => comparison(compared, one, setting, valueOf)),
    ),
  }));
}

const ranked = (odes: JudgedOde[]): JudgedOde[] => odes.toSorted((a, b) => a.error - b.error || 0);

/** Up to `most` of the ODEs, best first, of those that are not far behind. */
function contending(odes: JudgedOde[], most: number, factor: number = CONTENDING): JudgedOde[] {
  const all = ranked(odes);
  return all.filter(({ error }) => error <= factor * all[0].error).slice(0, most);
}

/** An earlier round's hyperparameters, for this round's samples. */
export async function refitKept(
  tuner: Tuner,
  { library, dynamics, clock, tests, support, ridge }: Hyperparameters,
): Promise<JudgedOde> {
  const structure = {
    kind: dynamics.kind,
    memory: !!library.memory,
    clock: clock && tuner.context.interpolants.clock,
  };
  const size = minimumBy(tuner.latentSizes(), (one) => Math.abs(one - library.size));
  const hyperparameters = {
    ...firstHyperparameters(tuner, structure, size, false),
    dynamics,
    tests,
    support,
    ridge,
  };
  return tuner.ridge(await tuner.judge({ hyperparameters }, []), 1);
}

/**
 * The best ODEs with a linear autoencoder, which need no training: one for each of the best few structures, best first.
 * A rough search is enough for a model that only has to pick the next sample.
 */
export async function searchLinearOdes(
  tuner: Tuner,
  isRough: boolean,
  onScreened?: (best: JudgedOde) => Promise<void> | undefined,
): Promise<JudgedOde[]> {
  const sizes = tuner.latentSizes();
  const firsts = openStructures(tuner, false).map((structure) => {
    const hyperparameters = firstHyperparameters(tuner, structure, sizes[0], false);
    const size =
      sizes.findLast((one) => one <= FIRST_SIZE && isAffordable(withSize(hyperparameters, one))) ?? sizes[0];
    return { hyperparameters: withSize(hyperparameters, size), choices: [] };
  });
  // Successive halving: each stage tunes more settings, for fewer structures. The first cut is twice as lenient
  // as the second, since the sizes are not yet tuned.
  const screened = await tuneAll(tuner, firsts, () => (isRough ? ['ridge'] : ['ridge', 'form']));
  if (ranked(screened)[0].error < Infinity) await onScreened?.(ranked(screened)[0]);
  const sized = await tuneAll(
    tuner,
    contending(screened, isRough ? 2 : screened.length, 2 * CONTENDING),
    () => (isRough ? ['form', 'size'] : ['size']),
  );
  const tuned = await tuneAll(tuner, contending(sized, isRough ? 1 : FINALISTS), () =>
    isRough ? ['support'] : ['support', 'ridge', 'size', 'form', 'size'],
  );
  const [best, ...others] = ranked(tuned);
  const final = [isRough ? best : await tuner.degree(best), ...others];
  return ranked(withStructureChoices(final, [...screened, ...sized, ...final]));
}
