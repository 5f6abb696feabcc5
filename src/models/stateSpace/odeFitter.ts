import type { SampleSet } from '../../data/sampleSet';
import type { Matrix } from '../../numerics/matrix';
import { sum } from '../../numerics/vector';
import type { Choice } from '../../validate/choices';
import { lossesOn, predictionsOn } from '../../validate/foldError';
import type { Fold } from '../../validate/folds';
import { perFitting } from '../fitting';
import type { OdeSettings } from '../settings';
import { fitterOf } from './coefficientFitters';
import type { Dynamics } from './coefficients';
import { coefficientEquations, finalCoefficients } from './identification';
import { encodeAll, rollOuts, toOde, type Hyperparameters, type LatentFit } from './latentFit';
import { odePredictor, type Autoencoder, type LatentOde } from './latentOde';
import { linearAutoencoder } from './linearAutoencoder';
import { Readout } from './readout';
import type { NormalEquations } from './weakEquations';

/** A fit that Adam has trained, and the samples that it saw. */
export interface Trained extends Pick<SampleSet, 'members' | 'samples'> {
  fit: LatentFit;
}

export function trainedOn({ members, samples }: SampleSet, fit: LatentFit): Trained {
  return { fit, members, samples };
}

/** A way to make an ODE of any set of samples. */
export interface OdeRecipe {
  hyperparameters: Hyperparameters;
  /** A set uses the networks that saw just its samples, or else the first. Without any, a linear autoencoder is fitted to it. */
  networks?: Trained[];
  /** The forms that are worth trying, once they have been ranked for the structure that `key` names. */
  ranking?: { key: string; forms: Dynamics[] };
  /** Of the recipe that this one was made from. See `race`. */
  foldShares?: number[];
}

/** A recipe with the fold error of its ODE alone, and the choices that led to it. */
export interface JudgedOde extends OdeRecipe {
  error: number;
  choices: Choice[];
}

function networksFor({ networks }: OdeRecipe, set: SampleSet): Trained | undefined {
  return networks?.find(({ members }) => String(members) === String(set.members)) ?? networks?.[0];
}

/** The last result of a step, for as long as what it depends on stays the same. */
class Latest<T> {
  private readonly known = new WeakMap<SampleSet, { key: unknown[]; value: T }>();

  get(set: SampleSet, key: unknown[], compute: () => T): T {
    let entry = this.known.get(set);
    if (!entry || key.some((part, k) => part !== entry?.key[k]))
      this.known.set(set, (entry = { key, value: compute() }));
    return entry.value;
  }
}

/** Fits recipes to sets of samples. A step is repeated only when its settings change. */
export class OdeFitter {
  private readonly encodings = new Latest<Autoencoder & { latents: Matrix[] }>();
  private readonly equations = new Latest<NormalEquations[]>();
  private readonly fits = new Latest<LatentFit>();
  private readonly readouts = new Latest<Readout>();

  private readonly losses = new WeakMap<Fold, Map<string, number>>();

  constructor(private readonly settings: OdeSettings) {}

  /** The summed loss of a fold's test samples. A search comes by the same linear recipe several times. */
  lossOn(recipe: OdeRecipe, fold: Fold): number {
    const { train, test } = fold;
    const loss = (): number =>
      sum(lossesOn(test, predictionsOn(test, odePredictor(this.odeOn(recipe, train, false), train))));
    if (recipe.networks) return loss();
    const { library, dynamics, clock, tests, support, ridge, finishPenalty } = recipe.hyperparameters;
    const key = JSON.stringify([library, dynamics, !!clock, tests, support, ridge, finishPenalty]);
    const known = this.losses.get(fold) ?? new Map<string, number>();
    if (!known.has(key)) this.losses.set(fold, known.set(key, loss()));
    return known.get(key) as number;
  }

  equationsOn(recipe: OdeRecipe, set: SampleSet): NormalEquations[] {
    const [{ hyperparameters }, { latents }] = [recipe, this.encoding(recipe, set)];
    const { library, clock, tests, support } = hyperparameters;
    return this.equations.get(set, [latents, JSON.stringify(library), clock, tests, support], () =>
      coefficientEquations(hyperparameters, latents, set, this.settings),
    );
  }

  /** WENDy is slow, and waits until the recipe `isFinal`. */
  odeOn(recipe: OdeRecipe, set: SampleSet, isFinal: boolean = true): LatentOde {
    const { hyperparameters, networks } = recipe;
    const { library, dynamics, clock, tests, support, ridge, finishPenalty } = hyperparameters;
    const isRough = !isFinal && this.settings.solver === 'wendy';
    const key = [networks, JSON.stringify(library), dynamics, clock, tests, support, ridge, isRough];
    const fit = this.fits.get(set, key, () => this.fitOn(recipe, set, isRough));
    const ode = toOde({ ...fit, ...hyperparameters }, set);
    if (finishPenalty === null) return ode;
    const readout = this.readouts.get(
      set,
      [fit],
      () => new Readout(fit.decoder, rollOuts(ode, set), set.coordinates),
    );
    return { ...ode, decoder: readout.solve(finishPenalty) };
  }

  private encoding(recipe: OdeRecipe, set: SampleSet): Autoencoder & { latents: Matrix[] } {
    const { size } = recipe.hyperparameters.library;
    return this.encodings.get(set, [recipe.networks, size], () => {
      const { encoder, decoder } = networksFor(recipe, set)?.fit ?? linearAutoencoder(set, size);
      return { encoder, decoder, latents: encodeAll({ encoder, decoder }, set) };
    });
  }

  private fitOn(recipe: OdeRecipe, set: SampleSet, isRough: boolean): LatentFit {
    const [{ hyperparameters }, { encoder, decoder }] = [recipe, this.encoding(recipe, set)];
    const [fitter, trained] = [fitterOf(hyperparameters.dynamics), networksFor(recipe, set)];
    const coefficients =
      trained && this.settings.solver === 'adam'
        ? fitter.carry(trained.fit, trained.samples, set.samples)
        : fitter.solve(hyperparameters, this.equationsOn(recipe, set), set);
    const fit = { ...hyperparameters, encoder, decoder, coefficients };
    return isRough ? fit : { ...fit, coefficients: finalCoefficients(fit, set, this.settings) };
  }
}

export const odeFitterOf = perFitting(({ settings }) => new OdeFitter(settings.ode));
