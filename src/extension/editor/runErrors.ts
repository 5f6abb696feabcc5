import { valueComplaint } from '../../config/categories';
import type { Config } from '../../config/schema';
import type { Measure } from '../../data/errorMeasures';
import { gapBetween, parametersOnly, type Point } from '../../parameters/ranges';
import { errorProfiles, type ErrorProfile } from '../../runs/errorProfile';
import { readKnownErrors } from '../../runs/knownErrors';
import { figuresAt, type KnownErrors, type PointFigures } from '../../runs/pointFigures';
import type { Sample } from '../../runs/records';
import type { RunFolder } from '../../runs/runFolder';

/** A run's errors, arranged for the editor. */
export class RunErrors {
  readonly config: Config;
  /** Those that the model has seen. */
  readonly samples: Sample[];
  private readonly known: KnownErrors;
  private readonly profiles: Map<string, ErrorProfile>;

  constructor(run: RunFolder) {
    this.config = run.readConfig();
    const { samples, provisional } = run.readRecord();
    this.samples = samples.slice(0, provisional?.samples);
    this.known = readKnownErrors(run);
    if (!this.known.estimates) throw new Error('The run has no estimates.');
    this.profiles = errorProfiles(this.known);
  }

  get measure(): Measure {
    return this.known.measure;
  }

  get verdict(): KnownErrors['verdict'] {
    return this.known.verdict;
  }

  get isMeasuredOnGrid(): boolean {
    return !!this.known.measured;
  }

  /** Undefined for a parameter that the run did not vary. */
  profile(name: string): ErrorProfile | undefined {
    return this.profiles.get(name);
  }

  /** Whether the point gives a value for exactly the run's parameters. */
  fits(point: Point): boolean {
    const names = Object.keys(this.config.parameters);
    return (
      Object.keys(parametersOnly(point)).length === names.length &&
      names.every((name) => !valueComplaint(name, this.config.parameters[name], point[name]))
    );
  }

  at(point: Point): PointFigures {
    return figuresAt(this.known, point);
  }

  /** The indices of the samples, nearest first. */
  samplesByDistance(point: Point): number[] {
    const { parameters: ranges } = this.config;
    const gaps = this.samples.map(({ parameters }) => gapBetween(ranges, parameters, point));
    return [...gaps.keys()].sort((i, j) => gaps[i] - gaps[j]);
  }
}
