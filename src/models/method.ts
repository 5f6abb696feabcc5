import type { SampleSet } from '../data/sampleSet';
import type { GaussianProcessRule } from '../regress/interpolation';
import type { Choice } from '../validate/choices';
import type { Fitting, Job } from './fitting';
import type { Surrogate } from './kinds';
import type { PlannedWork } from './progress';
import type { FitSettings } from './settings';
import type { Hyperparameters, LatentFit } from './stateSpace/latentFit';
import type { JudgedOde } from './stateSpace/odeFitter';
import type { DescentState } from './wglasdi/adam';

/** A way to fit a surrogate with every setting settled, and what validation says of it. */
export interface Candidate {
  /** On the scale of the fold error. */
  error: number;
  choices: Choice[];
  /** Of all samples, of a fold's, or of the early part of the span. `dense` is the same set at more times. */
  fit: (set: SampleSet, dense?: SampleSet) => Surrogate | Promise<Surrogate>;
  /** Another way for it to go on past the last snapshot. */
  continued?: Candidate['fit'];
  /** What the next greedy round may go on from. */
  handOver?: HandOver;
  /** The process by which it interpolates, where that describes the samples better than one at equal times. */
  process?: GaussianProcessRule;
  /** Its ODE, as a start for a later method. */
  ode?: JudgedOde;
}

/** Checkpoints store these keys, so renaming one needs a migration. */
export interface HandOver {
  /** Networks to train further. */
  fit?: LatentFit;
  /** The settings of a linear model, and the number of samples from which they were found. */
  kept?: { recipe: Hyperparameters; samples: number };
}

/** What a fit has still to do: a search about as long as it has taken so far, or a training of unknown length. */
export type WorkAhead = 'search' | 'training';

/** Where a fit stands in greedy sampling. One that only has to pick the next sample may be rough. */
export interface Round {
  isLast: boolean;
  /** Its networks are already written for this round's basis and samples. */
  previous?: HandOver & { samples: number; choices: Choice[] };
  /** Where an earlier process left off in this round's training. */
  saved?: DescentState;
  /** The fold error that the basis and the noise leave to any model. */
  floor: number;
  /** Hears of a candidate that will do until a better one is found. It is made only if it is wanted. */
  offer?: (make: () => Promise<Candidate>, ahead: WorkAhead) => Promise<void>;
  /** Whether a model of another kind is so far ahead of this candidate that networks would not catch up. */
  isOutdone?: (candidate: Candidate) => Promise<boolean>;
}

export interface Method {
  applies(set: SampleSet, settings: FitSettings): boolean;
  /** How much work its search is, for the progress bar. */
  work(settings: FitSettings, round: Round): PlannedWork;
  /** Its best candidate. `rival` is the best of the methods before it. One that cannot beat that may give only the record of its loss. */
  search(fitting: Fitting, round: Round, rival?: Candidate): Promise<Candidate | Choice[]>;
  /** The parts of its search that other threads can do. */
  jobs: Job<never, unknown>[];
}
