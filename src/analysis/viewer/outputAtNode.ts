// From a click in the viewer to an output of the config, which names its field and its place in other terms.
import type { OutputConfig } from '../../config/outputSchema';
import { axisCoordinates, type StateLayout } from '../../data/stateLayout';
import { boundingBox, neededAxes } from '../../mesh/findCell';
import { product, range } from '../../numerics/vector';
import { stencilAt, writtenOrder } from '../../outputs/places';
import { isCounted, quantitiesOf, type Quantity } from '../../outputs/quantity';
import { coordinatesOf, meshDomain } from './domain';
import { drawablesOf } from './quantities';

/** A place is rounded as far as leaves the node this share of the value there. */
const OWN_SHARE = 0.995;
/** A mesh is flat along an axis that is shorter than this share of its longest. */
const FLAT = 1e-6;
const [FEWEST_DIGITS, MOST_DIGITS] = [3, 16];

type Named = Pick<OutputConfig, 'field' | 'component'> & { quantity: Quantity };

/** All that an output can name, the plainest first. */
function namesIn(layout: StateLayout): Named[] {
  const { variables, fields } = quantitiesOf(layout);
  const whole = (quantity: Quantity): Named => ({ field: quantity.name, quantity });
  const components = variables.flatMap((quantity) =>
    quantity.components.map((parts, component) => ({
      field: quantity.name,
      component,
      quantity: { ...quantity, components: [parts] },
    })),
  );
  return [...variables.map(whole), ...fields.map(whole), ...components];
}

/** The node at which a quantity is made of just these entries of the state, if there is one. */
function nodeWith({ components }: Quantity, entries: number[]): number | undefined {
  const parts = components.flat();
  const node = (entries[0] - parts[0].start) / parts[0].step;
  const isOwn = Number.isInteger(node) && node >= 0 && node < parts[0].nodes;
  const isSame =
    parts.length === entries.length &&
    parts.every(({ start, step }) => entries.includes(start + node * step));
  return isOwn && isSame ? node : undefined;
}

/** A node's coordinates as "at" lists them, each with the length of its axis. */
function placeOf({ mesh }: StateLayout, quantity: Quantity, node: number): [value: number, size: number][] {
  if (mesh && quantity.location) {
    const [box, place] = [boundingBox(mesh), coordinatesOf(meshDomain(mesh, quantity.location), node)];
    const [needed, sizes] = [neededAxes(mesh, box), box.map(({ low, high }) => high - low)];
    const extended = range(3).filter((axis) => sizes[axis] > FLAT * Math.max(...sizes));
    // Where a mesh is one cell thick, a cell's place needs no depth, but a point's says which side it is on.
    const hasSides = quantity.location === 'point' && extended.length > needed.length;
    const listed = needed.length === 0 ? range(3) : hasSides ? range(Math.max(...extended) + 1) : needed;
    return listed.map((axis) => [place[axis], sizes[axis]]);
  }
  const { axes } = quantity.components[0][0];
  return writtenOrder(axes).map((axis) => {
    const stride = product(axes.slice(axes.indexOf(axis) + 1).map(({ count }) => count));
    const value = axisCoordinates(axis)[Math.floor(node / stride) % axis.count];
    return [value, isCounted(axis) ? 1 : Math.abs(axis.last - axis.first)];
  });
}

/** To so many digits of `size`, so that a coordinate which is zero but for rounding is written as 0. */
function rounded(value: number, size: number, digits: number): number {
  const unit = 10 ** (Math.floor(Math.log10(size || 1)) + 1 - digits);
  return Number((Math.round(value / unit) * unit).toPrecision(15)) + 0;
}

/** The output that reads what the viewer draws under `label`, at one of its nodes. */
export function outputAtNode(layout: StateLayout, label: string, drawnNode: number): OutputConfig {
  const drawn = drawablesOf(layout).find(({ quantity }) => quantity.label === label);
  const entries = drawn?.fields.map(({ start, step }) => start + drawnNode * step) ?? [];
  for (const { quantity, ...plain } of namesIn(layout)) {
    const name = drawn?.invariant ? { ...plain, component: drawn.invariant.name } : plain;
    const node = nodeWith(quantity, entries);
    if (node === undefined) continue;
    const place = placeOf(layout, quantity, node);
    // Rounding can move a place off its node, or out of the mesh.
    let inside: number[] | undefined;
    for (let digits = FEWEST_DIGITS; digits <= MOST_DIGITS; digits++) {
      const at = place.map(([value, size]) => rounded(value, size, digits));
      const stencil = stencilAt(layout, quantity, at);
      if (typeof stencil === 'string') continue;
      if (stencil.weights[stencil.nodes.indexOf(node)] >= OWN_SHARE) return { ...name, at };
      inside = at;
    }
    if (inside) return { ...name, at: inside };
    throw new Error('This place lies in no cell of the mesh, so no output can be read there.');
  }
  throw new Error(`An output cannot read ${label} as it is drawn here.`);
}
