// Which part of one boundary belongs on which part of another.
import type { Box } from '../mesh/findCell';
import { mean, range, sum } from '../numerics/vector';
import { curveThrough, type Curve } from './curve';
import { matchedPlaces } from './curveMatching';
import type { FacetSearch } from './facetSearch';
import type { Outline } from './outline';
import { patchNames, seamKey, sheetsOf, type Creases, type Sheet, type Sheets } from './sheets';
import { squareBetween, type Triple } from './triples';

/** A difference of 1 between two sheets' normals counts as this share of the size between their centres. */
const NORMAL_WEIGHT = 0.5;
/** The search for the best pairs ends after so many steps, and more sheets than this are the facets of a curve. */
const [MOST_STEPS, MOST_SHEETS] = [20_000, 600];

export type PlaceMap = (place: Triple) => Triple;

/** Stretches one box onto the other. */
export function boxMap(from: Box, to: Box): PlaceMap {
  const size = Math.max(...from.map(({ low, high }) => high - low));
  const onAxis = (place: Triple, axis: number): number => {
    const { low, high } = from[axis];
    const share = high - low > 1e-6 * size ? (place[axis] - low) / (high - low) : 0.5;
    return to[axis].low + share * (to[axis].high - to[axis].low);
  };
  return (place) => [onAxis(place, 0), onAxis(place, 1), onAxis(place, 2)];
}

export interface Pairing {
  /** Where a facet of the first boundary belongs, and a first guess of the way there. Without a guess, only the normals tell. */
  ofFacet(facet: number): { search: FacetSearch; guess?: PlaceMap };
  /** Where each point on a seam belongs. Those where most sheets meet come first. */
  ofPoints: Map<number, FacetSearch>;
  /** Where the points on curves go: on the sheets of a flat shape, or on the seams of a solid. */
  onCurves: Map<number, Triple>;
}

/** Each sheet is beside one before it, where it can be. */
function connectedOrder(sheets: Sheet[]): number[] {
  const order = new Set<number>();
  for (const first of sheets.keys()) {
    const reached = new Set(order.has(first) ? [] : [first]);
    for (const sheet of reached) {
      order.add(sheet);
      for (const other of sheets[sheet].neighbours) reached.add(other);
    }
  }
  return [...order];
}

/** For each sheet its partner, with the same label and the partners of its neighbours beside it. The cheapest such, by branch and bound. */
function partnersOf(
  own: Sheet[],
  others: Sheet[],
  costOf: (a: Sheet, b: Sheet) => number,
): number[] | undefined {
  if (own.length !== others.length || own.length > MOST_SHEETS) return undefined;
  const order = connectedOrder(own);
  const options = order.map((k) =>
    range(others.length)
      .filter((j) => others[j].label === own[k].label && others[j].neighbours.size === own[k].neighbours.size)
      .map((partner) => ({ partner, cost: costOf(own[k], others[partner]) }))
      .sort((a, b) => a.cost - b.cost),
  );
  const cheapest = options.map((some) => some.at(0)?.cost ?? Infinity);
  const [partners, isTaken] = [own.map(() => -1), others.map(() => false)];
  let [best, least, steps]: [number[] | undefined, number, number] = [undefined, Infinity, 0];
  const extend = (depth: number, bound: number): void => {
    if (depth === order.length) return void ([best, least] = [[...partners], bound]);
    const neighbours = [...own[order[depth]].neighbours].map((k) => partners[k]).filter((k) => k >= 0);
    for (const { partner, cost } of options[depth]) {
      const raised = bound + cost - cheapest[depth];
      if (!(raised < least) || steps > MOST_STEPS) break;
      if (isTaken[partner] || !neighbours.every((k) => others[partner].neighbours.has(k))) continue;
      steps++;
      [partners[order[depth]], isTaken[partner]] = [partner, true];
      extend(depth + 1, raised);
      [partners[order[depth]], isTaken[partner]] = [-1, false];
    }
  };
  extend(0, sum(cheapest));
  return best;
}

