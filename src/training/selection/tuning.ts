import type { Config } from '../../config/schema';
import type { Choice } from '../../rom/choice';
import type { Interpolation, SmoothInterpolation } from '../../rom/interpolation';
import type { Network } from '../../rom/network';
import { chooseAmong } from './choices';
import { solveCoefficients } from '../dynamics/coefficientFit';
import type { Dataset } from '../../preprocess/dataset';
import { coefficientEquations, operatorsFor, solvesCoefficients } from '../dynamics/identification';
import { rollOuts, type LatentFit } from '../latentFit';
import { Readout } from '../descent/readout';
import { fitTrajectories } from '../dynamics/trajectoryFit';
import { Validation } from './validation';

const RIDGES = [100, 1, 0.1, 0.01, 1e-3, 1e-5];
const SUPPORTS = [0.02, 0.25, 0.5];
const FINISH_PENALTIES = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9];
/** Enough to compare the other settings under, before the penalty itself is settled. */
const ROUGH_FINISH_PENALTIES = [1e-3, 1e-5, 1e-7];
/** Matching trajectories gives each sample more freedom, and a small gain by it has proved a loss between the samples. */
const TRAJECTORY_MARGIN = 0.5;

/** A fit with its validation error, and the choices that led to it. */
export interface Judged {
  fit: LatentFit;
  error: number;
  choices: Choice[];
}

export const SMOOTH_INTERPOLATIONS: SmoothInterpolation[] = [
  { type: 'rbf' },
  ...[1.5, 0.7].flatMap((length) => [1e-4, 1e-7].map((noise) => ({ type: 'gp' as const, length, noise }))),
];

export function interpolationOptions({ dynamics: { interpolation, neighbours } }: Config): Interpolation[] {
  const all: Interpolation[] = [
    SMOOTH_INTERPOLATIONS[0],
    { type: 'knn', neighbours },
    ...SMOOTH_INTERPOLATIONS.slice(1),
  ];
  return all.filter(({ type }) => interpolation === 'auto' || interpolation === type);
}

/** Chooses the settings that need no retraining of the networks. */
export class Tuner {
  readonly validation: Validation;

  constructor(
    private readonly dataset: Dataset,
    private readonly config: Config,
  ) {
    this.validation = new Validation(dataset);
  }

  /** Settles support, ridge, interpolant and finish in turn, each where the config leaves it open. */
  tune(start: LatentFit, choices: Choice[]): Judged {
    const best = this.tuneSupport(this.tuneInterpolation(this.tuneRoughly(start, choices)));
    return this.tuneFinish(best.fit, best.choices);
  }

  /** Half the work, for a model that only has to pick the next sample. */
  tuneRoughly(start: LatentFit, choices: Choice[]): Judged {
    return this.tuneRidge(this.tuneFinish(start, choices, ROUGH_FINISH_PENALTIES));
  }

  tuneFinish(fit: LatentFit, choices: Choice[], penalties: number[] = FINISH_PENALTIES): Judged {
    const readout = this.config.refinements.rolloutFinish ? this.readout(fit) : undefined;
    const options = [null, ...(readout ? penalties : [])].map((finishPenalty) => {
      const option = { ...fit, finishPenalty };
      return this.judge(option, this.leftOutDecoders(option, readout), choices);
    });
    return chooseAmong(options, 'refinements.rolloutFinish', (option) => option.fit.finishPenalty !== null);
  }

  /** The fit with its coefficients matched to whole trajectories, if that validates clearly better. */
  tuneTrajectories(current: Judged): Judged {
    const fit = fitTrajectories({ ...current.fit, finishPenalty: null }, this.dataset);
    if (!fit) return current;
    const interpolated = this.tuneInterpolation({ ...current, fit });
    const matched = this.tuneFinish(interpolated.fit, interpolated.choices);
    return chooseAmong(
      [current, matched],
      'refinements.trajectoryFit',
      (option) => option === matched,
      TRAJECTORY_MARGIN,
    );
  }

  /** The decoder to ship: refitted on all samples' roll-outs, if that validated. */
  finishedDecoder(fit: LatentFit): Network {
    return fit.finishPenalty === null ? fit.decoder : this.readout(fit).solve(fit.finishPenalty);
  }

  private tuneRidge({ fit, choices }: Judged): Judged {
    const { config, dataset } = this;
    let fits = [fit];
    if (solvesCoefficients(config)) {
      const equations = coefficientEquations(
        fit,
        dataset,
        operatorsFor(config, dataset, fit.support),
        config,
      );
      const ridges = config.dynamics.ridge === 'auto' ? RIDGES : [fit.ridge];
      fits = ridges.map((ridge) => ({ ...fit, ridge, coefficients: solveCoefficients(equations, ridge) }));
    }
    const options = fits.flatMap((option) => {
      const decoders = this.leftOutDecoders(option);
      // The first two options are enough to judge the ridge by.
      return interpolationOptions(config)
        .slice(0, 2)
        .map((interpolation) => this.judge({ ...option, interpolation }, decoders, choices));
    });
    const { choices: withRidge } = chooseAmong(options, 'dynamics.ridge', (option) => option.fit.ridge);
    return chooseAmong(
      options.map((option) => ({ ...option, choices: withRidge })),
      'dynamics.interpolation',
      (option) => option.fit.interpolation.type,
    );
  }

  private tuneInterpolation({ fit, choices }: Judged): Judged {
    const decoders = this.leftOutDecoders(fit);
    const options = interpolationOptions(this.config).map((interpolation) =>
      this.judge({ ...fit, interpolation }, decoders, choices),
    );
    return chooseAmong(options, 'dynamics.interpolation', (option) => option.fit.interpolation.type);
  }

  private tuneSupport(current: Judged): Judged {
    const { config, dataset } = this;
    if (config.loss.support !== 'auto' || config.method === 'glasdi' || !solvesCoefficients(config))
      return current;
    const options = SUPPORTS.map((support) => {
      if (support === current.fit.support) return current;
      const equations = coefficientEquations(
        current.fit,
        dataset,
        operatorsFor(config, dataset, support),
        config,
      );
      const fit = { ...current.fit, support, coefficients: solveCoefficients(equations, current.fit.ridge) };
      return this.judge(fit, this.leftOutDecoders(fit), current.choices);
    });
    return chooseAmong(options, 'loss.support', (option) => option.fit.support);
  }

  private readout(fit: LatentFit): Readout {
    return new Readout(fit.decoder, rollOuts(fit, this.dataset), this.dataset.coordinates);
  }

  /** The decoder with which each left-out sample is predicted: a refitted one has not seen it. */
  leftOutDecoders(fit: LatentFit, known?: Readout): Network[] {
    const { finishPenalty, decoder } = fit;
    if (finishPenalty === null) return this.validation.leftOut.map(() => decoder);
    const readout = known ?? this.readout(fit);
    return this.validation.leftOut.map((i) =>
      readout.solve(finishPenalty, fit.coefficients.length > 1 ? i : undefined),
    );
  }

  private judge(fit: LatentFit, decoders: Network[], choices: Choice[]): Judged {
    return { fit, choices, error: this.validation.score(this.validation.predict(fit, decoders)) };
  }
}
