// A boundary as smooth sheets, which end at creases and where the name of the patch changes.
import type { Box } from '../mesh/findCell';
import { countOf, entriesOf } from '../mesh/mesh';
import { remembered } from '../numerics/memoised';
import { range, sum } from '../numerics/vector';
import { FacetSearch, type Facet } from './facetSearch';
import { Groups } from './lists';
import type { Outline } from './outline';
import { along, inner, middleOf, pointOf, sizeOf, type Triple } from './triples';

/** In radians. A turn past the first is a crease. So is one past the second, if all around it turns so many times less. */
const [SHARP, SLIGHT, STANDING_OUT] = [0.87, 0.05, 4];

/** Which creases part sheets: all, only the sharp ones, or none. */
export type Creases = 'all' | 'sharp' | 'none';

/** Where two facets meet: an edge in space, or a point in the plane. */
interface Hinge {
  facets: [number, number];
  points: number[];
  crease?: 'sharp' | 'slight';
}

const angleBetween = (a: Triple, b: Triple): number => Math.acos(Math.min(inner(a, b), 1));

const hingesOf = remembered(({ facets, mesh }: Outline): Hinge[] => {
  const [open, hinges, count] = [new Map<number, number>(), Array<Hinge>(), countOf(mesh, 'point')];
  facets.forEach(({ points }, facet) => {
    for (let k = 0; k < points.length && points.length > 1; k++) {
      const [a, b] = [points[k], points.length > 2 ? points[(k + 1) % 3] : points[k]];
      const key = Math.min(a, b) * count + Math.max(a, b);
      const other = open.get(key);
      if (other === undefined) open.set(key, facet);
      else hinges.push({ facets: [other, facet], points: a === b ? [a] : [a, b] });
    }
  });
  const turns = hinges.map(({ facets: [a, b] }) => angleBetween(facets[a].normal, facets[b].normal));
  const beside = facets.map((): number[] => []);
  hinges.forEach(({ facets: [a, b] }, k) => {
    if (turns[k] > SHARP) return;
    beside[a].push(b);
    beside[b].push(a);
  });
  hinges.forEach((hinge, k) => {
    if (turns[k] > SHARP) hinge.crease = 'sharp';
    if (turns[k] > SHARP || turns[k] < SLIGHT) return;
    const near = hinge.facets.flatMap((own) => beside[own]);
    // In space, a step or two may stay on one polygon.
    const around = hinge.points.length > 1 ? near.flatMap((own) => beside[own]) : near;
    const isLevel = (other: number): boolean =>
      hinge.facets.some(
        (own) => angleBetween(facets[own].normal, facets[other].normal) < turns[k] / STANDING_OUT,
      );
    if (around.every(isLevel)) hinge.crease = 'slight';
  });
  return hinges;
});

export const patchNames = ({ mesh: { parts = [] } }: Outline): string[] =>
  parts.flatMap(({ name, of }) => (of === 'faces' ? name : []));

/** For each facet, those of the `names` whose patches hold it. */
function labelsOf({ facets, mesh }: Outline, names: string[]): string[] {
  const labels = facets.map(() => '');
  for (const name of names) {
    const part = mesh.parts?.find((one) => one.name === name && one.of === 'faces');
    if (part?.of !== 'faces') continue;
    const facesAt = new Map<number, Int32Array[]>();
    for (const face of part.owners.keys()) {
      const points = entriesOf(part.faces, face);
      for (const point of points) facesAt.set(point, [...(facesAt.get(point) ?? []), points]);
    }
    facets.forEach(({ points }, k) => {
      if (facesAt.get(points[0])?.some((face) => points.every((point) => face.includes(point))))
        labels[k] += `${name}\n`;
    });
  }
  return labels;
}

export interface Sheet {
  label: string;
  search: FacetSearch;
  neighbours: Set<number>;
  box: Box;
  /** Means over its area. */
  centre: Triple;
  normal: Triple;
}

