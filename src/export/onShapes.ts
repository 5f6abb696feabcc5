// On a shape that changes, an output's weights come from searching and measuring cells, which no export can do. So the
// output is read with the fixed weights of a few shapes, and those readings are blended by the parameters:
// y = Σ a_j(parameters) y_j. The a_j are known at many trial shapes, and radial bases carry them between.
import { pseudoInverse } from '../numerics/linearSystems';
import { fromRows, rowRange } from '../numerics/matrix';
import { columnProducts, multiply } from '../numerics/products';
import { addScaled, clamp, dot, maximum, minimumBy, norm, range, rootMeanSquare } from '../numerics/vector';
import { NINE_IN_TEN, rangeReader } from '../outputs/outputRanges';
import { outputOf } from '../outputs/readOutputs';
import { leavesOf, withLeaves, type FieldRecipe, type Formula, type Recipe } from '../outputs/recipeTypes';
import { valueIn } from '../outputs/valueIn';
import { unitCoordinates } from '../parameters/ranges';
import { squared } from '../program/formulas';
import { beside, type Value } from '../program/value';
import { categoryCounts } from '../regress/categories';
import { describeAxes, describeGaps } from '../regress/describe';
import { onAxes, radialSystem, samplesOnAxes } from '../regress/interpolation';
import { describePosition } from '../rom/describe';
import { valueCount } from '../rom/model';
import { createPredictor } from '../rom/predict';
import { distinctLeaves, type Exported } from './exported';
import { trialsOf, type Trial } from './trials';

/** Trial shapes for each parameter, at least, and at most. A large model takes fewer, with so many values in all. */
const [TRIALS_PER_PARAMETER, FEWEST_TRIALS, MOST_TRIALS, TRIAL_VALUES] = [100, 60, 300, 3e7];
/** So many more only test the blend. Shapes are compared by what they read of so many states. */
const [TESTS, STATES] = [24, 32];
/** At most so many shapes are blended, and no more than tell all the others to this share. */
const [MOST_SHAPES, TOLERANCE] = [12, 1e-6];
/** An output is left out if its blend misses by more than this share of its change. */
const MOST_MISS = 0.02;
/** The range that the shape's own error adds is looked at in so many trials. */
const RANGED_TRIALS = 3;

/** The rows that span the others best, by Gram and Schmidt with pivoting. */
function leadingRows(rows: Float64Array[]): number[] {
  const [rests, picked, least] = [
    rows.map((row) => row.slice()),
    Array<number>(),
    TOLERANCE * maximum(rows.map(norm)),
  ];
  do {
    const next = minimumBy(range(rests.length), (k) => -norm(rests[k]));
    const unit = rests[next].slice();
    picked.push(next);
    for (const rest of rests) addScaled(rest, -dot(rest, unit) / dot(unit, unit) || 0, unit);
  } while (picked.length < MOST_SHAPES && rests.some((rest) => norm(rest) > least));
  return picked;
}

/** A trial at one of its times. */
function stateOf({ model, point, query }: Trial, k: number): Float64Array {
  const n = k % query.times.length;
  return createPredictor(model)(point, { ...query, times: query.times.slice(n, n + 1) }).data;
}

/** With the weights of the shape in a state. Nothing if its place is outside that. */
function frozenAt(leaf: FieldRecipe, state: Float64Array): FieldRecipe | undefined {
  const found = leaf.onShape?.(state);
  // Leaves are told apart by their nodes.
  return found && { ...leaf, ...found, nodes: found.nodes.slice(), onShape: undefined, time: undefined };
}

/** The usual error of an output that comes from that of the predicted shape. */
function errorOfShape(leaf: FieldRecipe, trials: Trial[]): number {
  const errors = trials.slice(0, RANGED_TRIALS).flatMap((trial, k) => {
    const both = [leaf, frozenAt(leaf, stateOf(trial, k)) ?? leaf].map((one) =>
      outputOf(trial.model, { ...one, time: 'final' }),
    );
    const [own, frozen] = rangeReader(trial.model, both)(trial.point, trial.query).map(
      ({ low, high }) => (Number(high) - Number(low)) / (2 * NINE_IN_TEN),
    );
    return Number.isFinite(own) ? Math.sqrt(Math.max(own ** 2 - frozen ** 2, 0)) : [];
  });
  return rootMeanSquare(errors) || 0;
}

interface Blend {
  formula: Formula;
  /** The largest on the tests, as a share of the output's change. */
  miss: number;
}

