// The model beside the cases and solves that are at hand. The user's solver is never run for them.
import { InputError, messageOf } from '../../config/inputError';
import type { Trajectory } from '../../data/trajectory';
import { locateProblem } from '../../experiment/ownRuns';
import { declareHistories } from '../../experiment/resuming/addedSamples';
import { comparable, initialStateFor, withResults } from '../../experiment/workers/tasks';
import type { Matrix } from '../../numerics/matrix';
import { spreadIndices } from '../../numerics/vector';
import { pointKey, type Point } from '../../parameters/ranges';
import { openProblem } from '../../problems/createProblem';
import type { Problem } from '../../problems/problem';
import { isDriven, type Model } from '../../rom/model';
import { createPredictor } from '../../rom/predict';
import { underHistory } from '../../rom/underHistory';
import { tableDigest, tableOf } from '../../runs/changedData';
import { measuredPoints, severity, type Evidence } from '../../runs/evidence';
import type { RunFolder } from '../../runs/runFolder';
import type { Verdict } from '../../runs/verdict';

/** More cases would crowd a parity plot, and each is read whole. */
const MOST_COMPARED = 24;

/** A prediction at a reference's times. A driven `model` is under the reference's history. */
export interface Compared {
  point: Point;
  model: Model;
  initialState?: Float64Array;
  truth: Trajectory;
  prediction: Matrix;
}

/** Worst first: the measured points, or if there are none, the samples by their errors when left out. */
export function pointsToCompare(evidence: Evidence, { measure, measured }: Verdict): Point[] {
  const ranked = measured
    ? measuredPoints(evidence, measure).filter(
        ({ place, parameters }) => place === 'unseen' || pointKey(parameters) === pointKey(measured.at),
      )
    : evidence.record.samples.map(({ parameters, leftOutError = 0 }) => ({
        parameters,
        error: leftOutError,
      }));
  const sorted = ranked.toSorted((a, b) => severity(b.error) - severity(a.error) || 0);
  return spreadIndices(0, sorted.length - 1, MOST_COMPARED).map((k) => sorted[k].parameters);
}

const isTest = ({ cases }: Problem, point: Point): boolean =>
  !!cases?.test.some((one) => pointKey(one) === pointKey(point));

export class References {
  /** Why some or all of them could not be read. */
  readonly obstacles = new Set<string>();
  /** The inputs that are no longer those that the run was trained on. */
  readonly changed: string[] = [];
  private problem?: Problem;

  /** `configPath` vouches for a run that was trained elsewhere. */
  constructor(run: RunFolder, { record, measurements }: Evidence, configPath?: string) {
    try {
      const { config, folder } = locateProblem(run, configPath, true);
      this.problem = openProblem(config, { folder });
      declareHistories(this.problem, [...record.samples, ...measurements]);
      const present = this.problem.fingerprints?.() ?? {};
      if (record.table !== undefined && record.table !== tableDigest(config, folder))
        this.changed.push(tableOf(config) ?? '');
      for (const [name, digest] of Object.entries(record.inputs))
        if (Object.hasOwn(present, name) && present[name] !== digest) this.changed.push(name);
    } catch (error) {
      this.note(error);
    }
  }

  async compare(stored: Model, point: Point): Promise<Compared | undefined> {
    const { problem } = this;
    if (!problem) return undefined;
    try {
      problem.batch?.readAs(stored.layout);
      const whole = await this.read(problem, point);
      if (!whole) throw InputError.at(undefined, 'The results of some solves are no longer kept.');
      await problem.batch?.loadInitialStates([point]);
      const model = whole.history && isDriven(stored) ? underHistory(stored, whole.history) : stored;
      const truth = withResults(problem, point, comparable(whole, model, point), isTest(problem, point));
      const initialState = initialStateFor(problem, model, point, truth);
      const prediction = createPredictor(model)(point, { initialState, times: truth.times });
      return { point, model, initialState, truth, prediction };
    } catch (error) {
      this.note(error);
      return undefined;
    }
  }

  private async read(problem: Problem, point: Point): Promise<Trajectory | undefined> {
    if (problem.readSolved) return problem.readSolved(point);
    return isTest(problem, point) ? problem.cases?.readTest(point) : problem.solve(point);
  }

  private note(error: unknown): void {
    if (!(error instanceof InputError)) throw error;
    this.obstacles.add(messageOf(error));
  }
}
