import { minimumBy } from '../../numerics/vector';
import type { Choice } from '../../rom/choice';
import type { Dynamics } from '../../rom/dynamics/kinds';
import type { SampleFactor } from '../../rom/interpolant';
import type { FitContext } from '../dynamics/fitter';
import { fitterOf } from '../dynamics/fitters';
import type { Interpolants } from '../interpolation/interpolantSearch';
import type { Hyperparameters } from '../latentFit';
import { comparison, withChoices } from './choices';
import type { ModelSelection } from './modelSelection';
import type { KeptStructure } from './keptStructure';
import { openParts } from './openParts';
import { CONTENDING, isAffordable, testKinds, withSize } from './tuner';
import type { Judged } from './validator';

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

/** The structures that a config leaves open, the paper's first. */
export function openStructures({ config, set }: FitContext, { inPhase }: Interpolants): Structure[] {
  const { kinds, memories, clocks } = openParts(config);
  const found = inPhase?.option.clock;
  // For a single sample, the two kinds differ only in their penalty.
  const usefulKinds = set.points.length === 1 ? kinds.slice(-1) : kinds;
  return memories.flatMap((memory) =>
    (found ? clocks : [false]).flatMap((hasClock) =>
      usefulKinds.map((kind) => ({ kind, memory, clock: hasClock ? found : undefined })),
    ),
  );
}

/** Hyperparameters with every open setting at its first guess. */
export function firstHyperparameters(
  context: FitContext,
  { start }: Interpolants,
  { kind, memory, clock }: Structure,
  size: number,
  hasNetworks: boolean,
): Hyperparameters {
  const { dynamics, loss, refinements } = context.config;
  const [fitter, [tests]] = [fitterOf({ kind }), testKinds(context, hasNetworks)];
  const degree = dynamics.degree === 'auto' ? 1 : dynamics.degree;
  return {
    library: { size, degree, trigonometric: dynamics.trigonometric, ...(memory && { memory }) },
    dynamics: fitter.firstForm(context),
    clock,
    startInterpolant: start,
    startTolerance: context.startTolerances[0],
    tests,
    support:
      loss.support === 'auto'
        ? FIRST_SUPPORTS[refinements.timeSmoothing ? tests : 'onRawData']
        : loss.support,
    ridge: dynamics.ridge === 'auto' ? fitter.firstRidge : dynamics.ridge,
    damping: 0,
    matchesTrajectories: false,
    finishPenalty: null,
  };
}

/** The candidates, each with the record of how the structures compared. */
export function withStructureChoices(candidates: Judged[], compared: Judged[]): Judged[] {
  const settings: Record<string, (one: Judged) => Choice['value']> = {
    'dynamics.coefficients': ({ hyperparameters }) => hyperparameters.dynamics.kind,
    'dynamics.clock': ({ hyperparameters }) => !!hyperparameters.clock,
    'dynamics.memory': ({ hyperparameters }) => !!hyperparameters.library.memory,
  };
  return candidates.map((one) => ({
    ...one,
    choices: withChoices(
      one.choices,
      Object.entries(settings).flatMap(([setting, valueOf]) => comparison(compared, one, setting, valueOf)),
    ),
  }));
}

const ranked = (candidates: Judged[]): Judged[] => candidates.toSorted((a, b) => a.error - b.error || 0);

/** Up to `most` of the candidates, best first, of those that are not far behind. */
function contending(candidates: Judged[], most: number, factor: number = CONTENDING): Judged[] {
  const all = ranked(candidates);
  return all.filter(({ error }) => error <= factor * all[0].error).slice(0, most);
}

/** An earlier round's hyperparameters, for this round's samples. */
export async function refitKept(
  { tuner, interpolants }: ModelSelection,
  { recipe: kept }: KeptStructure,
): Promise<Judged> {
  const { library, dynamics, tests, support, ridge } = kept;
  const structure = {
    kind: dynamics.kind,
    memory: !!library.memory,
    clock: kept.clock && interpolants.inPhase?.option.clock,
  };
  const size = minimumBy(tuner.latentSizes(), (one) => Math.abs(one - library.size));
  const first = firstHyperparameters(tuner.context, interpolants, structure, size, false);
  const hyperparameters = { ...first, dynamics, tests, support, ridge };
  return tuner.ridge(await tuner.judge({ hyperparameters }, []), 1);
}

/**
 * The best models with a linear autoencoder, which need no training: one for each of the best few structures, best first.
 * A rough search is enough for a model that only has to pick the next sample.
 */
export async function searchClosedForm(
  selection: ModelSelection,
  isRough: boolean,
  onScreened?: (best: Judged) => Promise<void>,
): Promise<Judged[]> {
  const { tuner, interpolants } = selection;
  const sizes = tuner.latentSizes();
  const firsts = openStructures(tuner.context, interpolants).map((structure) => {
    const hyperparameters = firstHyperparameters(tuner.context, interpolants, structure, sizes[0], false);
    const size =
      sizes.findLast((one) => one <= FIRST_SIZE && isAffordable(withSize(hyperparameters, one))) ?? sizes[0];
    return { hyperparameters: withSize(hyperparameters, size), choices: [] };
  });
  // Successive halving: each stage tunes more settings, for fewer structures. The first cut is twice as lenient
  // as the second, since the sizes are not yet tuned.
  const screened = await selection.tuneAll(firsts, () => (isRough ? ['ridge'] : ['ridge', 'start', 'form']));
  await onScreened?.(ranked(screened)[0]);
  const sized = await selection.tuneAll(
    contending(screened, isRough ? 2 : screened.length, 2 * CONTENDING),
    () => (isRough ? ['form', 'size'] : ['size']),
  );
  const tuned = await selection.tuneAll(contending(sized, isRough ? 1 : FINALISTS), () =>
    isRough ? ['support'] : ['support', 'ridge', 'damping', 'size', 'start', 'form', 'size'],
  );
  const final = isRough
    ? tuned
    : await selection.tuneAll(ranked(tuned), (k) => (k === 0 ? ['degree', 'decoder'] : ['decoder']));
  return ranked(withStructureChoices(final, [...screened, ...sized, ...final]));
}
