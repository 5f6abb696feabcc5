import { inThreeDimensions } from '../../mesh/mesh';
import type { FieldValues } from './series';

/** Formats differ in the order of a symmetric tensor's components. Those that are named are put in the `wanted` order. */
export function inComponentOrder(field: FieldValues, wanted: string[] = []): FieldValues {
  const { components, componentNames = [], values } = field;
  const order = wanted.map((name) => componentNames.findIndex((own) => own.toLowerCase() === name));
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
