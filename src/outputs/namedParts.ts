// Where a quantity's values on named parts of the mesh are, and how much of a part each stands for.
import { suggest } from '../config/suggestion';
import { faceRule, type FaceRule } from '../data/faceValues';
import type { StateLayout } from '../data/stateLayout';
import { cellType } from '../mesh/cellTypes';
import { measuresOf } from '../mesh/measures';
import { entriesOf, pointsOf, type Mesh, type Part } from '../mesh/mesh';
import type { FacePart } from '../mesh/parts';
import { keyOfCorners } from '../mesh/sides';
import { norm, range } from '../numerics/vector';
import { maskTest, type Quantity } from './quantity';
import type { Fault } from './recipeTypes';
import { areaVectors, pointShares, someCells, surfaceOf } from './surfaces';

/** A value on a part. A point that several faces share comes once for each. */
export interface Spot {
  /** The point or the cell that has the value, or that its face bounds. */
  node: number;
  /** Where the value is not the node's: that of this face of a rule. */
  onFace?: { rule: FaceRule; face: number };
  /** The length, area or volume that it stands for. */
  size: number;
  /** On a surface: that size times the outward normal. */
  area?: number[];
  /** The points of the mesh that it lies amid. */
  points: ArrayLike<number>;
}

export interface Sampled {
  /** For a mesh of the same cells in any shape. */
  spotsOn(mesh: Mesh): Spot[];
  /** Whether the cells beside some faces stand in for them. */
  isBeside?: boolean;
  notes: string[];
}

/** What is asked of a part: its values, or the sizes that they stand for too, or also their normals. */
export type Need = 'values' | 'sizes' | 'normals';

const atPoint = (node: number, size: number): Spot => ({ node, size, points: [node] });

/** `seen` has the faces of earlier parts, which count once. */
function onSurface(quantity: Quantity, surface: FacePart, rule?: FaceRule, seen?: Set<string>): Sampled {
  const { faces, owners, name } = surface;
  const fresh = range(owners.length).filter((face) => {
    const key = seen && `${owners[face]} ${keyOfCorners([...entriesOf(faces, face)])}`;
    return !seen || !key || seen.size < seen.add(key).size;
  });
  const isBeside = quantity.location === 'cell' && !rule?.isSolvers;
  return {
    isBeside,
    notes: isBeside
      ? [
          `The model has no values of "${quantity.name}" on "${name}" itself, so those of the cells beside it are taken.`,
        ]
      : [],
    spotsOn(mesh): Spot[] {
      const areas = areaVectors(mesh, surface);
      return fresh.flatMap((face): Spot[] => {
        const [points, area, size] = [entriesOf(faces, face), areas[face], norm(areas[face])];
        if (quantity.location === 'cell')
          return [{ node: owners[face], onFace: rule && { rule, face }, size, area, points }];
        return pointShares(faces, face).map((share, k) => ({
          ...atPoint(points[k], share * size),
          area: area.map((value) => share * value),
        }));
      });
    },
  };
}

/** `surface` is what the cells are, if they are one. */
function onCells(
  whole: Mesh,
  { location = 'cell' }: Quantity,
  cells: Int32Array,
  surface?: FacePart,
): Sampled {
  const own = someCells(whole, cells);
  const points = new Set<number>();
  if (location === 'point') cells.forEach((_, k) => pointsOf(own, k).forEach((point) => points.add(point)));
  return {
    notes: [],
    spotsOn(mesh): Spot[] {
      const sizes = measuresOf({ ...own, points: mesh.points }, location);
      if (location === 'point') return Array.from(points, (point) => atPoint(point, sizes[point]));
      const areas = surface && areaVectors(mesh, surface);
      return Array.from(cells, (node, k) => ({
        node,
        size: sizes[k],
        area: areas?.[k],
        points: pointsOf(own, k),
      }));
    },
  };
}

/** Or else the end of a sentence about the set. */
function onSet(mesh: Mesh, quantity: Quantity, set: Exclude<Part, FacePart>, need: Need): Sampled | string {
  const isOnPoints = quantity.location === 'point';
  if (set.of === 'points' && isOnPoints && need === 'values')
    return { notes: [], spotsOn: () => Array.from(set.indices, (point) => atPoint(point, 1)) };
  const surface = surfaceOf(mesh, set);
  if (set.of === 'cells' && (surface ? !isOnPoints : need !== 'normals'))
    return onCells(mesh, quantity, set.indices, surface);
  if (surface) return onSurface(quantity, surface);
  if (set.of === 'points') return 'covers no outer face of the mesh, so it has no area.';
  return cellType(mesh.types[set.indices[0]]).dimension === 3
    ? 'is a volume, and has no normal. Name a surface.'
    : 'is not made of the sides of cells, so it has no outward normal.';
}