function sheetOf(facets: Facet[], label: string, size: number): Sheet {
  const sizes = facets.map(({ corners }) => sizeOf(corners));
  const [total, box] = [sum(sizes) || 1, range(3).map(() => ({ low: Infinity, high: -Infinity }))];
  for (const { corners } of facets)
    for (const corner of corners)
      box.forEach((span, axis) => {
        span.low = Math.min(span.low, corner[axis]);
        span.high = Math.max(span.high, corner[axis]);
      });
  const meanOf = (valueOf: (facet: Facet) => Triple): Triple =>
    facets.reduce<Triple>((all, facet, k) => along(all, sizes[k] / total, valueOf(facet)), [0, 0, 0]);
  return {
    ...{ label, box, search: new FacetSearch(facets, size), neighbours: new Set() },
    centre: meanOf(({ corners }) => middleOf(corners)),
    normal: meanOf(({ normal }) => normal),
  };
}

export const seamKey = (sheets: number[]): string => sheets.toSorted((a, b) => a - b).join();

export interface Sheets {
  sheets: Sheet[];
  /** Each facet's sheet. */
  ofFacet: number[];
  /** For each point on a seam, the sheets that meet there. One that meets itself, as at a trailing edge, is there twice. */
  ofPoint: Map<number, number[]>;
  /** By `seamKey`: the edges or points where two sheets meet, and the points where more do. */
  seams: Map<string, FacetSearch>;
}

function divided(outline: Outline, creases: Creases, names: string[]): Sheets {
  const { facets, mesh, size } = outline;
  const [hinges, labels, groups] = [hingesOf(outline), labelsOf(outline, names), new Groups(facets.length)];
  const parts = ({ crease }: Hinge): boolean => (creases === 'all' ? !!crease : crease === creases);
  for (const hinge of hinges)
    if (!parts(hinge) && labels[hinge.facets[0]] === labels[hinge.facets[1]]) groups.join(...hinge.facets);
  const roots = range(facets.length).filter((k) => groups.rootOf(k) === k);
  const [numbers, members] = [new Map(roots.map((root, k) => [root, k])), roots.map((): Facet[] => [])];
  const ofFacet = facets.map((_, k) => numbers.get(groups.rootOf(k)) ?? 0);
  ofFacet.forEach((sheet, k) => members[sheet].push(facets[k]));
  const sheets = members.map((own, k) => sheetOf(own, labels[roots[k]], size));

  const [ofPoint, seams] = [new Map<number, number[]>(), new Map<string, FacetSearch>()];
  const addSeam = (meeting: number[], points: number[]): void => {
    const seam = seams.get(seamKey(meeting)) ?? new FacetSearch([], size);
    seam.facets.push({
      points,
      corners: points.map((point) => pointOf(mesh.points, point)),
      normal: [0, 0, 0],
    });
    seams.set(seamKey(meeting), seam);
  };
  for (const hinge of hinges) {
    const [a, b] = hinge.facets.map((facet) => ofFacet[facet]);
    if (a === b && !(parts(hinge) && hinge.crease === 'sharp')) continue;
    if (a !== b) sheets[a].neighbours.add(b);
    if (a !== b) sheets[b].neighbours.add(a);
    addSeam([a, b], hinge.points);
    for (const point of hinge.points) {
      const meeting = [...new Set([a, b, ...(ofPoint.get(point) ?? [])])];
      ofPoint.set(point, meeting.length > 1 ? meeting : [a, a]);
    }
  }
  for (const [point, meeting] of ofPoint) if (meeting.length > 2) addSeam(meeting, [point]);
  return { sheets, ofFacet, ofPoint, seams };
}

const divisionsOf = remembered<Outline, Map<string, Sheets>>(() => new Map());

/** Only the patches with these `names` count. */
export function sheetsOf(outline: Outline, creases: Creases, names: string[]): Sheets {
  const [known, key] = [divisionsOf(outline), JSON.stringify([creases, names])];
  const sheets = known.get(key) ?? divided(outline, creases, names);
  known.set(key, sheets);
  return sheets;
}
