// The parameters at which an output is least or greatest, under limits on others.
import { InputError } from '../../config/inputError';
import { formatNumber, formatPoint } from '../../config/wording';
import { assess, type Assessment } from '../../messages/predictions';
import { clamp, sum } from '../../numerics/vector';
import { caveatsOf } from '../../outputs/notes';
import { rangeReader, type OutputRange } from '../../outputs/outputRanges';
import { byName, outputReader, type OutputValue } from '../../outputs/readOutputs';
import type { Point } from '../../parameters/ranges';
import { planeThrough, type Plane } from '../outputs/across';
import { scalarNamed, scalarReader, type ModelWithOutputs } from '../outputs/surrogate';
import { evolve, type Candidate } from '../search/evolution';
import { haltonPoints } from '../search/halton';
import { Pacer, type Work } from '../search/pacer';
import { pointAt, searchRanges } from '../search/unitBox';
import { statisticsOf } from '../sweep/statistics';
import { excessOver, formatLimit, parseLimit, type Limit } from './limits';

/** The scan only seeds the evolution. More points find a narrower peak, and each costs a prediction. */
const SCANNED_PER_PARAMETER = 200;

/** In spreads: what the infinite time of a threshold that is never crossed counts as. */
const NEVER = 1e9;

export const NO_VALUES =
  'The outputs have no value at any point: the ODE diverged, or an expression is not defined.';

/** Give one of the first two. Wherever an output is named, a numeric parameter may be. */
export interface Goal {
  minimise?: string;
  maximise?: string;
  /** Each like "peak<=900". */
  limits?: string[];
  /** The parameters of the result's plane. The default is the first two, and with none it costs nothing. */
  axes?: string[];
}

export interface Objective {
  name: string;
  sense: 'least' | 'greatest';
}

export interface Optimum extends Assessment {
  parameters: Point;
  /** Every output there, with its error range. */
  outputs: Record<string, OutputValue>;
  outputRanges: Record<string, OutputRange>;
  limits: Limit[];
  /** What is optimised and what is limited, on a plane through the optimum. */
  plane: Plane;
}

export interface CheckedOptimum extends Optimum {
  /** The outputs in the solver's own solution, at the model's times. One that lies past the last is left out. */
  solved?: Record<string, OutputValue>;
  /** The field's error against that solution, and whether it breaks a limit or belies what was optimised. A warning says how. */
  measuredError?: number;
  isRefuted?: boolean;
}

/** Gives the outputs or parameters of these names at a point. */
export function namedReader(surrogate: ModelWithOutputs, names: string[]): (point: Point) => number[] {
  const numeric = Object.entries(surrogate.model.ranges).flatMap(([name, { values }]) =>
    values ? [] : name,
  );
  const isOutput = (name: string): boolean =>
    !numeric.includes(name) || surrogate.outputs.some((output) => output.name === name);
  const wanted = [...new Set(names.filter(isOutput))];
  const read = scalarReader(
    surrogate,
    wanted.map((name) => scalarNamed(surrogate, name, undefined, numeric)),
  );
  return (point) => {
    const values = read(point);
    return names.map((name) => (wanted.includes(name) ? values[wanted.indexOf(name)] : Number(point[name])));
  };
}

export function unmetLimits(limits: Limit[], values: number[], point: Point): InputError {
  const nearest = new Set(limits.map(({ name }, k) => `${name} = ${formatNumber(values[k], 6)}`));
  return InputError.at(
    undefined,
    `the ${limits.length > 1 ? 'limits' : 'limit'} ${limits.map(formatLimit).join(' and ')} cannot be met${limits.length > 1 ? ' together' : ''} within the ranges. The nearest is ${[...nearest].join(' and ')}, at ${formatPoint(point)}.`,
  );
}

/** A limit that binds is met by the model's value, and so by only half of the output's range. */
export function marginWarnings(limits: Limit[], ranges: Record<string, OutputRange>): string[] {
  return limits.flatMap((limit) => {
    const end = limit.relation === '<=' ? 'high' : 'low';
    const worst = Object.hasOwn(ranges, limit.name) ? Number(ranges[limit.name][end]) : limit.value;
    return excessOver(limit, worst) > 0
      ? `the true ${limit.name} may be as ${end} as ${formatNumber(worst, 6)}, which breaks ${formatLimit(limit)}. For a margin, tighten the limit by ${formatNumber(excessOver(limit, worst), 2)}.`
      : [];
  });
}

