// Turns a latent ODE, whichever method found it, into a candidate: stacked with interpolation, and examined.
import { columnsIn, partsOf, type LatentPredictor, type Part, type SampleSet } from '../../data/sampleSet';
import { chunks, minimumBy, rootMeanSquare } from '../../numerics/vector';
import {
  comparison,
  ofFields,
  simplestOf,
  withChoices,
  type Choice,
  type Scored,
} from '../../validate/choices';
import { examinationOf, type Test } from '../../validate/examination';
import { foldOfPart, hasGaps } from '../../validate/folds';
import { CHECKED_LEAD } from '../../validate/forecastCheck';
import { perFitting, type Job } from '../fitting';
import type { Surrogate } from '../kinds';
import type { Candidate } from '../method';
import { latentTrajectory, withReadout, type LatentOde } from '../stateSpace/latentOde';
import { applyNetwork } from '../stateSpace/network';
import { odeFitterOf, type JudgedOde, type OdeRecipe } from '../stateSpace/odeFitter';
import { CONTENDING, Tuner } from '../stateSpace/tuner';
import { interpolatedOn, type Interpolants } from '../trajectory/interpolantSearch';
import { interpolantChoices } from '../trajectory/method';
import { bestStack, correctionOf, type BestStack, type Stack } from './weights';

/** An ODE with the best stack of each field. */
interface Stacked {
  ode: JudgedOde;
  stacks: Stack[];
  error: number;
  /** The score of the ODE by itself. */
  alone: number;
  choices: Choice[];
}

/** One field of an ODE. */
function fieldOf(ode: LatentOde, set: SampleSet, part: Part): LatentPredictor {
  const [trajectory, decoder] = [latentTrajectory(ode, set), withReadout(ode, (a) => columnsIn(a, part))];
  return (position, query) => applyNetwork(decoder, trajectory(position, query));
}

/** For each field. They take long to make, and are the same for every ODE. */
const knownExaminations = perFitting(() => new Map<number, Test[]>());

function examinationFor({ fitting, folds, context: { set, interpolants } }: Tuner, part: number): Test[] {
  const ownFolds = folds.map((fold) => foldOfPart(fold, part));
  // A trial on one fold is only compared with others on that fold.
  if (folds !== fitting.choosingFolds)
    return ownFolds.map((fold) => ({ ...fold, weight: 1 / fold.test.samples.rows }));
  const [own, known] = [partsOf(set)[part], knownExaminations(fitting)];
  const { option, error } = minimumBy(interpolants.fields[part].tried, (one) => one.error);
  if (!known.has(part))
    known.set(
      part,
      examinationOf(own, ownFolds, interpolants.process, { option: interpolatedOn(option, own), error }),
    );
  return known.get(part) as Test[];
}

type StackedField = Scored<Stack> & Pick<Stacked, 'alone' | 'choices'>;

/** The stack of one field that scores best. */
async function stackField(tuner: Tuner, ode: JudgedOde, part: number): Promise<StackedField> {
  const { fitting, folds, context } = tuner;
  const [{ odeWeight, interpolation }, field] = [fitting.settings, context.interpolants.fields[part]];
  const { inTime, inPhase } = field;
  // With nothing between the samples, the correction is exact wherever the model is used.
  if (!hasGaps(folds) && odeWeight !== 'alone') {
    const weight = odeWeight === 'auto' ? 1 : odeWeight;
    const option: Stack = { interpolant: inTime.option, weights: [0, weight, 1 - weight] };
    return { option, error: ode.error, alone: ode.error, choices: [] };
  }
  const sets = [context.set, ...folds.map(({ train }) => train)];
  const odeOn = (train: SampleSet): LatentPredictor => {
    const whole = sets.find((set) => partsOf(set)[part] === train) as SampleSet;
    return fieldOf(odeFitterOf(fitting).odeOn(ode, whole), whole, whole.parts[part]);
  };
  // In time and in phase are both stacked only if neither is far behind. A clock that does not help interpolation by
  // itself is spurious: it can suit a stack on the folds by chance, and be far off between the samples.
  const open =
    !inPhase || odeWeight === 'alone'
      ? [inTime]
      : interpolation.clock === true
        ? [inPhase]
        : [...(inPhase.error < inTime.error ? [inPhase] : []), inTime];
  let found: BestStack | undefined;
  for (const { option } of open.filter(({ error }) => !(error > CONTENDING * open[0].error))) {
    await fitting.progress.option({ doing: 'stack' });
    const own = bestStack(examinationFor(tuner, part), odeOn, option, odeWeight, found);
    found = simplestOf(found ? [own, found] : [own]);
  }
  const { option, error, tried } = found as BestStack;
  const [best, shown] = [
    { option, error },
    tried.filter((one) => one.option === option || one.option.weights.includes(1)),
  ];
  const isAlone = option.weights[0] === 1;
  const choices = [
    ...comparison(shown, best, 'refinements.correction', (one) => one.option.weights[0] < 1),
    ...(isAlone
      ? []
      : comparison(shown, best, 'refinements.odeWeight', (one) =>
          Number((1 - one.option.weights[2]).toFixed(3)),
        )),
    ...(isAlone ? [] : interpolantChoices(field, option.interpolant, context.set)),
  ];
  return { ...best, alone: tried[0].error, choices };
}

