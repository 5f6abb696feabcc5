// The values on patches that OpenFOAM works out when it reads a field, and so does not write.
import { entriesOf, facesOf, pointsOf, type Mesh } from '../../mesh/mesh';
import { range } from '../../numerics/vector';
import { along, cross, inner, middleOf, minus, pointOf, unit, type Triple } from '../../shapes/triples';
import type { FoamCase } from '../../formats/openfoam/foamCase';
import { entryNamed, parsed, wordOf } from '../../formats/openfoam/foamParser';
import type { PatchEntry } from '../../formats/openfoam/foamVariation';
import { inRegion, ownName, patchFaces, valuesIn, type PatchFaces } from '../../formats/openfoam/patchCells';
import { conditionOf, EVALUATED, onEachFace } from '../../formats/openfoam/patchEntries';

/** For each place in a 3 x 3 matrix, its component in a symmetric and in a full tensor. */
const TENSOR_PLACES: Partial<Record<number, number[]>> = { 6: [0, 1, 2, 1, 3, 4, 2, 4, 5], 9: range(9) };

/** A face as a fan of triangles about the mean of its points: twice the area vector and the centre of each. */
function fanOf(points: Float64Array, face: ArrayLike<number>): { area: Triple; centre: Triple }[] {
  const corners = Array.from(face, (point) => pointOf(points, point));
  const middle = middleOf(corners);
  return corners.map((corner, k) => {
    const next = corners[(k + 1) % corners.length];
    return {
      area: cross(minus(corner, middle), minus(next, middle)),
      centre: middleOf([middle, corner, next]),
    };
  });
}

function normalOf({ points }: Mesh, { faces }: PatchFaces, face: number): Triple {
  return unit(
    fanOf(points, entriesOf(faces, face)).reduce<Triple>(
      (total, { area }) => along(total, 1, area),
      [0, 0, 0],
    ),
  );
}

/** From the centroid of a face's cell to the face, along its normal. */
function depthOf(mesh: Mesh, patch: PatchFaces, face: number): number {
  const [cell, normal] = [patch.owners[face], normalOf(mesh, patch, face)];
  const middleOfAll = (points: Int32Array): Triple =>
    middleOf(Array.from(points, (point) => pointOf(mesh.points, point)));
  const apex = middleOfAll(pointsOf(mesh, cell));
  let [volume, moment] = [0, 0];
  for (const { area, centre } of facesOf(mesh, cell).flatMap((own) => fanOf(mesh.points, own))) {
    const offset = minus(centre, apex);
    // A tetrahedron's centroid is three quarters of the way from its apex to its base.
    volume += inner(area, offset);
    moment += inner(area, offset) * 0.75 * inner(offset, normal);
  }
  return inner(minus(middleOfAll(entriesOf(patch.faces, face)), apex), normal) - moment / volume;
}

/** In place: the mean of a vector or a tensor and its mirror image. */
function symmetrise(item: Float64Array, normal: Triple): void {
  const mirror = (i: number, j: number): number => Number(i === j) - 2 * normal[i] * normal[j];
  const places = TENSOR_PLACES[item.length];
  if (item.length === 3) item.set(along(pointOf(item, 0), -inner(pointOf(item, 0), normal), normal));
  if (!places) return;
  const [own, index] = [item.slice(), (at: number): number[] => [Math.floor(at / 3), at % 3]];
  places.forEach((component, at) => {
    const [i, j] = index(at);
    const image = places.reduce(
      (total, other, k) => total + mirror(i, index(k)[0]) * mirror(j, index(k)[1]) * own[other],
      0,
    );
    item[component] = (own[component] + image) / 2;
  });
}

export interface CellField {
  name: string;
  components: number;
  /** [cells, components] */
  values: Float64Array;
}

interface Condition {
  type: string;
  mesh: Mesh;
  patch: PatchFaces;
  /** The other half of a cyclic patch. */
  partner?: PatchFaces;
  gradient?: PatchEntry;
}

/** [faces, components], or nothing where that needs more than is known here. */
function evaluate(
  { type, mesh, patch, partner, gradient }: Condition,
  { values, components }: CellField,
): Float64Array | undefined {
  const own = valuesIn(patch.owners, values, components);
  const faces = range(patch.owners.length);
  if (type === 'fixedGradient') {
    const depths = faces.map((face) => depthOf(mesh, patch, face));
    return (
      gradient &&
      onEachFace(gradient, faces.length).map(
        (slope, j) => own[j] + slope * depths[Math.floor(j / components)],
      )
    );
  }
  if (type === 'cyclic') {
    if (partner?.owners.length !== faces.length) return undefined;
    const isTurned = (face: number): boolean =>
      inner(normalOf(mesh, patch, face), normalOf(mesh, partner, face)) > 1e-6 - 1;
    if (components > 1 && faces.some(isTurned)) return undefined;
    const shares = faces.map((face) => 1 / (1 + depthOf(mesh, partner, face) / depthOf(mesh, patch, face)));
    return valuesIn(partner.owners, values, components).map(
      (other, j) => own[j] + shares[Math.floor(j / components)] * (other - own[j]),
    );
  }
  if (type !== 'zeroGradient' && components > 1)
    for (const face of faces)
      symmetrise(own.subarray(face * components, (face + 1) * components), normalOf(mesh, patch, face));
  return own;
}

/** Returns what completes the entries that were `written` for a field on cells with each patch's `value`, as the solver has it. */
export function boundaryEvaluator(
  foamCase: FoamCase,
): (field: CellField, mesh: Mesh, written: PatchEntry[]) => PatchEntry[] {
  const faces = patchFaces(foamCase);
  const boundaries = new Map(
    Object.entries(foamCase.conditions).map(([name, text]) => [
      name,
      entryNamed(parsed(text), 'boundaryField')?.entries ?? [],
    ]),
  );
  return (field, mesh, written) =>
    foamCase.patches.flatMap(({ name, region, settings }): PatchEntry[] => {
      const [own, entries] = [parsed(settings), written.filter(({ patch }) => patch === name)];
      const [boundary, patch] = [boundaries.get(inRegion(region, field.name)), faces.get(name)];
      // A constraint's condition may come from a file of OpenFOAM's own, which is not read.
      const type = wordOf(conditionOf(boundary ?? [], ownName(name), own) ?? own, 'type') ?? '';
      if (!boundary || !patch?.owners.length || !EVALUATED.test(type)) return entries;
      const { components } = field;
      const other = foamCase.patches.find(
        (one) => one.region === region && ownName(one.name) === wordOf(own, 'neighbourPatch'),
      );
      const gradient = entries.find(({ key }) => key === 'gradient');
      const isUniform = type === 'noSlip';
      const values = isUniform
        ? new Float64Array(components)
        : evaluate({ type, mesh, patch, partner: other && faces.get(other.name), gradient }, field);
      // NaN is what a region has that lacks the field.
      if (!values?.every(Number.isFinite)) return entries;
      return [
        ...entries.filter(({ key }) => key !== 'value'),
        { patch: name, key: 'value', components, isUniform, values },
      ];
    });
}
