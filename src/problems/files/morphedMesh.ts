// One mesh fitted to another's shape, or the reason why it cannot be.
import { createHash } from 'node:crypto';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { formatPercent, plural } from '../../config/wording';
import { FormatError } from '../../formats/formatError';
import { describeMesh, type Mesh } from '../../mesh/mesh';
import { remembered } from '../../numerics/memoised';
import { morph, morphRecipe, type Morph, type MorphRecipe } from '../../shapes/morph';
import { haveSameTopology, outlineOf, type Topology } from '../../shapes/outline';

/** Boundaries that stay further apart than this share of the size are not of one kind of shape. */
const WIDEST_GAP = 0.04;

/** The name under which morphs that were found before training are kept, by their meshes. Threads that start later inherit them. */
const KEPT_MORPHS = 'wglasdi morphs';

type KeptMorphs = Map<string, MorphRecipe>;

/** Of all that a morph goes by. */
const digestOf = remembered(({ points, connectivity, parts = [] }: Mesh): string => {
  const hash = createHash('sha1').update(points).update(connectivity);
  for (const part of parts) if (part.of === 'faces') hash.update(part.name).update(part.faces.connectivity);
  return hash.digest('base64');
});

const keyOf = (source: Mesh, target: Mesh): string => digestOf(source) + digestOf(target);

/** Begins a new set of kept morphs. Gives what adds one that has been found. */
export function morphKeeper(): (source: Mesh, target: Mesh) => void {
  const kept: KeptMorphs = new Map();
  setEnvironmentData(KEPT_MORPHS, kept);
  return (source, target) => void kept.set(keyOf(source, target), morphRecipe(source, target));
}

function describeTopology({ dimension, pieces, handles }: Topology): string {
  const holes = dimension > 1 ? pieces - 1 + handles : pieces / 2 - 1;
  // Outside the plane, a cavity and a second body look alike.
  const parts = pieces > 1 && dimension !== 2 ? ` or further part${holes > 1 ? 's' : ''}` : '';
  return `${plural(dimension, 'dimension')} and ${holes > 0 ? plural(holes, 'hole') + parts : 'no hole'}`;
}

/** `name` says whose the source is. */
export function checkedMorph(source: Mesh, name: string, target: Mesh): Morph {
  const [from, to] = [outlineOf(source), outlineOf(target)];
  if (!from.isBody || !to.isBody)
    throw new FormatError(
      `different meshes: this one has ${describeMesh(target)}, and that of ${name} has ${describeMesh(source)}. Only solids and flat regions can be morphed, not shells or clouds of points, so map the results onto one mesh first.`,
    );
  if (!haveSameTopology(from.topology, to.topology) || String(from.axes) !== String(to.axes))
    throw new FormatError(
      `another topology: this shape has ${describeTopology(to.topology)}, and that of ${name} has ${describeTopology(from.topology)}. One model takes one topology.`,
    );
  const found = morph(
    source,
    target,
    (getEnvironmentData(KEPT_MORPHS) as KeptMorphs | undefined)?.get(keyOf(source, target)),
  );
  if (!(found.gap <= WIDEST_GAP))
    throw new FormatError(
      `this shape is unlike that of ${name}: morphed as well as can be, their boundaries stay ${formatPercent(found.gap)} of the size apart. One model takes one kind of shape.`,
    );
  return found;
}

/** `source` with its points moved onto the shape of `target`. */
export const morphedOnto = (source: Mesh, name: string, target: Mesh): Mesh => ({
  ...source,
  points: checkedMorph(source, name, target).points(),
});
