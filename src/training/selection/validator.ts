import { foldError, lossesOn, type Fold } from '../../assessment/folds';
import { halfWayPoints } from '../../assessment/twoValued';
import { cornerPoints } from '../../config/parameterSpace';
import type { Config } from '../../config/schema';
import { row, rowsOf, type Matrix } from '../../numerics/matrix';
import { lastOf, maximum, norm, spreadIndices, sum } from '../../numerics/vector';
import { dataTimes, type SampleSet } from '../../preprocess/sampleSet';
import type { Choice } from '../../rom/choice';
import type { Dynamics } from '../../rom/dynamics/kinds';
import type { LatentModel } from '../../rom/model';
import { coordinatePredictor } from '../../rom/predict';
import { Readout } from '../descent/readout';
import type { NormalEquations } from '../dynamics/coefficientFit';
import { fitterOf } from '../dynamics/fitters';
import { coefficientEquations, operatorsFor, solvesCoefficients } from '../dynamics/identification';
import { finalCoefficients } from '../dynamics/perSample/finalCoefficients';
import { fitTrajectories } from '../dynamics/perSample/trajectoryFit';
import {
  encodeAll,
  rollOuts,
  toModel,
  type Autoencoder,
  type LatentFit,
  type Hyperparameters,
} from '../latentFit';
import { linearAutoencoder } from '../linearAutoencoder';

/** A fit that Adam has trained, and the samples that it saw. */
export interface Trained {
  fit: LatentFit;
  /** Their indices in the whole dataset. */
  members: number[];
  /** [samples, parameters], in unit coordinates. */
  samples: Matrix;
}

export function trainedOn({ members, frame }: SampleSet, fit: LatentFit): Trained {
  return { fit, members, samples: frame.samples };
}

/** A way to make a model of any set of samples. */
export interface Candidate {
  hyperparameters: Hyperparameters;
  /** A set uses the networks that saw just its samples, or else the first. Without any, a linear autoencoder is fitted to it. */
  networks?: Trained[];
  /** The forms that are worth trying, once they have been ranked for the structure that `key` names. */
  ranking?: { key: string; forms: Dynamics[] };
}

function networksFor({ networks }: Candidate, set: SampleSet): Trained | undefined {
  return networks?.find(({ members }) => String(members) === String(set.members)) ?? networks?.[0];
}

/** A candidate with the fold error of its ODE alone, and the choices that led to it. */
export interface Judged extends Candidate {
  error: number;
  choices: Choice[];
}

/** The corners at which every option is checked for blowing up. Only the finalists are checked at all of them. */
const SCREENED_CORNERS = 4;
/**
 * A prediction this many times as large as any snapshot has blown up. A sound one at an unsampled corner may
 * well exceed them all by less.
 */
const BLOW_UP = 10;
/**
 * Judging stops once an option is sure to be this many times worse than the one to beat, which saves its other
 * folds.
 */
const HOPELESS = 2;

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

/** For each test sample of a fold, a model's prediction. If the problem gives initial states, the sample's own stands in. */
export function predictionsOn(
  { test }: Fold,
  model: LatentModel,
  isStartKnown: boolean = test.hasInitialStates,
): Matrix[] {
  const [predict, times] = [coordinatePredictor(model), dataTimes(test, test.times)];
  return test.points.map((point, k) =>
    predict(point, { times, ...(isStartKnown && { initialCoordinates: row(test.coordinates[k], 0) }) }),
  );
}

/**
 * Whether the prediction at the last time stays bounded where no fold tests it: at the corners of the ranges,
 * and half way between the values of a parameter that has only two.
 */
export function staysBounded(model: LatentModel, set: SampleSet, mostCorners: number): boolean {
  const [predict, corners] = [coordinatePredictor(model), cornerPoints(set.frame.ranges)];
  const limit = BLOW_UP * maximum(set.coordinates.map((one) => maximum(rowsOf(one).map(norm))));
  const times = Float64Array.of(lastOf(model.times));
  return [
    ...spreadIndices(0, corners.length - 1, mostCorners).map((k) => corners[k]),
    ...halfWayPoints(set).flatMap(({ moved }) => moved.slice(0, mostCorners).map(([, point]) => point)),
  ].every((point) => norm(predict(point, { times }).data) <= limit);
}

