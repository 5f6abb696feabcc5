// What categories mean for the samples that a fold may leave out.
import { selectColumns, type Matrix } from '../numerics/matrix';
import { range } from '../numerics/vector';
import type { SampleSet } from '../preprocess/sampleSet';

/** [samples, numeric parameters]. Categories have no inner values and no ends. */
export function numericSamples({ frame: { samples, ranges } }: SampleSet): Matrix {
  const spans = Object.values(ranges);
  return selectColumns(
    samples,
    range(spans.length).filter((j) => !spans[j].values),
  );
}

/** The groups to leave out, less the samples without which a category would have none. One category says nothing of another. */
export function keepingCategories({ frame, points }: SampleSet, groups: number[][]): number[][] {
  const names = Object.keys(frame.ranges).filter((name) => frame.ranges[name].values);
  const trimmed = groups.map((group) => {
    const out: number[] = [];
    const isSpare = (i: number, name: string): boolean =>
      points.some((other, k) => k !== i && !out.includes(k) && other[name] === points[i][name]);
    for (const i of group) if (names.every((name) => isSpare(i, name))) out.push(i);
    return out;
  });
  return trimmed.filter(({ length }) => length > 0);
}
