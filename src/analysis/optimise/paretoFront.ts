// The trade-off between two goals: the designs at which neither can be bettered without worsening the other.
import { InputError } from '../../config/inputError';
import { formatPoint } from '../../config/wording';
import { gatheredWarnings } from '../../messages/predictions';
import { median } from '../../numerics/statistics';
import { allFinite } from '../../numerics/vector';
import { caveatsOf } from '../../outputs/notes';
import { byName } from '../../outputs/readOutputs';
import type { Point } from '../../parameters/ranges';
import { appraise } from '../../rom/assess';
import { scalarRangeReader, scalarReader, type Interval, type ModelWithOutputs } from '../outputs/surrogate';
import { findFront, kneeOf, type Design } from '../search/front';
import { Pacer, type Work } from '../search/pacer';
import { parseLimit, type Limit } from './limits';
import { marginWarnings, scanRanges, unmetLimits, type Objective } from './optimise';

const MOST_OTHERS = 400;

export const CHECK_NEEDS_ONE_GOAL =
  'only one design can be checked. Choose a point of the front, and make one of the two goals a limit.';

/** Two names in all. Wherever an output is named, a numeric parameter may be. */
export interface Goals {
  minimise?: string | string[];
  maximise?: string | string[];
  limits?: string[];
}

export interface FrontPoint {
  parameters: Point;
  /** Of the two objectives. */
  values: number[];
  /** Every output that is a number. */
  outputs: Record<string, number>;
  outputRanges: Record<string, Interval>;
}

export interface ParetoFront {
  objectives: Objective[];
  limits: Limit[];
  /** From the best in the first objective to the best in the second. It has one point if they do not conflict. */
  front: FrontPoint[];
  /** The index of the point that is nearest to the best of both. */
  knee: number;
  /** The objectives at points across the ranges that keep the limits. */
  others: number[][];
  warnings: string[];
}

export function objectivesOf({ minimise = [], maximise = [] }: Goals): Objective[] {
  return [
    ...[minimise].flat().map((name): Objective => ({ name, sense: 'least' })),
    ...[maximise].flat().map((name): Objective => ({ name, sense: 'greatest' })),
  ];
}

function frontWarnings(objectives: Objective[], limits: Limit[], front: FrontPoint[]): string[] {
  const worstRanges = limits.flatMap(({ name }): [string, Interval][] => {
    if (!Object.hasOwn(front[0].outputRanges, name)) return [];
    const ranges = front.map(({ outputRanges }) => outputRanges[name]);
    return [
      [
        name,
        { low: Math.min(...ranges.map(({ low }) => low)), high: Math.max(...ranges.map(({ high }) => high)) },
      ],
    ];
  });
  const blurred = objectives.filter(({ name }, k) => {
    if (front.length === 1 || !Object.hasOwn(front[0].outputRanges, name)) return false;
    const error = median(
      front.map(({ outputRanges }) => (outputRanges[name].high - outputRanges[name].low) / 2),
    );
    return Math.abs(front[0].values[k] - front[front.length - 1].values[k]) < error;
  });
  return [
    ...marginWarnings(limits, Object.fromEntries(worstRanges)),
    ...blurred.map(
      ({ name }) =>
        `${name} changes along the front by less than the model's error, so there may be no trade-off.`,
    ),
  ];
}

export async function paretoFront(
  surrogate: ModelWithOutputs,
  goals: Goals,
  work: Work = {},
): Promise<ParetoFront> {
  const [objectives, limits, pacer] = [
    objectivesOf(goals),
    (goals.limits ?? []).map(parseLimit),
    new Pacer(work),
  ];
  if (objectives.length !== 2 || objectives[0].name === objectives[1].name)
    throw InputError.at(
      undefined,
      'a trade-off is between two different outputs. Make any further goal a limit.',
    );
  pacer.begin('scanning the ranges', 0.15);
  const { read, pointOf, positions, scanned, rate } = await scanRanges(surrogate, objectives, limits, pacer);
  // A threshold that is never crossed has no place on a front.
  const design = (position: number[], values: number[]): Design => ({
    position,
    ...rate(allFinite(values.slice(0, 2)) ? values : values.map(() => NaN)),
  });
  const scan = positions.map((position, n) => design(position, scanned[n]));
  const designs = await findFront(scan, (position) => design(position, read(pointOf(position))), pacer);
  const points = designs.map(({ position }) => pointOf(position));
  if (designs[0].excess === Infinity)
    throw InputError.at(
      undefined,
      `${objectives.map(({ name }) => name).join(' and ')} are nowhere both finite, as at ${formatPoint(points[0])}.`,
    );
  if (designs[0].excess > 0) throw unmetLimits(limits, read(points[0]).slice(2), points[0]);

  pacer.begin("estimating the model's error", 1);
  const scalars = surrogate.outputs.filter(({ time }) => time !== undefined);
  const [outputsAt, rangesAt] = [scalarReader(surrogate, scalars), scalarRangeReader(surrogate, scalars)];
  const front = await pacer.map(points, (parameters): FrontPoint => ({
    parameters,
    values: read(parameters).slice(0, 2),
    outputs: byName(scalars, outputsAt(parameters)),
    outputRanges: byName(scalars, rangesAt(parameters)),
  }));
  const allowed = scanned.filter((_, n) => scan[n].excess === 0).map((values) => values.slice(0, 2));
  return {
    objectives,
    limits,
    front,
    knee: kneeOf(designs),
    // The start of a Halton sequence is spread evenly, and every third point of it is not.
    others: allowed.slice(0, MOST_OTHERS),
    warnings: [
      ...gatheredWarnings(points.map((point) => ({ ...appraise(surrogate.model, point), point }))),
      ...caveatsOf(scalars),
      ...frontWarnings(objectives, limits, front),
    ],
  };
}

/** The front as rows of a spreadsheet, with a header. Each output has the ends of its range beside it. */
export function frontRows({ front }: Pick<ParetoFront, 'front'>): (string | number)[][] {
  const [parameters, outputs] = [Object.keys(front[0].parameters), Object.keys(front[0].outputs)];
  return [
    [...parameters, ...outputs.flatMap((name) => [name, `${name} low`, `${name} high`])],
    ...front.map((point) => [
      ...parameters.map((name) => point.parameters[name]),
      ...outputs.flatMap((name) => [
        point.outputs[name],
        point.outputRanges[name].low,
        point.outputRanges[name].high,
      ]),
    ]),
  ];
}