/** Cross-validation: fits candidates to sets of samples, and judges them on folds. A step is repeated only when its settings change. */
export class Validator {
  private readonly encodings = new Latest<Autoencoder & { latents: Matrix[] }>();
  private readonly equations = new Latest<NormalEquations[]>();
  private readonly fits = new Latest<LatentFit>();
  private readonly readouts = new Latest<Readout>();

  constructor(
    readonly folds: Fold[],
    private readonly config: Config,
  ) {}

  equationsOn(candidate: Candidate, set: SampleSet): NormalEquations[] {
    const [{ hyperparameters }, { latents }] = [candidate, this.encoding(candidate, set)];
    const key = [
      latents,
      JSON.stringify(hyperparameters.library),
      hyperparameters.clock,
      hyperparameters.tests,
      hyperparameters.support,
    ];
    return this.equations.get(set, key, () =>
      coefficientEquations(
        hyperparameters,
        latents,
        set,
        operatorsFor(this.config, set, hyperparameters),
        this.config,
      ),
    );
  }

  /** The uncorrected model of a set. WENDy is slow, and waits until the candidate `isFinal`. */
  modelOn(candidate: Candidate, set: SampleSet, isFinal: boolean = false): LatentModel {
    const { hyperparameters, networks } = candidate;
    const key = [
      networks,
      JSON.stringify(hyperparameters.library),
      hyperparameters.dynamics,
      hyperparameters.clock,
      hyperparameters.tests,
      hyperparameters.support,
      hyperparameters.ridge,
      hyperparameters.damping,
      hyperparameters.matchesTrajectories,
      isFinal && this.config.method === 'wlasdi',
    ];
    const fit = this.fits.get(set, key, () => this.fitOn(candidate, set, isFinal));
    const model = toModel({ ...fit, ...hyperparameters }, set);
    if (hyperparameters.finishPenalty === null) return model;
    const readout = this.readouts.get(
      set,
      [fit],
      () => new Readout(fit.decoder, rollOuts(model, set.times), set.coordinates),
    );
    return { ...model, decoder: readout.solve(hyperparameters.finishPenalty) };
  }

  /** The fold error of a candidate's ODE alone. It is infinite for one that diverges, or is far from beating `rival`. */
  errorOf(candidate: Candidate, rival: number = Infinity): number {
    const losses: number[] = [];
    // The sum of losses at which the fold error would be HOPELESS · rival.
    const allowed = (HOPELESS * rival) ** 2 * sum(this.folds.map(({ scales }) => scales.length));
    for (const fold of this.folds) {
      losses.push(...lossesOn(fold, predictionsOn(fold, this.modelOn(candidate, fold.train))));
      if (!(sum(losses) < allowed)) return Infinity;
    }
    const error = foldError(losses);
    const { train } = this.folds[this.folds.length - 1];
    return error < HOPELESS * rival && staysBounded(this.modelOn(candidate, train), train, SCREENED_CORNERS)
      ? error
      : Infinity;
  }

  private encoding(candidate: Candidate, set: SampleSet): Autoencoder & { latents: Matrix[] } {
    const { hyperparameters, networks } = candidate;
    return this.encodings.get(set, [networks, hyperparameters.library.size], () => {
      const { encoder, decoder } =
        networksFor(candidate, set)?.fit ?? linearAutoencoder(set, hyperparameters.library.size);
      return { encoder, decoder, latents: encodeAll({ encoder, decoder }, set) };
    });
  }

  private fitOn(candidate: Candidate, set: SampleSet, isFinal: boolean): LatentFit {
    const [{ hyperparameters }, { encoder, decoder }] = [candidate, this.encoding(candidate, set)];
    const [fitter, trained] = [fitterOf(hyperparameters.dynamics), networksFor(candidate, set)];
    const coefficients =
      trained && !solvesCoefficients(this.config)
        ? fitter.carry(trained.fit, trained.samples, set.frame.samples)
        : fitter.solve(hyperparameters, this.equationsOn(candidate, set), set);
    const fit = { ...hyperparameters, encoder, decoder, coefficients };
    if (hyperparameters.matchesTrajectories) return fitTrajectories(fit, set);
    return isFinal || this.config.method !== 'wlasdi'
      ? { ...fit, coefficients: finalCoefficients(fit, set, this.config) }
      : fit;
  }
}