function stackedOf(ode: JudgedOde, fields: StackedField[]): Stacked {
  return {
    ode,
    stacks: fields.map(({ option }) => option),
    error: rootMeanSquare(fields.map(({ error }) => error)),
    alone: rootMeanSquare(fields.map(({ alone }) => alone)),
    choices: withChoices(ode.choices, ofFields(fields.map(({ choices }) => choices))),
  };
}

/** The ODE with the stacks that score best, on this thread. */
export async function stackOde(tuner: Tuner, ode: JudgedOde): Promise<Stacked> {
  const fields: StackedField[] = [];
  for (const part of tuner.context.interpolants.fields.keys())
    fields.push(await stackField(tuner, ode, part));
  return stackedOf(ode, fields);
}

export const stackingJob: Job<{ interpolants: Interpolants; ode: JudgedOde; part: number }, StackedField> = {
  name: 'stacking',
  run: (fitting, { interpolants, ode, part }) => stackField(new Tuner(fitting, interpolants), ode, part),
};

function surrogateOf(ode: LatentOde, stacks: Stack[], set: SampleSet, dense: SampleSet): Surrogate {
  // An ODE that was fitted by the trapezoid rule must keep its steps. Any other is stepped at every snapshot.
  const stepped = ode.isTrapezoidal ? ode : { ...ode, times: dense.times };
  if (stacks.every(({ weights }) => weights[0] === 1)) return stepped;
  const fields = partsOf(dense).map((own, k) =>
    correctionOf(fieldOf(stepped, set, set.parts[k]), stacks[k], own),
  );
  return { kind: 'stacked', ode: stepped, fields };
}

/**
 * The candidate of the ODE whose stack scores best, or of the first among equals. `onEarlyPart` gives its recipe for a
 * set that lacks the last times, if networks that have seen those will not do.
 */
export async function bestStacked(
  tuner: Tuner,
  odes: JudgedOde[],
  onEarlyPart?: (ode: JudgedOde, early: SampleSet) => Promise<OdeRecipe>,
): Promise<Candidate & { ode: JudgedOde }> {
  const {
    fitting,
    context: { set: whole, interpolants },
  } = tuner;
  const fields = await fitting.spread(
    stackingJob,
    odes.flatMap((ode) => interpolants.fields.map((_, part) => ({ interpolants, ode, part }))),
  );
  const stacked = chunks(fields, interpolants.fields.length).map((own, k) => stackedOf(odes[k], own));
  // Among so many weights, one may suit a wrong ODE by chance. So an ODE that is far behind by itself is out.
  const leastAlone = Math.min(...stacked.map(({ alone }) => alone));
  const { ode, stacks, error, choices } = simplestOf(
    stacked.filter(({ alone }) => !(alone > CONTENDING * leastAlone)),
  );
  const retrained = new WeakMap<SampleSet, Promise<OdeRecipe>>();
  const fitWith =
    (own: Stack[]): Candidate['fit'] =>
    async (set, dense = set) => {
      if (onEarlyPart && set.times.length < whole.times.length && !retrained.has(set))
        retrained.set(set, onEarlyPart(ode, set));
      return surrogateOf(odeFitterOf(fitting).odeOn((await retrained.get(set)) ?? ode, set), own, set, dense);
    };
  // Continuing each sample by its own dynamics must leave the interpolation within the span as it is.
  const mayContinue = stacks.every(
    ({ weights, interpolant }) =>
      weights[0] < 1 && (!interpolant.clock || interpolant.continuation === 'own'),
  );
  const continuing = stacks.map((stack): Stack => ({
    ...stack,
    interpolant: { ...stack.interpolant, continuation: 'own', lead: CHECKED_LEAD },
  }));
  const { interpolation } = stacks[0].interpolant;
  const process = interpolation.type === 'gp' ? interpolation : undefined;
  return {
    ode,
    error,
    choices,
    process,
    fit: fitWith(stacks),
    ...(mayContinue && { continued: fitWith(continuing) }),
  };
}
