// Which place of one curve belongs on which of another.
import { goldenSection } from '../numerics/goldenSection';
import { fromRows, rowsOf, transpose } from '../numerics/matrix';
import { leadingSingularPairs } from '../numerics/svd';
import { linspace, minimumBy, range, spreadIndices, sum } from '../numerics/vector';
import { Curve, interpolated } from './curve';
import { along, cross, inner, middleOf, minus, squareBetween, unit, type Triple } from './triples';

/** The knots of the first curve and the places of the second in the search over all pairings, and the knots as that is refined. */
const [ROUGH_KNOTS, ROUGH_PLACES, KNOTS] = [40, 200, 100];
/** Each refinement tries so many places to either side of each knot's, more closely spaced than the last by this factor. */
const [REFINEMENTS, NEARBY, NARROWING] = [7, 4, 0.55];
/** The weight of the turning, against that of the length. A curve that turns by less than so many radians in all counts for less. */
const [TURNING, LEAST_TURN] = [2, 0.05];
/** A loop is looked at in so many places, and rounded so many times. */
const [LOOP_PLACES, ROUNDINGS] = [128, 4];

/**
 * Gives how much of a curve lies before a share of its length: of the length itself, and of its turning to either side about each
 * axis. The turning is a share of the whole, so that a slight bump is like a large one.
 */
function amountsAlong({ places, shares }: Curve): (share: number) => number[] {
  const tangents = places.slice(1).map((place, k) => unit(minus(place, places[k])));
  const turns = tangents.slice(1).map((tangent, k) => cross(tangents[k], tangent));
  const whole = Math.max(sum(turns.map((turn) => Math.sqrt(inner(turn, turn)))), LEAST_TURN);
  // The turn at a point is spread from the middle of one segment to that of the next.
  const knots = [0, ...tangents.map((_, k) => (shares[k] + shares[k + 1]) / 2), 1];
  const totals = range(6).map((side) => {
    let total = 0;
    const rising = turns.map(
      (turn) => (total += (TURNING * Math.max(turn[side % 3] * (side < 3 ? 1 : -1), 0)) / whole),
    );
    return [0, 0, ...rising, total];
  });
  return (share) => [share, ...totals.map((own) => interpolated(knots, own, share))];
}

/**
 * The cheapest rising choice, for each knot of one curve, among its `options` on the other, by dynamic programming. Two pieces
 * with the amounts a and b cost Σ (√a - √b)². The sums of a and of b are fixed, which leaves -Σ √(ab).
 */
function cheapestPath(
  amounts: ((share: number) => number[])[],
  knots: number[],
  options: number[][],
): number[] {
  const [own, others] = [knots.map(amounts[0]), options.map((some) => some.map(amounts[1]))];
  const ways = options.map((some) => new Int32Array(some.length));
  let costs = new Float64Array(options[0].length);
  for (let i = 1; i < knots.length; i++) {
    const [piece, before, known] = [own[i].map((amount, c) => amount - own[i - 1][c]), others[i - 1], costs];
    const kinds = range(piece.length).filter((c) => piece[c] > 0);
    costs = Float64Array.from(others[i], (here, k) => {
      let least = Infinity;
      for (let j = 0; j < before.length && before[j][0] <= here[0]; j++) {
        let cost = known[j];
        for (const c of kinds) cost -= Math.sqrt(piece[c] * Math.abs(here[c] - before[j][c]));
        if (!(cost < least)) continue;
        least = cost;
        ways[i][k] = j;
      }
      return least;
    });
  }
  const shares = knots.map(() => 0);
  for (let [i, k] = [knots.length - 1, 0]; i >= 0; k = ways[i--][k]) shares[i] = options[i][k];
  return shares;
}

/** Spread as the curve's own points are, which are closest where it bends. */
function spreadShares({ shares }: Curve, count: number): number[] {
  const [indices, values] = [range(shares.length), [...shares]];
  return Array.from(linspace(0, shares.length - 1, count), (k) => interpolated(indices, values, k));
}

