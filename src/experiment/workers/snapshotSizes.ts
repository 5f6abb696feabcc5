import { formatShape } from '../../config/wording';
import { longAxes } from '../../problems/files/findVariables';
import { gridShape, hasUnequalShapes, stateSize, type StateLayout } from '../../rom/stateLayout';

/** The size of a snapshot, in words. */
export function describeSize(layout: StateLayout): string {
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