interface Scan {
  /** Gives the objectives and then the limited outputs. */
  read: (point: Point) => number[];
  pointOf: (position: number[]) => Point;
  positions: number[][];
  /** What `read` gives at each of the positions. */
  scanned: number[][];
  /** From such values, in units of their spread over the scan. */
  rate: (values: number[]) => { costs: number[]; excess: number };
}

export async function scanRanges(
  surrogate: ModelWithOutputs,
  objectives: Objective[],
  limits: Limit[],
  pacer: Pacer,
): Promise<Scan> {
  const names = [...objectives, ...limits].map(({ name }) => name);
  const [read, ranges] = [namedReader(surrogate, names), searchRanges(surrogate.model)];
  const dimensions = Object.keys(ranges).length;
  const pointOf = (position: number[]): Point => pointAt(ranges, position);
  const positions = haltonPoints(SCANNED_PER_PARAMETER * dimensions || 1, dimensions);
  const scanned = await pacer.map(positions, (position) => read(pointOf(position)));
  if (scanned.every((values) => values.includes(NaN))) throw new Error(NO_VALUES);
  const spreads = names.map((_, k) => statisticsOf(scanned.map((values) => values[k])).deviation || 1);
  const inSpreads = (amount: number, k: number): number =>
    Number.isFinite(amount) ? amount / spreads[k] : clamp(amount, -NEVER, NEVER);
  const first = objectives.length;
  const rate: Scan['rate'] = (values) =>
    values.includes(NaN)
      ? { costs: objectives.map(() => Infinity), excess: Infinity }
      : {
          costs: objectives.map(({ sense }, k) => inSpreads(sense === 'least' ? values[k] : -values[k], k)),
          excess: sum(limits.map((limit, k) => inSpreads(excessOver(limit, values[first + k]), first + k))),
        };
  return { read, pointOf, positions, scanned, rate };
}

export async function optimise(surrogate: ModelWithOutputs, goal: Goal, work: Work = {}): Promise<Optimum> {
  const [{ model, outputs }, pacer] = [surrogate, new Pacer(work)];
  const objective = goal.minimise ?? goal.maximise;
  if (objective === undefined || (goal.minimise !== undefined && goal.maximise !== undefined))
    throw InputError.at(undefined, 'name one output, either to minimise or to maximise.');
  const limits = (goal.limits ?? []).map(parseLimit);
  const names = [objective, ...limits.map(({ name }) => name)];

  pacer.begin('scanning the ranges', 0.3);
  const sense = goal.minimise === undefined ? 'greatest' : 'least';
  const { read, pointOf, positions, scanned, rate } = await scanRanges(
    surrogate,
    [{ name: objective, sense }],
    limits,
    pacer,
  );
  const candidate = (position: number[], values: number[]): Candidate => {
    const { costs, excess } = rate(values);
    return { position, cost: costs[0], excess };
  };
  pacer.begin('searching', 0.85);
  const best = await evolve(
    positions.map((position, n) => candidate(position, scanned[n])),
    (position) => candidate(position, read(pointOf(position))),
    pacer,
  );
  const parameters = pointOf(best.position);
  if (best.excess > 0) throw unmetLimits(limits, read(parameters).slice(1), parameters);

  pacer.begin('mapping', 1);
  const start = surrogate.startAt(parameters);
  const outputRanges = byName(outputs, rangeReader(model, outputs)(parameters, start));
  const { estimate, warnings } = assess(model, parameters);
  return {
    parameters,
    outputs: byName(outputs, outputReader(model, outputs)(parameters, start)),
    outputRanges,
    estimate,
    warnings: [
      ...warnings,
      ...caveatsOf(outputs.filter(({ name }) => names.includes(name))),
      ...marginWarnings(limits, outputRanges),
    ],
    limits,
    plane: await planeThrough(surrogate, { through: parameters, axes: goal.axes }, names, read, pacer),
  };
}