/** Open curves are paired so that bends lie on bends, with the least stretch. That finds a bump wherever it has moved along a wall. */
function elasticPlaces(from: Curve, to: Curve): Triple[] {
  const [rough, knots] = [ROUGH_KNOTS, KNOTS].map((count) =>
    spreadIndices(0, from.shares.length - 1, count).map((k) => from.shares[k]),
  );
  const [anywhere, amounts] = [spreadShares(to, ROUGH_PLACES), [from, to].map(amountsAlong)];
  const first = cheapestPath(
    amounts,
    rough,
    rough.map((knot) => (knot % 1 === 0 ? [knot] : anywhere)),
  );
  let shares = knots.map((knot) => interpolated(rough, first, knot));
  for (let pass = 0; pass < REFINEMENTS; pass++) {
    const options = shares.map((share, i, all) => {
      if (knots[i] % 1 === 0) return [knots[i]];
      const spacing = Math.max((all[i + 1] - all[i - 1]) / 4, 0.5 / ROUGH_PLACES) * NARROWING ** pass;
      return range(2 * NEARBY + 1).map((k) => share + (k - NEARBY) * spacing);
    });
    shares = cheapestPath(amounts, knots, options);
  }
  return Array.from(from.shares, (share) => to.at(interpolated(knots, shares, share)));
}

const placesAround = (loop: Curve, start: number = 0): Triple[] =>
  range(LOOP_PLACES).map((k) => loop.at(start + k / LOOP_PLACES));

/** A loop about the origin, stretched along its own two main axes until it is as wide as it is long. An ellipse becomes a circle. */
function rounded(loop: Curve): Curve {
  let round = loop;
  for (let pass = 0; pass < ROUNDINGS; pass++) {
    const [own, rounder] = [[...loop.shares], [...round.shares]];
    const even = range(LOOP_PLACES).map((k) => loop.at(interpolated(rounder, own, k / LOOP_PLACES)));
    const centre = middleOf(even);
    const { vectors, values } = leadingSingularPairs(
      transpose(fromRows(even.map((place) => minus(place, centre)))),
      2,
    );
    const axes = rowsOf(vectors).map((axis) => [...axis] as Triple);
    const places = loop.places.map((place) =>
      axes.reduce<Triple>(
        (all, axis, k) => along(all, inner(minus(place, centre), axis) / values[k], axis),
        [0, 0, 0],
      ),
    );
    round = new Curve(loop.points, places, true);
  }
  return round;
}

/** Smooth loops have nothing to hold them. Rounded, they are paired by length, and turned against each other as little as can be. */
function loopPlaces(from: Curve, other: Curve): Triple[] {
  const own = rounded(from);
  const around = placesAround(own);
  const { to, round, start } = minimumBy(
    [other, other.reversed()].map((loop) => {
      const ring = rounded(loop);
      const costOf = (turn: number): number =>
        sum(placesAround(ring, turn).map((place, k) => squareBetween(place, around[k])));
      const rough = minimumBy([...linspace(0, 1, 17)], costOf);
      const best = goldenSection(costOf, rough - 1 / 16, rough + 1 / 16, 1e-5);
      return { to: loop, round: ring, start: best + 1, cost: costOf(best) };
    }),
    ({ cost }) => cost,
  );
  const [rounder, plain] = [[...round.shares], [...to.shares]];
  return Array.from(own.shares, (share) => to.at(interpolated(rounder, plain, (start + share) % 1)));
}

/** For each point of `from`, its place on `other`. `guess` says roughly where a place goes, which tells which way round they lie. */
export function matchedPlaces(from: Curve, other: Curve, guess: (place: Triple) => Triple): Triple[] {
  if (from.isClosed) return loopPlaces(from, other);
  const apart = (to: Curve): number =>
    sum(linspace(0, 1, 9).map((share) => squareBetween(guess(from.at(share)), to.at(share))));
  return elasticPlaces(from, minimumBy([other, other.reversed()], apart));
}
