import { inThreeDimensions } from '../../mesh/mesh';
import type { FieldValues } from './series';

/** VTK's order, which six components without names are taken to have. */
export const VTK_TENSOR_ORDER = ['xx', 'yy', 'zz', 'xy', 'yz', 'xz'];

/** "ZX", "S13" and "sigma_xz" are all the xz of a symmetric tensor. */
function symmetricName(name: string): string {
  const axes = Array.from(name.slice(-2).toLowerCase(), (axis) => 'xyz'.charAt('123'.indexOf(axis)) || axis);
  return axes.sort().join('');
}

/** Formats differ in the order of a symmetric tensor's components. They are put in the `wanted` order. */
export function inComponentOrder(field: FieldValues, wanted: string[] = []): FieldValues {
  const { components, values } = field;
  const isSymmetric = components === VTK_TENSOR_ORDER.length;
  const componentNames = field.componentNames ?? (isSymmetric ? VTK_TENSOR_ORDER : []);
  const own = componentNames.map((name) => (isSymmetric ? symmetricName(name) : name.toLowerCase()));
  const order = wanted.map((name) => own.indexOf(name));
  if (order.length !== components || order.includes(-1) || order.every((from, to) => from === to))
    return field;
  return {
    ...field,
    componentNames: order.map((from) => componentNames[from]),
    values: values.map((_, k) => values[k - (k % components) + order[k % components]]),
  };
}

/** Viewers take only three components for a vector, so one in the plane gets a third of 0. */
export function withSpatialVector(field: FieldValues): FieldValues {
  if (field.components !== 2) return field;
  return { ...field, components: 3, componentNames: undefined, values: inThreeDimensions(field.values, 2) };
}