/** Gives a leaf's blend, or nothing if its place leaves some of the shapes. */
function blenderOf(exported: Exported): (leaf: FieldRecipe) => Blend | undefined {
  const { model } = exported;
  const names = Object.keys(model.ranges);
  const wanted = Math.min(TRIALS_PER_PARAMETER * names.length, TRIAL_VALUES / valueCount(model));
  const count = Math.floor(clamp(wanted, FEWEST_TRIALS, MOST_TRIALS));
  const trials = trialsOf(exported, { purpose: 'shapes', count: count + TESTS, times: 8, beyond: 0 });
  const states = trials.map(stateOf);
  const positions = trials.map(({ point }) => unitCoordinates(model.ranges, point));
  const axes = categoryCounts(model.ranges);
  const samples = samplesOnAxes(axes, fromRows(positions.slice(0, count)));
  const { centre, features, inverse } = radialSystem(samples);
  return (leaf) => {
    const [rows, exact] = [Array<Float64Array>(), Array<number>()];
    for (const [k, state] of states.entries()) {
      const frozen = frozenAt(leaf, state);
      if (!frozen) return undefined;
      exact.push(valueIn(frozen, state, trials[k].point));
      if (k < count)
        rows.push(Float64Array.from(range(STATES), (n) => valueIn(frozen, states[n], trials[n].point)));
    }
    const picked = leadingRows(rows);
    const shapes = picked.flatMap((k) => frozenAt(leaf, states[k]) ?? []);
    /** [trials, shapes] */
    const factors = multiply(fromRows(rows), pseudoInverse(fromRows(picked.map((k) => rows[k]))));
    /** [features, shapes] */
    const coefficients = columnProducts(rowRange(inverse, 0, count), factors);
    const blended = (position: number[], readings: number[]): number =>
      dot(multiply(fromRows([features(onAxes(axes, position))]), coefficients).data, readings);
    const misses = range(TESTS).map((test) => {
      const k = count + test;
      const readings = shapes.map((shape) => valueIn(shape, states[k], trials[k].point));
      return Math.abs(blended(positions[k], readings) - exact[k]);
    });
    const { name, dimension, units, note, time } = leaf;
    const { length } = shapes;
    const spans = Object.values(model.ranges);
    const formula: Formula = {
      ...{ name, dimension, units, note, time },
      terms: [...shapes, ...names.map((own, index) => ({ given: 'parameter' as const, name: own, index }))],
      expression: NaN,
      operator: [
        (...terms): number =>
          blended(
            spans.map(({ min, max }, j) => (terms[length + j] - min) / (max - min)),
            terms.slice(0, length),
          ),
        (...terms): Value => {
          const position = describePosition(model, beside(terms.slice(length).map((term) => term.rows(0))));
          const place = describeAxes(axes, position);
          const gaps = describeGaps(samples, place);
          return beside(terms.slice(0, length))
            .times(beside([squared(gaps).times(gaps), 1, place.minus(centre)]).dot(coefficients))
            .sum();
        },
      ],
      misfit: Math.hypot(rootMeanSquare(misses), errorOfShape(leaf, trials)),
    };
    const change = Math.max(
      maximum(exact) + maximum(exact.map((value) => -value)),
      1e-6 * maximum(exact.map(Math.abs)),
    );
    return { formula, miss: maximum(misses) && maximum(misses) / change };
  };
}

export interface Blended {
  outputs: Recipe[];
  /** Of each output that was blended: its largest miss, as a share of its change. Nothing if its place leaves some shapes. */
  kept: { name: string; miss: number }[];
  leftOut: { name: string; miss?: number }[];
}

/** The outputs in a form that needs no mesh. */
export function blendedOutputs(exported: Exported): Blended {
  const leaves = distinctLeaves(exported).filter(({ onShape }) => onShape);
  const blendOf = leaves.length > 0 ? blenderOf(exported) : undefined;
  const blends = new Map(leaves.map((leaf) => [leaf.nodes, blendOf?.(leaf)]));
  const result: Blended = { outputs: [], kept: [], leftOut: [] };
  for (const recipe of exported.outputs) {
    const own = leavesOf(recipe).flatMap(({ nodes, onShape }) =>
      onShape ? [blends.get(nodes)?.miss ?? NaN] : [],
    );
    const [{ name }, miss] = [recipe, maximum([0, ...own])];
    if (!(miss <= MOST_MISS)) {
      result.leftOut.push({ name, miss: Number.isNaN(miss) ? undefined : miss });
      continue;
    }
    if (own.length > 0) result.kept.push({ name, miss });
    result.outputs.push(
      withLeaves<FieldRecipe, FieldRecipe>(recipe, (leaf) => {
        const formula = blends.get(leaf.nodes)?.formula;
        return formula ? { ...formula, name: leaf.name, time: leaf.time } : leaf;
      }),
    );
  }
  return result;
}
