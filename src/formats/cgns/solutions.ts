// Which of a CGNS zone's solutions and grids belong to each time, and the values that they hold on faces.
import { range } from '../../numerics/vector';
import { quote } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { locationOf, type CgnsNode } from './nodes';
import type { Region } from './regions';
import type { CgnsZone } from './zone';

export const arraysOf = (solution: CgnsNode): CgnsNode[] => solution.children('DataArray_t');

export interface Clock {
  /** Undefined if the file states none. */
  times?: number[];
  areIterations: boolean;
}

export function clockOf(base: CgnsNode): Clock {
  const data = base.children('BaseIterativeData_t').at(0);
  const [times, iterations] = ['TimeValues', 'IterationValues'].map((name) => data?.child(name)?.numbers());
  checkLimit((times ?? iterations ?? []).length, LIMITS.variables, 'steps');
  // A steady solver may write a time of 0 at every iteration.
  const areIterations =
    !!iterations && (!times || (times.length > 1 && times.every((time) => time === times[0])));
  const values = areIterations ? iterations : times;
  return { times: values?.length ? Array.from(values) : undefined, areIterations };
}

function pointersOf(zone: CgnsNode, pattern: RegExp): string[][] {
  return zone
    .children('ZoneIterativeData_t')
    .flatMap(arraysOf)
    .filter(({ name }) => pattern.test(name))
    .map((array) => array.lines());
}

export function gridNameAt(zone: CgnsNode, step: number): string {
  const name = pointersOf(zone, /^GridCoordinatesPointers$/)
    .at(0)
    ?.at(step);
  return name && name !== 'Null' ? name : 'GridCoordinates';
}

/**
 * [steps][solutions]. Those that no pointer names are sorted by what they hold: several with the same arrays are steps,
 * in the order of their names, and one that is alone holds for all steps.
 */
export function solutionsByStep(zone: CgnsNode): CgnsNode[][] {
  const pointers = pointersOf(zone, /^FlowSolution\w*Pointers$/);
  const pointed = pointers.map((names) =>
    names.map((name) => {
      const solution = zone.child(name);
      if (!solution && name !== 'Null' && name !== '')
        throw zone.refuse(`the solution ${quote(name)} is pointed to, but is missing or empty.`);
      return solution;
    }),
  );
  const [named, alike] = [new Set(pointers.flat()), new Map<string, CgnsNode[]>()];
  for (const solution of zone.children('FlowSolution_t').filter(({ name }) => !named.has(name))) {
    const subset = solution.child('PointRange') ?? solution.child('PointList');
    const key = JSON.stringify([
      locationOf(solution),
      arraysOf(solution).map(({ name }) => name),
      subset?.numbers()[0],
    ]);
    if (!alike.get(key)?.push(solution)) alike.set(key, [solution]);
  }
  const count = Math.max(
    1,
    ...(pointed.length > 0 ? pointed : [...alike.values()]).map(({ length }) => length),
  );
  const others = [...alike.values()].filter(({ length }) => length === 1 || length === count);
  return range(count).map((step) =>
    [
      ...others.map((own) => own[Math.min(step, own.length - 1)]),
      ...pointed.map((own) => own.at(step)),
    ].filter((solution) => solution !== undefined),
  );
}

const isOnFaces = (node: CgnsNode): boolean => /(Face|Edge)Center$/.test(locationOf(node));

/** Gives an array's values on a region's faces, or NaN. What is stored with a condition has no time, so it counts only if `isOnlyStep`. */
export function faceValueReader(
  zone: CgnsZone,
  solutions: CgnsNode[],
  name: string,
  isOnlyStep: boolean,
): (region: Region, faces: number) => Float64Array {
  const subregions = isOnlyStep
    ? zone.node.children('ZoneSubRegion_t').filter((node) => node.child(name))
    : [];
  const sources = [...solutions, ...subregions].flatMap((owner) => {
    const array = owner.child(name);
    if (!array || !zone.elements) return [];
    if (locationOf(owner) === 'CellCenter' && zone.coversAllElements(array)) {
      const values = array.numbers();
      return (element: number): number | undefined => values[element - 1];
    }
    const listed = isOnFaces(owner) ? zone.listedElements(owner) : undefined;
    if (listed?.length !== array.size) return [];
    const byNumber = new Map(Array.from(array.numbers(), (value, k) => [listed[k], value]));
    return (element: number): number | undefined => byNumber.get(element);
  });
  return ({ node, elements }, faces) => {
    const stored = [
      ...subregions.filter(
        (one) =>
          one.child('BCRegionName')?.text() === node.name &&
          isOnFaces(one.child('GridLocation') ? one : node),
      ),
      ...(isOnlyStep && isOnFaces(node) ? node.children('BCDataSet_t') : [])
        .filter((set) => !set.child('PointList') && !set.child('PointRange'))
        .flatMap((set) => set.child('DirichletData') ?? []),
    ].flatMap((owner) => owner.child(name) ?? []);
    const own = stored.find(({ size }) => size === faces || size === 1)?.numbers();
    return new Float64Array(faces).map((_, face) => {
      if (own) return own[face % own.length];
      return (
        sources.reduce<number | undefined>(
          (value, at) => value ?? (elements && at(elements[face])),
          undefined,
        ) ?? NaN
      );
    });
  };
}
