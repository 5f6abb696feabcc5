import { minimumBy } from '../../numerics/vector';
import type { Choice } from '../../rom/choice';
import type { Dynamics } from '../../rom/dynamics/kinds';
import type { SampleFactor } from '../../rom/interpolant';
import type { FitContext } from '../dynamics/fitter';
import { fitterOf } from '../dynamics/fitters';
import type { Carriers } from '../interpolation/carrierSearch';
import type { Recipe } from '../latentFit';
import { chooseAmong, comparison, withChoices } from './choices';
import { openParts } from './openParts';
import { isAffordable, testKinds, withSize, type Tuner } from './tuner';
import type { Judged } from './validator';

/** The parts of the ODE that are either there or not. */
export interface Structure {
  kind: Dynamics['kind'];
  memory: boolean;
  clock?: SampleFactor;
}

/** The latent size at which structures are first compared, and the widest for a quadratic library. */
const [FIRST_SIZE, QUADRATIC_SIZE] = [20, 6];
/** So many structures are tuned fully, of those within this factor of the best. */
const [FINALISTS, CONTENDING] = [3, 3];
const FIRST_SUPPORTS = { steps: 0, smooth: 0.02, onRawData: 0.25 };

/** Those that a config leaves open, the paper's first. */
export function openStructures({ config, set }: FitContext, { inPhase }: Carriers): Structure[] {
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

/** A recipe with every open setting at its first guess. */
export function firstRecipe(
  context: FitContext,
  { start }: Carriers,
  { kind, memory, clock }: Structure,
  size: number,
  hasNetworks: boolean,
): Recipe {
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
    'dynamics.coefficients': ({ recipe }) => recipe.dynamics.kind,
    'dynamics.clock': ({ recipe }) => !!recipe.clock,
    'dynamics.memory': ({ recipe }) => !!recipe.library.memory,
  };
  return candidates.map((one) => ({
    ...one,
    choices: withChoices(
      one.choices,
      Object.entries(settings).flatMap(([setting, valueOf]) => comparison(compared, one, setting, valueOf)),
    ),
  }));
}

/** Up to `most` of the candidates, best first, of those that are not far behind. */
function contending(candidates: Judged[], most: number, factor: number = CONTENDING): Judged[] {
  const ranked = candidates.toSorted((a, b) => a.error - b.error || 0);
  return ranked.filter(({ error }) => error <= factor * ranked[0].error).slice(0, most);
}

async function withBestDegree(tuner: Tuner, linear: Judged): Promise<Judged> {
  const size = minimumBy(tuner.latentSizes(), (one) =>
    Math.abs(one - Math.min(linear.recipe.library.size, QUADRATIC_SIZE)),
  );
  const recipe = { ...linear.recipe, library: { ...linear.recipe.library, size, degree: 2 } };
  if (tuner.context.config.dynamics.degree !== 'auto' || !isAffordable(recipe)) return linear;
  let quadratic = await tuner.ridge(await tuner.judge({ recipe }, linear.choices));
  if (quadratic.error < CONTENDING * linear.error) quadratic = await tuner.tune(quadratic, ['size']);
  return chooseAmong([linear, quadratic], 'dynamics.degree', (one) => one.recipe.library.degree);
}

/**
 * The best models with a linear autoencoder, which need no training: one for each of the best few structures, best first.
 * A rough search is enough for a model that only has to pick the next sample.
 */
export async function searchClosedForm(
  tuner: Tuner,
  carriers: Carriers,
  isRough: boolean,
): Promise<Judged[]> {
  const sizes = tuner.latentSizes();
  const screened: Judged[] = [];
  for (const structure of openStructures(tuner.context, carriers)) {
    const recipe = firstRecipe(tuner.context, carriers, structure, sizes[0], false);
    const size =
      sizes.findLast((one) => one <= FIRST_SIZE && isAffordable(withSize(recipe, one))) ?? sizes[0];
    const first = await tuner.judge({ recipe: withSize(recipe, size) }, []);
    screened.push(await tuner.tune(first, isRough ? ['ridge'] : ['ridge', 'start', 'form']));
  }
  const sized: Judged[] = [];
  for (const one of contending(screened, isRough ? 2 : screened.length, 2 * CONTENDING))
    sized.push(await tuner.tune(one, isRough ? ['form', 'size'] : ['size']));
  const tuned: Judged[] = [];
  for (const one of contending(sized, isRough ? 1 : FINALISTS))
    tuned.push(
      await tuner.tune(
        one,
        isRough ? ['support'] : ['support', 'ridge', 'damping', 'size', 'start', 'form', 'size'],
      ),
    );
  tuned.sort((a, b) => a.error - b.error);
  if (!isRough) tuned[0] = await withBestDegree(tuner, tuned[0]);
  const finished: Judged[] = [];
  for (const one of tuned) finished.push(isRough ? one : await tuner.finish(one));
  return withStructureChoices(finished, [...screened, ...sized, ...finished]).sort(
    (a, b) => a.error - b.error,
  );
}
