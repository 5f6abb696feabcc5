import { quoteAll } from '../../config/suggestion';
import { formatShape } from '../../config/wording';
import { gridShape, hasUnequalShapes, stateSize, type StateLayout } from '../../data/stateLayout';
import { matchMesh } from '../../mesh/matching';
import { describeMesh } from '../../mesh/mesh';
import { placeInState } from '../../problems/files/checkNumbers';
import { longAxes } from '../../problems/files/findVariables';

/** The size of a snapshot, in words. */
function describeSize(layout: StateLayout): string {
  const { isComplex, variables = [] } = layout;
  const values = isComplex ? `${stateSize(layout) / 2} complex values` : `${stateSize(layout)} values`;
  if (hasUnequalShapes(layout))
    return `${values} (${variables.map(({ name, shape }) => `"${name}": ${formatShape(shape)}`).join(', ')})`;
  const shape = layout.fileShape ?? gridShape(layout);
  return shape.length > 1 ? `${values} (${formatShape(shape)})` : values;
}

/** Whether the snapshots of two layouts are arrays of the same shapes, apart from axes of length 1. */
export function haveSameShapes(a: StateLayout, b: StateLayout): boolean {
  const keyOf = (layout: StateLayout): string => {
    const { variables = [], fileShape = [] } = layout;
    const shapes = hasUnequalShapes(layout) ? variables.map(({ shape }) => shape) : [fileShape];
    return JSON.stringify([stateSize(layout), shapes.map(longAxes)]);
  };
  return keyOf(a) === keyOf(b);
}

/** Where a value is NaN throughout in one layout but not in the other, in words. */
function maskMismatch(own: StateLayout, other: StateLayout, otherName: string): string | undefined {
  const [here, there] = [new Set(own.mask), new Set(other.mask)];
  const index = own.mask?.find((one) => !there.has(one)) ?? other.mask?.find((one) => !here.has(one));
  if (index === undefined) return undefined;
  const real = index % (stateSize(own) / (own.isComplex ? 2 : 1));
  const [ours, theirs] = here.has(index) ? ['NaN', 'a number'] : ['a number', 'NaN'];
  return `${placeInState(own, real)} is ${ours} here, and ${theirs} in ${otherName}. A mask of NaN must be the same in every case.`;
}

/** Why snapshots of one layout cannot stand beside those of the other, if they cannot. */
export function layoutMismatch(own: StateLayout, other: StateLayout, otherName: string): string | undefined {
  if (own.mesh && other.mesh) {
    const match = matchMesh(other.mesh, own.mesh);
    if (
      !match ||
      match.order ||
      (match.hasMoved && !own.variables?.some(({ isCoordinates }) => isCoordinates))
    )
      return `different meshes: this one has ${describeMesh(own.mesh)}, and that of ${otherName} has ${describeMesh(other.mesh)}.`;
  }
  if (!haveSameShapes(own, other))
    return `mismatched sizes: a snapshot has ${describeSize(own)} here, and ${describeSize(other)} in ${otherName}.`;
  const [here, there] = [own, other].map(({ fields }) => fields.map((name) => name.toLowerCase()));
  if (String(here) !== String(there) && String(here.toSorted()) === String(there.toSorted()))
    return `the fields are in the order ${quoteAll(own.fields)} here, and ${quoteAll(other.fields)} in ${otherName}. Save every case with the same order.`;
  return maskMismatch(own, other, otherName);
}

/** The same for a test case, which may be flat where the model's snapshots are a grid. */
export function testCaseMismatch(own: StateLayout, model: StateLayout): string | undefined {
  if (hasUnequalShapes(model) || model.mesh) return layoutMismatch(own, model, 'the model');
  return stateSize(own) === stateSize(model) ? maskMismatch(own, model, 'the model') : undefined;
}
