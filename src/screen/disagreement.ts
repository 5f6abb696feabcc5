// Cases that disagree with their neighbours: a mistyped parameter, or a real change of regime.
//
// A Gaussian process predicts each case from the others. One that is wrong spoils its neighbours' predictions and the
// kernel too, so the worst are taken out one at a time, until the rest agree far better than those did.
import { cholesky, solveLower } from '../numerics/linearSystems';
import { at, average, combine, fromRows, identity, row, selectRows, stack } from '../numerics/matrix';
import { columnProducts, multiply } from '../numerics/products';
import { median } from '../numerics/statistics';
import { lastOf, maximum, minimumBy, norm, range, type Vector } from '../numerics/vector';
import { unitCoordinates, type Design, type ParameterRanges } from '../parameters/ranges';
import { covariances } from '../regress/gaussianProcess';
import { samplesOnAxes, type GaussianProcessRule } from '../regress/interpolation';
import { FEW_PARAMETERS, likeliestProcess } from '../regress/likeliestProcess';
import { sketchesOf, type ScreenedCase } from './brokenCases';

/** A miss below this fraction is not worth a user's time. */
const NOTABLE = 0.05;
/** A kernel fits a few single numbers too well, so those must be missed by more. */
const NOTABLE_NUMBER = 0.25;
/** A case disagrees if it is missed by this many times more deviations than any of the rest. */
const OUTSTANDING = 5;
/** A field swings to and fro if its speed would carry it this many times as far as it moves. Shapes then agree only by chance of phase. */
const SWINGING = 8;
/** Two for a swap, and one for a sound neighbour that was taken out before them. */
const MOST_SUSPECTS = 3;
/** The fewest cases, beyond what a plane takes, that can agree on anything. */
const SPARE_CASES = 2;

/** The miss of each member when it is left out, as it is and in standard deviations (Rasmussen and Williams, section 5.4.2). */
function leftOut(
  rule: GaussianProcessRule,
  { samples }: Design,
  values: Vector[],
  members: number[],
): { miss: number; deviations: number }[] {
  const factor = cholesky(covariances(samplesOnAxes(rule, selectRows(samples, members)), rule));
  const whitening = solveLower(factor, identity(members.length));
  const precision = columnProducts(whitening, whitening);
  const lines = members.map((i) => fromRows([values[i]]));
  const middle = average(lines);
  const weighted = multiply(precision, stack(lines.map((line) => combine([1, -1], [line, middle]))));
  return members.map((_, k) => {
    const miss = norm(row(weighted, k)) / at(precision, k, k);
    return { miss, deviations: miss * Math.sqrt(at(precision, k, k)) };
  });
}

/** The cases that stand out in some values, each with its miss. A miss of 1 is one of 100 %. */
function outliers(design: Design, values: Vector[]): [index: number, miss: number][] {
  const suspects: number[] = [];
  for (let rest = range(values.length); ;) {
    const rule = likeliestProcess(
      { ...design, samples: selectRows(design.samples, rest) },
      rest.map((i) => values[i]),
    );
    const misses = leftOut(rule, design, values, rest);
    const bar = OUTSTANDING * maximum(misses.map(({ deviations }) => deviations));
    const found = suspects.flatMap((i): [number, number][] => {
      const [{ miss, deviations }] = leftOut(rule, design, values, [i, ...rest]);
      return miss > NOTABLE && deviations > bar ? [[i, miss]] : [];
    });
    const worst = minimumBy(range(rest.length), (k) => -misses[k].deviations);
    const mayGoOn = suspects.length < MOST_SUSPECTS && rest.length > design.samples.columns + 1 + SPARE_CASES;
    if (found.length > 0 || !mayGoOn || !(misses[worst].miss > NOTABLE)) return found;
    suspects.push(rest[worst]);
    rest = rest.toSpliced(worst, 1);
  }
}

/** Each reported number by itself, as a share of its range. A positive one must stand out in its logarithm too, as no power law does. */
function disagreeingNumbers(cases: ScreenedCase[], ranges: ParameterRanges): [index: number, miss: number][] {
  const design = { ranges, samples: fromRows(cases.map(({ point }) => unitCoordinates(ranges, point))) };
  if (cases.length <= design.samples.columns + 1 + SPARE_CASES) return [];
  const among = (values: number[]): [number, number][] => {
    const span = maximum(values) + maximum(values.map((value) => -value));
    return span > 0
      ? outliers(
          design,
          values.map((value) => [value / span]),
        )
      : [];
  };
  return cases[0].vitals.flatMap((_, k) => {
    const values = cases.map(({ vitals }) => vitals[k].value ?? NaN);
    const found = among(values);
    const inLogarithm =
      found.length > 0 && values.every((value) => value > 0) ? among(values.map(Math.log)) : found;
    return found.filter(([i, miss]) => miss > NOTABLE_NUMBER && inLogarithm.some(([other]) => other === i));
  });
}

/**
 * The cases that disagree, each with how far it is from what the others foretell. They are compared in three ways that
 * vary smoothly where the snapshots themselves may not: in shape, in amplitude, and in how fast they change.
 */
export function disagreeingCases<Case extends ScreenedCase>(
  cases: Case[],
  ranges: ParameterRanges,
): Map<Case, number> {
  if (cases[0].vitals[0].value !== undefined)
    return new Map(disagreeingNumbers(cases, ranges).map(([k, miss]) => [cases[k], miss]));
  const sketches = sketchesOf(cases);
  const moving = range(cases.length).filter((i) => norm(sketches[i]) > 0);
  const design = { ranges, samples: fromRows(moving.map((i) => unitCoordinates(ranges, cases[i].point))) };
  if (moving.length <= design.samples.columns + 1 + SPARE_CASES) return new Map();
  const fields = range(cases[0].vitals.length).filter((k) =>
    moving.every((i) => cases[i].vitals[k].motion > 0),
  );
  const logarithms = (key: 'motion' | 'speed'): Vector[] =>
    moving.map((i) => fields.map((k) => Math.log(cases[i].vitals[k][key]) / Math.sqrt(fields.length)));
  const shapes = moving.map((i) => {
    const size = norm(sketches[i]);
    return sketches[i].map((value) => value / size);
  });
  const swings = fields.some(
    (k) =>
      median(
        cases.map(
          ({ times, vitals }) => (vitals[k].speed * (lastOf(times) - times[0])) / vitals[k].motion || 0,
        ),
      ) > SWINGING,
  );
  // Many parameters are mostly loads, in which the fields themselves are linear. And a single curve's amplitude may pass through zero.
  const views =
    design.samples.columns > FEW_PARAMETERS || cases[0].vitals[0].isResult
      ? [moving.map((i) => sketches[i])]
      : [...(swings ? [] : [shapes]), logarithms('motion'), logarithms('speed')].filter(([values]) =>
          Number.isFinite(values[0]),
        );
  const found = views.flatMap((values) => outliers(design, values)).sort((a, b) => a[1] - b[1]);
  return new Map(found.map(([k, miss]) => [cases[moving[k]], miss]));
}
