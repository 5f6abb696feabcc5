// One training of one candidate, on a fold or on all cases.
import { columnsOf, copy, row, type Matrix } from '../../numerics/matrix';
import { Random } from '../../numerics/random';
import { clamp, maximum, mean, norm, sum } from '../../numerics/vector';
import type { Job } from '../fitting';
import { factorsAt } from './dependence';
import { type DrivenFitting, type Recipe, type Subset } from './fitting';
import { grown } from './growth';
import { lateSignals, startOfNewRecord } from './judging';
import { nonlinearCount, rungOf, type DrivenLibrary } from './library';
import type { FittedSystem, Training } from './objective';
import { refine } from './refine';
import { mustDecay } from './stability';
import { runnerOf } from './starts';

export interface Trial {
  /** What it begins as: a closed form, or a system that was fitted to a fold. */
  from: Recipe | { system: FittedSystem; fold: number };
  /** A larger library to grow into. */
  library?: DrivenLibrary;
  subset: Subset;
  /** As in `lossOf`, and the fold error that no model is rid of. */
  noise: number;
  floor: number;
  /** The share of a whole training that it gets. */
  effort: number;
}

export interface TrialResult {
  system?: FittedSystem;
  /** On what its fold leaves out. */
  losses: number[];
  /** See `lateSignals`. */
  late?: Matrix;
}

/** Of the progress bar's steps, what one trial takes. */
export const TRIAL_STEPS = 40;
/** Against the logarithm of the error, this is a prior on the weights that gives way as the fit gets closer. */
const DECAY = 5e-3;
const ITERATIONS = { linear: 250, polynomial: 300, network: 500 };
/** The work that a trial may take on 1000 steps, in about microseconds. It grows with this power of the steps. */
const [USUAL_WORK, WORK_GROWTH] = [7e6, 0.3];
const FEWEST_ITERATIONS = 20;
/** A polynomial must stay within this many times its usual states while the cases are repeated this often, or for so many steps. */
const [ENDURED_REACH, ENDURED_REPEATS, ENDURED_STEPS] = [3, 100, 50_000];

/** By a count of the work and not by the clock, so that the model is the same on any machine. */
function iterationsFor(library: DrivenLibrary, { records, spans }: Training): number {
  const steps = sum(spans.map(({ record, first, end }) => (end - first) * records[record].substeps));
  const each = steps * (2 + (library.states * (library.states + 4 * nonlinearCount(library))) / 150);
  return Math.ceil(
    clamp(
      (USUAL_WORK * (steps / 1000) ** WORK_GROWTH) / each,
      FEWEST_ITERATIONS,
      ITERATIONS[rungOf(library)],
    ),
  );
}

function endures(system: FittedSystem, { records, spans, ranges, hasCommonStart }: Training): boolean {
  const [{ record }, size] = [spans[0], system.library.states];
  const own = records[record];
  const run = runnerOf(system, factorsAt(system.dependence, ranges, own.position), own, own.signals.rows);
  let start = row(hasCommonStart ? system.start : system.starts, hasCommonStart ? 0 : record);
  let usual: number | undefined;
  for (let k = 0; k < Math.min(ENDURED_REPEATS, ENDURED_STEPS / own.signals.rows); k++) {
    const terms = run(start);
    const reach = maximum(
      columnsOf(terms)
        .slice(0, size)
        .map((values) => maximum(values.map(Math.abs))),
    );
    // A state of the closed form spreads by 1.
    if (!(reach <= ENDURED_REACH * (usual ??= Math.max(reach, 2)))) return false;
    start = row(terms, terms.rows - 1).slice(0, size);
  }
  return true;
}

/** A fold's system, with starts for the records that it has not seen. */
function withAllStarts(fitting: DrivenFitting, system: FittedSystem, fold: number): FittedSystem {
  const [{ spans, ranges, hasCommonStart }, starts] = [fitting.training(fold), copy(system.starts)];
  fitting.records.forEach((own, k) => {
    if (hasCommonStart || spans.some(({ record }) => record === k)) return;
    row(starts, k).set(
      startOfNewRecord(system, factorsAt(system.dependence, ranges, own.position), own, 'signals'),
    );
  });
  return { ...system, starts };
}

export const runTrial: Job<Trial, TrialResult, DrivenFitting> = {
  name: 'driven trial',
  async run(fitting, { from, library, subset, noise, floor, effort }): Promise<TrialResult> {
    const base =
      'system' in from ? withAllStarts(fitting, from.system, from.fold) : fitting.closedForm(from, subset);
    if (!base) return { losses: [Infinity] };
    const first = library
      ? grown(base, library, new Random(fitting.settings.networks.seed, `units ${subset}`))
      : base;
    const training = fitting.training(subset);
    const iterations = Math.ceil(effort * iterationsFor(first.library, training));
    const pace = norm(columnsOf(first.rates)[0].subarray(0, first.rates.rows / first.start.rows));
    const activity = {
      doing: 'driven',
      rung: rungOf(first.library),
      isFinal: subset === 'all' && effort === 1,
    } as const;
    const steps = effort * TRIAL_STEPS;
    let left = steps;
    const settings = {
      iterations,
      decay: DECAY,
      floor: floor ** 2,
      noise: mean(training.spans.map(({ record }) => noise / training.records[record].scale ** 2)),
      pace,
    };
    const system = await refine(first, training, settings, () => {
      left -= steps / iterations;
      return fitting.progress.option(activity, steps / iterations);
    });
    fitting.progress.advance(left);
    if (!mustDecay(system) && !endures(system, training)) return { losses: [Infinity] };
    if (subset === 'all') return { system, losses: [] };
    return {
      system,
      losses: fitting.losses(system, subset, noise),
      late: lateSignals(system, training, fitting.long),
    };
  },
};
