import { valueComplaint } from '../../config/categories';
import { configDifferences } from '../../config/configDifferences';
import { axisValues, candidatePoints, gapBetween, placeOf } from '../../config/parameterSpace';
import type { Config, Point } from '../../config/schema';
import { maximum, mean, minimumBy } from '../../numerics/vector';
import type { Measure } from '../../rom/measure';
import { readKnownErrors } from '../../runs/knownErrors';
import { figuresAt, type KnownErrors, type PointFigures } from '../../runs/pointFigures';
import type { Sample } from '../../runs/records';
import type { RunFolder } from '../../runs/runFolder';

export type ErrorKind = 'measured' | 'estimated';

/** The error along one parameter, taken over all values of the others. */
export interface ErrorProfile {
  kind: ErrorKind;
  /** Places on the parameter's axis. */
  values: number[];
  /** Their names, if they are categories. */
  categories?: string[];
  worst: number[];
  mean: number[];
  peak: { parameters: Point; error: number };
}

/** A finished run's errors, arranged for the editor. */
export class RunErrors {
  readonly config: Config;
  readonly samples: Sample[];
  private readonly known: KnownErrors;
  private readonly grid: { parameters: Point; error: number }[];

  constructor(run: RunFolder) {
    this.config = run.readConfig();
    this.samples = run.readRecord().samples;
    this.known = readKnownErrors(run);
    const errors = this.known.measured?.errors ?? this.known.estimates?.map(({ error }) => error);
    if (!errors) throw new Error('The run has no estimates.');
    this.grid = candidatePoints(this.config.parameters).map((parameters, k) => ({
      parameters,
      error: errors[k],
    }));
  }

  get measure(): Measure {
    return this.known.measure;
  }

  get largestOnGrid(): number {
    return maximum(this.grid.map(({ error }) => error));
  }

  get byField(): KnownErrors['byField'] {
    return this.known.byField;
  }

  /** Undefined for a parameter that the run did not vary. */
  profile(name: string): ErrorProfile | undefined {
    if (!Object.hasOwn(this.config.parameters, name)) return undefined;
    const span = this.config.parameters[name];
    const values = axisValues(span);
    const groups = new Map(values.map((value) => [value, [] as number[]]));
    for (const { parameters, error } of this.grid) groups.get(placeOf(span, parameters[name]))?.push(error);
    return {
      kind: this.known.measured ? 'measured' : 'estimated',
      values,
      categories: span.values,
      worst: [...groups.values()].map(maximum),
      mean: [...groups.values()].map(mean),
      peak: minimumBy(this.grid, ({ error }) => -error),
    };
  }

  /** The worst of an evaluation that covers only some points, such as the test cases. */
  get worstScattered(): { parameters: Point; error: number; count: number } | undefined {
    const { scattered, largest } = this.known;
    return scattered.length > 0 && largest?.against !== 'training cases'
      ? { ...minimumBy(scattered, ({ error }) => -error), count: scattered.length }
      : undefined;
  }

  /** Whether the point gives a value for exactly the run's parameters. */
  fits(point: Point): boolean {
    const names = Object.keys(this.config.parameters);
    return (
      Object.keys(point).length === names.length &&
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

  /** The settings that differ from the run's. Probes do not change a model. */
  changedKeys(current: Config): string[] {
    return configDifferences([this.config, current])
      .map(({ key }) => key)
      .filter((key) => key !== 'probes');
  }
}
