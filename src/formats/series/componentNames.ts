// Solvers that store each component of a field as a variable of its own.
import type { Location } from '../../mesh/mesh';
import type { FieldDescription } from './series';

/** The endings of the names of a field's components. The longest set that is all there counts. */
const COMPONENT_SETS = [
  'xx xy xz yx yy yz zx zy zz',
  'xx yy zz xy yz zx',
  'xx yy zz xy yz xz',
  'xx yy xy',
  'x y z',
  'x y',
  'r z',
].map((set) => set.split(' '));

/** Joins names such as vel_x and vel_y, or VELX and VELY, into fields. `members` index the names. */
export function joinComponents(
  names: string[],
): { name: string; members: number[]; componentNames?: string[] }[] {
  const lower = names.map((name) => name.toLowerCase());
  const taken = new Set<number>();
  const joined = COMPONENT_SETS.flatMap((set) =>
    lower.flatMap((name, k) => {
      const stem = name.slice(0, -set[0].length);
      const members = set.map((ending) => lower.indexOf(stem + ending));
      const own = names[k].slice(0, stem.length).replace(/[_ ]$/, '');
      if (
        members[0] !== k ||
        own === '' ||
        names.includes(own) ||
        members.some((member) => member < 0 || taken.has(member))
      )
        return [];
      for (const member of members) taken.add(member);
      return [
        {
          name: own,
          members,
          componentNames: set.map((ending) => ending.replace(/^zx$/, set.length === 6 ? 'xz' : 'zx')),
        },
      ];
    }),
  );
  const single = names.flatMap((name, k) => (taken.has(k) ? [] : [{ name, members: [k] }]));
  return [...joined, ...single].sort((a, b) => a.members[0] - b.members[0]);
}

/** As Fluent's x_velocity, STAR-CCM+'s Velocity[i] and CFX's Velocity_u would be named with their axis last. */
function withAxisLast(name: string): string {
  return name
    .replace(/^([xyz])[_ -](.+)$/i, '$2_$1')
    .replace(
      /(?:[_ ]([ijkuvw])|_?\[([ijkxyz])\])$/i,
      (_, plain?: string, bracketed?: string) =>
        `_${'xyz'['ijkuvwxyz'.indexOf((plain ?? bracketed ?? '').toLowerCase()) % 3]}`,
    );
}

interface Stored {
  name: string;
  location: Location;
  /** A scalar has none, or one. */
  componentNames?: string[];
}

/** The fields that some variables make. Only scalars of one location are joined. */
export function joinSplitFields<V extends Stored>(
  variables: V[],
): (FieldDescription & { location: Location; members: V[] })[] {
  const widthOf = ({ componentNames }: V): number => componentNames?.length ?? 1;
  return (['point', 'cell'] as const).flatMap((location) => {
    const own = variables.filter((variable) => variable.location === location);
    // A vector keeps its name from being taken, but is no component.
    const names = own.map((variable) =>
      widthOf(variable) === 1 ? withAxisLast(variable.name) : variable.name,
    );
    return joinComponents(names).flatMap(({ name, members: indices, componentNames }) => {
      const members = indices.map((k) => own[k]);
      if (members.length > 1 && members.every((one) => widthOf(one) === 1))
        return { name, location, components: members.length, componentNames, members };
      return members.map((one) => ({
        name: one.name,
        location,
        components: widthOf(one),
        componentNames: widthOf(one) > 1 ? one.componentNames : undefined,
        members: [one],
      }));
    });
  });
}
