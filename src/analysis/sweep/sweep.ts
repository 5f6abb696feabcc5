// How the outputs vary over the parameters, and which parameter causes that.
import { InputError } from '../../config/inputError';
import { plural } from '../../config/wording';
import { gatheredWarnings } from '../../messages/predictions';
import { median, rankCorrelation } from '../../numerics/statistics';
import { range, spreadIndices } from '../../numerics/vector';
import { caveatsOf } from '../../outputs/notes';
import { byName } from '../../outputs/readOutputs';
import { placeOf, type ParameterRanges, type Point } from '../../parameters/ranges';
import { appraise } from '../../rom/assess';
import { parseLimit, type Limit } from '../optimise/limits';
import { namedReader, NO_VALUES } from '../optimise/optimise';
import { NEEDS_SPACE, NEEDS_TIME, NO_OUTPUTS } from '../outputs/advice';
import { scalarRangeReader, scalarReader, type ModelWithOutputs } from '../outputs/surrogate';
import { haltonPoints } from '../search/halton';
import { Pacer, type Work } from '../search/pacer';
import { chancesOf, type Chance, type LimitedValues } from './chances';
import { quickReader } from './quickReader';
import { MAX_SAMPLES, MIN_SAMPLES, USUAL_SAMPLES } from './sampleCounts';
import { asDistributed, isWithinRanges, likeTable, tailWarnings } from './scatter';
import { sobolIndices } from './sobol';
import { statisticsOf, type Statistics } from './statistics';

/** More pairs of points than this would not change a digit of the indices that is shown. */
const MAX_PAIRS = 16_384;
/** Past this many samples, a polynomial may stand in for the model. */
const MOST_EXACT = 4096;
/** With fewer, the indices may be off by more than a few hundredths. */
const ENOUGH_FOR_INDICES = 512;
/** The model's own error is looked at in so many points, and its warnings in so many. */
const [ERROR_POINTS, ASSESSED_POINTS] = [7, 256];

export interface SweepOptions {
  /** How many points to spread over the ranges. The indices take half as many again for each parameter. */
  samples?: number;
  /** The points themselves. `samples` then serves the indices alone. */
  points?: Point[];
  /** By parameter, each like "normal(100, 5%)". One that is left out is even over its range. */
  distributions?: Record<string, string | number>;
  /** Each like "peak<=900", for the chance that it is broken. */
  limits?: string[];
  /** Ask the model itself at every point, however many there are. */
  exact?: boolean;
}

export interface SweptOutput extends Statistics {
  /** The model's own error: the half width of the output's range, at a typical point. */
  error: number;
  /** Sobol indices, by parameter. */
  first: Record<string, number>;
  total: Record<string, number>;
}

export interface Sweep {
  outputs: Record<string, SweptOutput>;
  chances: Chance[];
  warnings: string[];
  /** The points, and by name each output's value at them. It is NaN where the model diverged. */
  table: { points: Point[]; values: Record<string, number[]> };
}

function dependenceWarnings(ranges: ParameterRanges, points: Point[]): string[] {
  const names = Object.keys(ranges);
  const columns = names.map((name) => points.map((point) => placeOf(ranges[name], point[name])));
  // Three standard errors of a correlation that is there by chance, and no less than would matter.
  const notable = Math.min(Math.max(3 / Math.sqrt(points.length), 0.2), 0.99);
  return names.flatMap((name, j) =>
    range(j)
      .filter((k) => Math.abs(rankCorrelation(columns[j], columns[k])) > notable)
      .map(
        (k) =>
          `${names[k]} and ${name} go together in the table, but the indices take them to be independent.`,
      ),
  );
}

/** What each limit bounds at the points, which is a swept output or a numeric parameter. */
function limitedValues(
  surrogate: ModelWithOutputs,
  limits: Limit[],
  { points, values }: Sweep['table'],
): LimitedValues[] {
  return limits.map((limit) => {
    const own = Object.hasOwn(values, limit.name)
      ? values[limit.name]
      : points.map((point) => Number(point[limit.name]));
    const read = scalarRangeReader(
      surrogate,
      surrogate.outputs.filter(({ name }) => name === limit.name),
    );
    return { limit, values: own, rangeAt: (n) => read(points[n]).at(0) ?? { low: own[n], high: own[n] } };
  });
}

function gapWarnings(name: string, values: number[]): string[] {
  const gaps = {
    'is never reached': values.filter((value) => Math.abs(value) === Infinity),
    'has no value': values.filter(Number.isNaN),
  };
  return Object.entries(gaps).flatMap(([gap, { length }]) =>
    length > 0
      ? `output "${name}" ${gap} at ${plural(length, 'point')}, which its statistics leave out.`
      : [],
  );
}

