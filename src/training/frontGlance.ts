// A first, cheap look at whether a study has fronts that move, so that a smooth one pays almost nothing.
import type { Observation } from '../data/observation';
import { subset } from '../data/sampleSet';
import { fieldOf, fieldVariables, fromFieldValues, stateSize, type StateLayout } from '../data/stateLayout';
import { extremesIn } from '../fronts/painting';
import { rasterOver } from '../fronts/raster';
import { Pictures } from '../models/aligned/pictures';
import { alignedBlend } from '../models/aligned/predictor';
import type { PlainWork } from '../models/plainWork';
import { combine, row, rowsOf, type Matrix } from '../numerics/matrix';
import { clamp, distance, maximum, spreadIndices } from '../numerics/vector';
import { samplesOnAxes, weightFunction, type SmoothInterpolation } from '../regress/interpolation';
import type { Bounds } from '../space/bounds';
import { modelTimes, type Dataset } from '../space/dataset';
import { encodeStates } from '../space/space';
import { observedAt } from '../space/wholeStates';
import type { FitResult } from './fitModel';

/** How many values some snapshots of all samples may hold, and the fewest and most of their times. */
interface Budget {
  values: number;
  fewest: number;
  most: number;
}

/** For a model's images. A study that is thrice as large even at the fewest times is not aligned. */
const KEPT: Budget = { values: 40_000_000, fewest: 13, most: 101 };
/** For the first look, which takes this many neighbours of a sample, or two more than there are parameters. */
const [GLANCED, NEIGHBOURS] = [{ values: 0, fewest: 13, most: 13 }, 4];
/** Moving them must cut their miss to this share. */
const PROMISING = 0.85;
/** A component with less than this share of its variable's spread is round-off, as across a plane flow. */
const ROUND_OFF = 1e-6;

export interface FrontStudy {
  observations: Observation[];
  /** The study in a linear basis, and its fit there. */
  dataset: Dataset;
  result: FitResult;
  /** All bounds that the samples keep to. */
  bounds: Bounds[];
  work: PlainWork;
}

/** As many of a study's times as a budget allows, with the first and the last. */
export function timesWithin(
  { frame: { times, layout }, points }: Dataset,
  { values, fewest, most }: Budget,
): Float64Array {
  const count = clamp(Math.floor(values / stateSize(layout) / points.length), fewest, most);
  return Float64Array.from(spreadIndices(0, times.length - 1, count), (n) => times[n]);
}

/** For each field, its widest spread within a snapshot. */
function spreadsOf(layout: StateLayout, states: Matrix): number[] {
  return layout.fields.map((_, field) =>
    maximum(
      rowsOf(states).map((state) =>
        extremesIn(fieldOf(layout, state, field)).reduce((low, high) => high - low),
      ),
    ),
  );
}

/** The study as pictures, if moving the neighbours of a `sample` that was left out predicts it clearly better than blending them. */
export async function picturesIfPromising(
  study: FrontStudy,
  sample: number,
  rule: SmoothInterpolation,
): Promise<Pictures | undefined> {
  const { observations, dataset, result, bounds, work } = study;
  const [{ set, frame }, kept, glanced] = [
    dataset,
    timesWithin(dataset, KEPT),
    timesWithin(dataset, GLANCED),
  ];
  const [{ layout }, points] = [frame, samplesOnAxes(rule, set.samples)];
  if (kept.length * stateSize(layout) * observations.length > 3 * KEPT.values) return undefined;
  const statesOf = (i: number, times: Float64Array = glanced): Matrix =>
    observedAt(observations[i], times).rows;
  const [spreads, variables] = [spreadsOf(layout, statesOf(sample)), fieldVariables(layout)];
  const widest = spreads.map((_, field) =>
    maximum(spreads.filter((_, k) => variables[k] === variables[field])),
  );
  const raster = rasterOver(layout, (field) => spreads[field] > ROUND_OFF * widest[field]);
  if (!raster) return undefined;
  const picturesAt = (times: Float64Array): Pictures =>
    new Pictures(
      {
        raster,
        points,
        bounds,
        times: modelTimes(frame, times),
        statesOf: (i) => statesOf(i, times),
      },
      work,
    );

  const { train } = result.folds.find(({ test }) => test.members.includes(sample)) ?? result.folds[0];
  const gapTo = (i: number): number => distance(row(points, i), row(points, sample));
  const near = train.members
    .toSorted((a, b) => gapTo(a) - gapTo(b))
    .slice(0, Math.max(NEIGHBOURS, points.columns + 2));
  const weights = weightFunction(rule, subset(set, near).samples)(row(set.samples, sample));
  // Each variable counts by its own spread.
  const scaling = {
    mean: new Float64Array(stateSize(layout)),
    scale: fromFieldValues(
      layout,
      widest.map((spread) => spread || Infinity),
    ),
  };
  const scaled = (states: Matrix): Float64Array => encodeStates({ stages: [], basis: scaling }, states).data;
  const fronts = { ...(await picturesAt(glanced).aligned(near)), interpolation: rule, scaling };
  const [truth, blended] = [
    scaled(statesOf(sample)),
    scaled(
      combine(
        weights,
        near.map((i) => statesOf(i)),
      ),
    ),
  ];
  const isPromising =
    distance(alignedBlend(fronts, weights)(fronts.times).data, truth) < PROMISING * distance(blended, truth);
  return isPromising ? picturesAt(kept) : undefined;
}
