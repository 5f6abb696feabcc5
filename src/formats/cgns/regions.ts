// What a CGNS zone names: its boundary conditions, its subregions, its sections, and the families that these belong to.
import { cellCounts } from '../../mesh/gridMesh';
import { countOf, type Part } from '../../mesh/mesh';
import { outerSidesAmong, partOfSides, sidesUnder, type Side } from '../../mesh/sides';
import { maximum, product, range } from '../../numerics/vector';
import { indicesFrom } from '../series/namedParts';
import { areAllInnerFaces } from '../series/zones';
import type { Elements } from './elements';
import { locationOf, type CgnsNode } from './nodes';
import { pointSetOf, type CgnsZone } from './zone';

/** For the low and the high end of each axis: that side of a grid's cell, by the cell's dimension. */
const GRID_SIDES: Partial<Record<number, number[]>> = { 2: [3, 1, 0, 2], 3: [5, 3, 2, 4, 0, 1] };

export interface Region {
  node: CgnsNode;
  /** Under its own name, and under those of its families. */
  parts: Part[];
  /** Where its faces are elements: their numbers. */
  elements?: Int32Array;
}

type Members = { sides: Side[] } | { of: 'points' | 'cells'; indices: Int32Array } | { elements: Int32Array };

/** A family may itself name others, as gmsh does to give a surface its physical names. */
function familiesOf(node: CgnsNode, base: CgnsNode): string[] {
  const namedBy = (owner?: CgnsNode): string[] =>
    ['FamilyName_t', 'AdditionalFamilyName_t']
      .flatMap((label) => owner?.children(label) ?? [])
      .map((name) => name.text().replace(/^.*\//, ''));
  const own = namedBy(node);
  return [...new Set([...own, ...own.flatMap((family) => namedBy(base.child(family)))])].filter(
    (name) => name !== '' && name !== 'Unspecified',
  );
}

function gridMembers(zone: CgnsZone, node: CgnsNode): Members {
  const [{ point: points, cell: cells }, location] = [zone.sizes, locationOf(node)];
  const indicesIn = (sizes: number[]): Int32Array =>
    (zone.listed(node, sizes) ?? new Int32Array()).map((number) => number - 1);
  if (location === 'CellCenter') return { of: 'cells', indices: indicesIn(cells) };
  const { numbers = [], isRange } = pointSetOf(node) ?? {};
  const isFlat = (axis: number): boolean => numbers[axis] === numbers[points.length + axis];
  const stated = /^[IJK]FaceCenter$/.test(location) ? 'IJK'.indexOf(location[0]) : undefined;
  const flat = range(points.length).filter(
    (axis) => isRange && isFlat(axis) && (location === 'Vertex' || [1, points[axis]].includes(numbers[axis])),
  );
  const [axis, ends] = [
    stated ?? (flat.length === 1 ? flat[0] : flat.find((one) => location !== 'Vertex' && numbers[one] > 1)),
    GRID_SIDES[points.length],
  ];
  if (location === 'Vertex' && (axis === undefined || !ends)) return vertexMembers(zone, indicesIn(points));
  if (axis === undefined || axis >= points.length || !ends) return { sides: [] };

  // The faces across that axis form a grid of their own. A range of points holds those at which none of its edges ends.
  const sizes = location === 'Vertex' ? points : cells.with(axis, points[axis]);
  const sides = Array.from(indicesIn(sizes)).flatMap((index): Side[] => {
    const place = sizes.map((size, k) => Math.floor(index / product(sizes.slice(0, k))) % size);
    if (
      location === 'Vertex' &&
      place.some((at, k) => k !== axis && at + 1 === Math.max(numbers[k], numbers[points.length + k]))
    )
      return [];
    const isHigh = place[axis] > 0;
    const cell = place.reduceRight(
      (total, at, k) => total * cellCounts(points)[k] + at - Number(k === axis && isHigh),
      0,
    );
    return [[cell, ends[2 * axis + Number(isHigh)]]];
  });
  return { sides };
}

function vertexMembers({ mesh }: CgnsZone, indices: Int32Array): Members {
  const sides = outerSidesAmong(mesh, indices);
  return sides.length > 0 ? { sides } : { of: 'points', indices };
}

function elementMembers(zone: CgnsZone, elements: Elements, numbers: Int32Array): Members {
  const ofDimension = (dimension: number): Int32Array =>
    numbers.filter((number) => elements.dimensionOf(number) === dimension);
  const [cells, faces] = [ofDimension(elements.dimension), ofDimension(elements.dimension - 1)];
  if (cells.length > 0) return { of: 'cells', indices: zone.cellsNumbered(cells) };
  if (areAllInnerFaces(faces.length, zone.mesh)) return { sides: [] };
  if (faces.length > 0 && elements.dimension > 1) return { elements: faces };
  const count = countOf(zone.mesh, 'point');
  return {
    of: 'points',
    indices: Int32Array.from(new Set(elements.numbered(numbers).connectivity)).filter(
      (point) => point >= 0 && point < count,
    ),
  };
}

function membersOf(zone: CgnsZone, node: CgnsNode): Members {
  const { elements, sizes } = zone;
  if (!elements) return gridMembers(zone, node);
  const { areElements, numbers = [] } = pointSetOf(node) ?? {};
  const isStated = !!node.child('GridLocation');
  if (areElements || locationOf(node) !== 'Vertex' || (!isStated && maximum(numbers) > sizes.point[0]))
    return elementMembers(zone, elements, zone.listedElements(node) ?? new Int32Array());
  // A section of the same name says exactly which faces are meant, where their points alone may enclose others.
  const section = elements.sections.find((one) => one.node.name === node.name);
  return section
    ? elementMembers(zone, elements, indicesFrom(section.first, section.cells.types.length))
    : vertexMembers(
        zone,
        (zone.listed(node, sizes.point) ?? new Int32Array()).map((number) => number - 1),
      );
}

/** Sections of cells are named if there are several. Those of faces are, if no conditions do so, but for the one of all inner faces. */
function namedSections(zone: CgnsZone, hasConditions: boolean): { node: CgnsNode; members: Members }[] {
  const { elements } = zone;
  if (!elements) return [];
  const ofCells = elements.sections.filter(
    ({ first, cells }) => cells.types.length > 0 && elements.dimensionOf(first) === elements.dimension,
  );
  const others = elements.sections.filter((section) => !hasConditions && !ofCells.includes(section));
  const most = maximum(others.map(({ cells }) => cells.types.length));
  return [
    ...(ofCells.length > 1 ? ofCells : []),
    ...others.filter(({ type, cells }) => type !== 'NGON_n' || cells.types.length < most),
  ].map(({ node, first, cells }) => ({
    node,
    members: elementMembers(zone, elements, indicesFrom(first, cells.types.length)),
  }));
}

export function regionsOf(zone: CgnsZone, base: CgnsNode): Region[] {
  const conditions = zone.node.children('ZoneBC_t').flatMap((all) => all.children('BC_t'));
  const subregions = zone.node.children('ZoneSubRegion_t').filter((node) => pointSetOf(node));
  const whole: Members = { of: 'cells', indices: indicesFrom(0, zone.mesh.types.length) };
  const named = [
    { node: zone.node, kind: undefined, members: whole },
    ...conditions.map((node) => ({ node, kind: 'boundary', members: membersOf(zone, node) })),
    ...subregions.map((node) => ({ node, kind: 'subregion', members: membersOf(zone, node) })),
    ...namedSections(zone, conditions.length > 0).map((section) => ({ ...section, kind: 'section' })),
  ];
  const faces = named.map(
    ({ members }) => zone.elements?.numbered('elements' in members ? members.elements : []) ?? [],
  );
  const found = zone.elements ? sidesUnder(zone.mesh, faces.flat()) : [];
  return named.map(({ node, kind, members }, k) => {
    const under = (found.at(k) ?? []).filter((side) => side !== undefined);
    if ('elements' in members && under.length < members.elements.length && kind === 'boundary')
      throw node.refuse(`element ${members.elements[found[k].indexOf(undefined)]} is no face of any cell.`);
    const part: Part =
      'of' in members
        ? { name: '', kind: '', ...members }
        : partOfSides(zone.mesh, '', '', 'sides' in members ? members.sides : under);
    const families = familiesOf(node, base);
    const word = kind === 'boundary' && part.of === 'cells' ? 'region' : kind;
    // A condition that is named like its family is a piece of that family.
    const own = word && !families.includes(node.name) ? [{ ...part, name: node.name, kind: word }] : [];
    return {
      node,
      parts: [
        ...own,
        ...families
          .filter((name) => kind ?? name !== node.name)
          .map((name) => ({ ...part, name, kind: word === 'boundary' ? word : 'family' })),
      ],
      elements:
        'elements' in members && under.length === members.elements.length ? members.elements : undefined,
    };
  });
}