function onFaces(layout: StateLayout, quantity: Quantity, parts: FacePart[]): Sampled {
  const [{ of, location }, seen] = [quantity, parts.length > 1 ? new Set<string>() : undefined];
  const hasRule = of && location === 'cell' && !layout.isComplex;
  const all = parts.map((part) =>
    onSurface(quantity, part, hasRule ? faceRule(layout, of.variable, part) : undefined, seen),
  );
  return {
    spotsOn: (mesh) => all.flatMap((one) => one.spotsOn(mesh)),
    isBeside: all.some(({ isBeside }) => isBeside),
    notes: all.flatMap(({ notes }) => notes),
  };
}

/** Solvers let sets of several kinds share a name, and some read names in any letter case. The fittest comes first. */
function partsNamed(parts: Part[], name: string, { location }: Quantity, need: Need): Part[] {
  const exact = parts.filter((part) => part.name === name);
  const found =
    exact.length > 0 ? exact : parts.filter((one) => one.name.toLowerCase() === name.toLowerCase());
  const prefersPoints = need === 'normals' || (need === 'values' && location === 'point');
  const order = prefersPoints ? ['faces', 'points', 'cells'] : ['faces', 'cells', 'points'];
  return found.toSorted((a, b) => order.indexOf(a.of) - order.indexOf(b.of));
}

/** The quantity on all the parts of these names, but for where it is masked. */
export function sampledOnParts(
  layout: StateLayout,
  quantity: Quantity,
  names: string[],
  need: Need,
): Sampled | Fault {
  const [{ mesh }, refuse] = [layout, (cause: string): Fault => ({ key: 'on', cause })];
  const known = mesh?.parts ?? [];
  if (!mesh || known.length === 0)
    return refuse(
      layout.foamCase
        ? 'this run was stored without its patches. Train again.'
        : 'the model has no named parts, such as patches, regions, blocks or sets.',
    );
  if (!quantity.location) return refuse(`"${quantity.name}" does not lie on the mesh.`);
  const found = names.map((name) => partsNamed(known, name, quantity, need));
  const missing = names.find((_, k) => found[k].length === 0);
  if (missing !== undefined)
    return refuse(
      `the mesh has no part "${missing}". ${suggest(missing, [...new Set(known.map(({ name }) => name))])}`,
    );
  const parts = found.map(([first]) => first);
  if (parts.some(({ of }) => of !== parts[0].of))
    return refuse('the parts must be all of faces, all of cells or all of points.');
  const [faces, sets] = [
    parts.filter((one) => one.of === 'faces'),
    parts.filter((one) => one.of !== 'faces'),
  ];
  const indices = Int32Array.from(new Set(sets.flatMap((set) => [...set.indices])));
  const label = `the ${parts[0].kind} "${parts.map(({ name }) => name).join('" with "')}"`;
  if (indices.length === 0 && faces.every(({ owners }) => owners.length === 0))
    return refuse(`${label} is empty.`);
  const sampled =
    faces.length > 0
      ? onFaces(layout, quantity, faces)
      : onSet(mesh, quantity, { ...sets[0], indices }, need);
  if (typeof sampled === 'string') return refuse(`${label} ${sampled}`);
  if (quantity.isOnPatches && (faces.length === 0 || sampled.isBeside))
    return refuse(`"${quantity.name}" has no values on ${parts.length > 1 ? 'the whole of ' : ''}${label}.`);
  const isMasked = maskTest(layout, quantity.components.flat());
  const spotsOn = (shape: Mesh): Spot[] => sampled.spotsOn(shape).filter(({ node }) => !isMasked(node));
  if (layout.mask && spotsOn(mesh).length === 0)
    return refuse(`"${quantity.name}" has no values on ${label}.`);
  const choices = found
    .filter(({ length }) => length > 1)
    .map(([{ name, kind }]) => `Several parts are named "${name}", and the ${kind} is taken.`);
  return { ...sampled, spotsOn, notes: [...choices, ...sampled.notes] };
}
