import { configDifferences } from '../../config/configDifferences';
import {
  axisValues,
  candidateIndex,
  namesOutsideRange,
  pointKey,
  unitCoordinates,
} from '../../config/parameterSpace';
import type { Config, Point } from '../../config/schema';
import { distance, maximum, mean, minimumBy } from '../../numerics/vector';
import type { Estimate, Measurement, Sample } from '../../runs/records';
import type { RunFolder } from '../../runs/runFolder';

export type ErrorKind = 'measured' | 'estimated';

/** The error along one parameter, taken over all values of the others. */
export interface ErrorProfile {
  kind: ErrorKind;
  values: number[];
  worst: number[];
  mean: number[];
  peak: { parameters: Point; error: number };
}

export interface PointError {
  kind: ErrorKind;
  error: number;
  range?: [low: number, high: number];
  /** The candidate that the figure belongs to, when the point itself has none. */
  nearestCandidate?: Point;
}

/** A finished run's errors, arranged for the editor. */
export class RunErrors {
  readonly config: Config;
  readonly samples: Sample[];
  private readonly estimates: Estimate[];
  private readonly measuredGrid?: Measurement[];
  private readonly measuredPoints: Measurement[];
  private readonly estimatedProbes: Estimate[];

  constructor(run: RunFolder) {
    const [estimates, evaluation] = [run.read('estimates'), run.read('evaluation')];
    if (!estimates) throw new Error('The run has no estimates.');
    this.config = run.readConfig();
    this.samples = run.readRecord().samples;
    this.estimates = estimates.points;
    this.estimatedProbes = estimates.probes;
    this.measuredGrid = evaluation?.points;
    this.measuredPoints = [...(evaluation?.probes ?? []), ...(run.read('measurements') ?? [])];
  }

  /** Undefined for a parameter that the run did not vary. */
  profile(name: string): ErrorProfile | undefined {
    if (!Object.hasOwn(this.config.parameters, name)) return undefined;
    const points: { parameters: Point; error: number }[] = this.measuredGrid ?? this.estimates;
    const values = axisValues(this.config.parameters[name]);
    const groups = new Map(values.map((value) => [value, [] as number[]]));
    for (const { parameters, error } of points) groups.get(parameters[name])?.push(error);
    return {
      kind: this.measuredGrid ? 'measured' : 'estimated',
      values,
      worst: [...groups.values()].map(maximum),
      mean: [...groups.values()].map(mean),
      peak: minimumBy(points, ({ error }) => -error),
    };
  }

  /** Whether the point gives a number for exactly the run's parameters. */
  fits(point: Point): boolean {
    const names = Object.keys(this.config.parameters);
    return (
      Object.keys(point).length === names.length && names.every((name) => typeof point[name] === 'number')
    );
  }

  /** The best figure known for a point that fits. Undefined outside the trained range, unless it was scored there. */
  at(point: Point): PointError | undefined {
    const isHere = ({ parameters }: { parameters: Point }): boolean =>
      pointKey(parameters) === pointKey(point);
    const { index, isExact } = candidateIndex(this.config.parameters, point);
    const measured = this.measuredPoints.find(isHere) ?? (isExact ? this.measuredGrid?.[index] : undefined);
    if (measured) return { kind: 'measured', error: measured.error };
    const own = this.estimatedProbes.find(isHere) ?? (isExact ? this.estimates[index] : undefined);
    if (!own && namesOutsideRange(this.config.parameters, point).length > 0) return undefined;
    const { error, low, high, parameters } = own ?? this.estimates[index];
    return { kind: 'estimated', error, range: [low, high], nearestCandidate: own ? undefined : parameters };
  }

  /** The indices of the samples, nearest first. */
  samplesByDistance(point: Point): number[] {
    const { parameters: ranges } = this.config;
    const gaps = this.samples.map(({ parameters }) =>
      distance(unitCoordinates(ranges, parameters), unitCoordinates(ranges, point)),
    );
    return [...gaps.keys()].sort((i, j) => gaps[i] - gaps[j]);
  }

  /** The settings that differ from the run's. Probes do not change a model. */
  changedKeys(current: Config): string[] {
    return configDifferences([this.config, current])
      .map(({ key }) => key)
      .filter((key) => key !== 'probes');
  }
}