/** That of a seam, or of a sheet of a flat shape. A mesh that is one cell thick has it on its front. */
function curveOf(outline: Outline, { ofPoint }: Sheets, { facets }: FacetSearch): Curve | undefined {
  const isFlat = outline.axes.length < 3;
  return curveThrough(
    facets.flatMap(({ points, corners }) => {
      const kept = range(points.length).filter((k) => !isFlat || outline.depthOf(points[k]) >= 0);
      return kept.length < 2
        ? []
        : { points: kept.map((k) => points[k]), corners: kept.map((k) => outline.flattened(corners[k])) };
    }),
    (point) => (ofPoint.get(point)?.length ?? 0) > (isFlat ? 0 : 2),
  );
}

/** A straight line has nothing to match by, so its points are left to slide. */
function matchedCurves(
  from: Outline,
  to: Outline,
  sheets: Sheets[],
  pairs: FacetSearch[][],
): Pairing['onCurves'] {
  const stretched = boxMap(from.box, to.box);
  return new Map(
    pairs.flatMap(([first, second]) => {
      const [own, other] = [curveOf(from, sheets[0], first), curveOf(to, sheets[1], second)];
      if (!own || own.isClosed !== other?.isClosed || (own.isStraight && other.isStraight)) return [];
      const places = matchedPlaces(own, other, (place) => to.flattened(stretched(place)));
      return places.map((place, k) => [own.points[k], place] as const);
    }),
  );
}

function bySheets(from: Outline, to: Outline, creases: Creases, names: string[]): Pairing | undefined {
  const [own, other] = [from, to].map((outline) => sheetsOf(outline, creases, names));
  const stretched = boxMap(from.box, to.box);
  // The ends of the boxes tell a hole from the rim around it.
  const marksOf = ({ centre, box }: Sheet): Triple[] => [
    centre,
    box.map(({ low }) => low) as Triple,
    box.map(({ high }) => high) as Triple,
  ];
  const costOf = (a: Sheet, b: Sheet): number =>
    mean(marksOf(a).map((mark, k) => squareBetween(stretched(mark), marksOf(b)[k]))) / to.size ** 2 +
    NORMAL_WEIGHT ** 2 * squareBetween(a.normal, b.normal);
  const partners = partnersOf(own.sheets, other.sheets, costOf);
  if (!partners) return undefined;
  const targets = partners.map((partner, k) => {
    const { search, box } = other.sheets[partner];
    return { search, guess: boxMap(own.sheets[k].box, box) };
  });
  const seamAt = (meeting: number[]): FacetSearch | undefined =>
    other.seams.get(seamKey(meeting.map((sheet) => partners[sheet])));
  const ofPoints = new Map<number, FacetSearch>();
  for (const [point, meeting] of [...own.ofPoint].sort(([, a], [, b]) => b.length - a.length)) {
    const seam = seamAt(meeting);
    if (seam) ofPoints.set(point, seam);
  }
  const curves =
    from.axes.length < 3
      ? own.sheets.map(({ search }, k) => [search, targets[k].search])
      : [...own.seams].flatMap(([key, seam]) => {
          const partner = seamAt(key.split(',').map(Number));
          return partner ? [[seam, partner]] : [];
        });
  const onCurves = matchedCurves(from, to, [own, other], curves);
  for (const [point, { facets }] of ofPoints)
    if (from.axes.length < 3 || facets[0].points.length < 2) onCurves.delete(point);
  return { ofFacet: (facet) => targets[own.ofFacet[facet]], ofPoints, onCurves };
}

/** The ways to pair two boundaries, from that which uses most of their creases and patches to that which uses none. */
export function* pairingsOf(from: Outline, to: Outline): Generator<Pairing> {
  const shared = patchNames(from).filter((name) => patchNames(to).includes(name));
  for (const names of shared.length > 0 ? [shared, []] : [[]])
    for (const creases of ['all', 'sharp', 'none'] as const) {
      // With neither creases nor names, corners that have no partner are better placed by the normals.
      const pairing = creases !== 'none' || names.length > 0 ? bySheets(from, to, creases, names) : undefined;
      if (pairing) yield pairing;
    }
  yield {
    ofFacet: (): { search: FacetSearch } => ({ search: to.search }),
    ofPoints: new Map(),
    onCurves: new Map(),
  };
}