export async function sweep(
  surrogate: ModelWithOutputs,
  options: SweepOptions = {},
  work: Work = {},
): Promise<Sweep> {
  const [{ model, outputs }, { samples = USUAL_SAMPLES, points: given }] = [surrogate, options];
  const scalars = outputs.filter(({ time }) => time !== undefined);
  if (outputs.length === 0) throw InputError.at(undefined, NO_OUTPUTS);
  if (scalars.length === 0)
    throw InputError.at(
      undefined,
      outputs.every(({ distances }) => distances)
        ? `every output is a profile. ${NEEDS_SPACE}`
        : `every output is a curve. ${NEEDS_TIME}`,
    );
  if (!Number.isInteger(samples) || samples < MIN_SAMPLES || samples > MAX_SAMPLES)
    throw InputError.at(
      undefined,
      `a sweep takes from ${MIN_SAMPLES} to ${MAX_SAMPLES} samples, not ${samples}.`,
    );
  if (given?.length === 0) throw InputError.at(undefined, 'there are no points to sweep.');
  const [{ distributions = {} }, limits] = [options, (options.limits ?? []).map(parseLimit)];
  if (given && Object.keys(distributions).length > 0)
    throw InputError.at(undefined, 'give either a table of points or distributions, not both.');
  // This refuses an unknown name before the work begins.
  namedReader(
    surrogate,
    limits.map(({ name }) => name),
  );

  const [names, pacer] = [Object.keys(model.ranges), new Pacer(work)];
  const toPoint = given ? likeTable(model.ranges, given) : asDistributed(model.ranges, distributions);
  // Each point of a box with twice the dimensions is a pair of independent points.
  const pairs = haltonPoints(Math.ceil(samples / 2), 2 * names.length);
  const [a, b] = [0, names.length].map((first) =>
    pairs.map((pair) => toPoint(pair.slice(first, first + names.length))),
  );
  const paired = Math.min(a.length, MAX_PAIRS);
  const mixed = names.map((name) => a.slice(0, paired).map((point, n) => ({ ...point, [name]: b[n][name] })));
  const points = given ?? [...a, ...b].slice(0, samples);
  // The first Halton points are already spread evenly, and a stride through them would skip whole bands.
  const some = (count: number): Point[] =>
    given ? spreadIndices(0, given.length - 1, count).map((n) => given[n]) : points.slice(0, count);

  pacer.begin("estimating the model's error", 0.05);
  const ranges = await pacer.map(some(ERROR_POINTS), scalarRangeReader(surrogate, scalars));
  const errors = scalars.map((_, k) =>
    median(ranges.map((all) => (all[k].high - all[k].low) / 2).map((half) => (half >= 0 ? half : Infinity))),
  );
  const read =
    points.length > MOST_EXACT && !options.exact
      ? await quickReader(surrogate, scalars, errors, pacer)
      : scalarReader(surrogate, scalars);
  pacer.begin('sweeping', 1);
  const sets = [a, b, ...mixed, given ?? []];
  const rows = await pacer.map(sets.flat(), read);
  let end = 0;
  const bySet = sets.map(({ length }) => rows.slice(end, (end += length)));
  const results = given ? bySet[sets.length - 1] : rows.slice(0, samples);
  const sound = results.filter((cells) => !cells.every(Number.isNaN));
  if (sound.length === 0) throw new Error(NO_VALUES);

  const values = scalars.map((_, k) => results.map((cells) => cells[k]));
  const swept = scalars.map((_, k): SweptOutput => {
    const [ofA, ofB, ...ofMixed] = bySet.slice(0, -1).map((set) => set.map((cells) => cells[k]));
    const indices = ofMixed.map((one) => sobolIndices(ofA, ofB, one));
    const [first, total] = (['first', 'total'] as const).map((kind) =>
      Object.fromEntries(names.map((name, j) => [name, indices[j][kind]])),
    );
    return { ...statisticsOf(values[k]), error: errors[k], first, total };
  });

  const warnings = [
    ...caveatsOf(scalars),
    ...gatheredWarnings(
      (given ?? some(ASSESSED_POINTS).filter((point) => isWithinRanges(model.ranges, point))).map(
        (point) => ({ ...appraise(model, point), point }),
      ),
      !!given,
    ),
    ...(given ? dependenceWarnings(model.ranges, given) : tailWarnings(model.ranges, points)),
    ...scalars.flatMap(({ name }, k) =>
      gapWarnings(
        name,
        sound.map((cells) => cells[k]),
      ),
    ),
    ...scalars
      .filter((_, k) => swept[k].error > swept[k].deviation && sound.length > 1)
      .map(
        ({ name }) => `output "${name}" varies by less than the model's error, so its indices mean little.`,
      ),
  ];
  if (sound.length < points.length)
    warnings.push(
      `the model gives no value at ${plural(points.length - sound.length, 'point')}, as where its ODE diverges. They are left out.`,
    );
  if (samples < ENOUGH_FOR_INDICES)
    warnings.push(`the indices are rough with under ${ENOUGH_FOR_INDICES} samples.`);
  const table = { points, values: byName(scalars, values) };
  const chances = chancesOf(limitedValues(surrogate, limits, table), !given);
  return { outputs: byName(scalars, swept), chances, warnings, table };
}

/** The results as rows of a spreadsheet, with a header. */
export function sweepRows({ table: { points, values } }: Sweep): (string | number)[][] {
  const [names, columns] = [Object.keys(points[0]), Object.values(values)];
  return [
    [...names, ...Object.keys(values)],
    ...points.map((point, n) => [...names.map((name) => point[name]), ...columns.map((column) => column[n])]),
  ];
}
