// The least and the greatest that an output gets across the parameters, found quickly enough for a hover.
import { minimumBy, range } from '../../numerics/vector';
import { caveatsOf } from '../../outputs/notes';
import type { Output } from '../../outputs/readOutputs';
import type { Point } from '../../parameters/ranges';
import { haltonPoints } from '../search/halton';
import { pointAt } from '../search/unitBox';
import { scalarRangeReader, scalarReader, type ModelWithOutputs } from './surrogate';

/** A hover waits for these predictions, so they are few. */
const SCANNED = 128;
/** Extremes often lie in a corner. With more parameters than this, there are too many to try. */
const MOST_WITH_CORNERS = 7;

export interface Extreme {
  point: Point;
  value: number;
  /** The model's own error there: half the width of the output's range. */
  error: number;
}

export interface OutputSpan {
  /** Of a curve: what is taken over time. Of a profile: what is taken along its line. */
  summary?: 'max' | 'min' | 'final' | 'highest' | 'lowest';
  /** What to know about the output, and about those that it names. */
  notes: string[];
  least: Extreme;
  greatest: Extreme;
}

function summariesOf(output: Output): [OutputSpan['summary'], Output][] {
  if (output.time !== undefined) return [[undefined, output]];
  if (!output.distances) return (['max', 'min', 'final'] as const).map((time) => [time, { ...output, time }]);
  const { name, dimension } = output;
  const terms = output.terms.filter((term) => !term.terms);
  const operands = terms.map((_, k) => ({ name: k }));
  return (['max', 'min'] as const).map((operator) => [
    operator === 'max' ? 'highest' : 'lowest',
    { name, dimension, time: 'final', terms, expression: { operator, operands } },
  ]);
}

/** One for a number, and one for each summary of a curve or a profile. They come from a scan, so a true extreme may lie a little beyond. */
export function outputSpans(surrogate: ModelWithOutputs, output: Output): OutputSpan[] {
  const summaries = summariesOf(output);
  const [scalars, notes] = [summaries.map(([, scalar]) => scalar), caveatsOf([output])];
  const { ranges } = surrogate.model;
  const count = Object.keys(ranges).length;
  const corners = range(count > MOST_WITH_CORNERS ? 0 : 2 ** count).map((bits) =>
    range(count).map((j) => (bits >> j) & 1),
  );
  const read = scalarReader(surrogate, scalars);
  const scanned = [...corners, ...haltonPoints(SCANNED, count)]
    .map((position) => pointAt(ranges, position))
    .map((point) => ({ point, values: read(point) }))
    .filter(({ values }) => !values.some(Number.isNaN));
  if (scanned.length === 0) throw new Error('The latent ODE diverged at every point.');
  return summaries.map(([summary], k) => {
    const rangeAt = scalarRangeReader(surrogate, [scalars[k]]);
    const [least, greatest] = [1, -1].map((sign): Extreme => {
      const { point, values } = minimumBy(scanned, (one) => sign * one.values[k]);
      const [{ low, high }] = rangeAt(point);
      return { point, value: values[k], error: (high - low) / 2 };
    });
    return { summary, notes, least, greatest };
  });
}
