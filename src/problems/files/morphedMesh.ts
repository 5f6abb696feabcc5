// One mesh fitted to another's shape, or the reason why it cannot be.
import { formatPercent, plural } from '../../config/wording';
import { FormatError } from '../../formats/formatError';
import { describeMesh, type Mesh } from '../../mesh/mesh';
import { morph } from '../../shapes/morph';
import { haveSameTopology, outlineOf, type Topology } from '../../shapes/outline';

/** Boundaries that stay further apart than this share of the size are not of one kind of shape. */
const WIDEST_GAP = 0.04;

function describeTopology({ dimension, pieces, handles }: Topology): string {
  const holes = dimension > 1 ? pieces - 1 + handles : pieces / 2 - 1;
  return `${plural(dimension, 'dimension')} and ${holes > 0 ? plural(holes, pieces > 1 && dimension !== 2 ? 'hole or further part' : 'hole').replace(' or further parts', 's or further parts') : 'no hole'}`;
}

/** `source` with its points moved onto the shape of `target`. `name` says whose the source is. */
export function morphedOnto(source: Mesh, name: string, target: Mesh): { mesh: Mesh; gap: number } {
  const [from, to] = [outlineOf(source), outlineOf(target)];
  if (!from.isBody || !to.isBody)
    throw new FormatError(
      `different meshes: this one has ${describeMesh(target)}, and that of ${name} has ${describeMesh(source)}. Only solids and flat regions can be morphed, not shells or clouds of points, so map the results onto one mesh first.`,
    );
  if (!haveSameTopology(from.topology, to.topology) || String(from.axes) !== String(to.axes))
    throw new FormatError(
      `another topology: this shape has ${describeTopology(to.topology)}, and that of ${name} has ${describeTopology(from.topology)}. One model takes one topology.`,
    );
  const { points, gap } = morph(source, target);
  if (!(gap <= WIDEST_GAP))
    throw new FormatError(
      `this shape is unlike that of ${name}: morphed as well as can be, their boundaries stay ${formatPercent(gap)} of the size apart. One model takes one kind of shape.`,
    );
  return { mesh: { ...source, points }, gap };
}
