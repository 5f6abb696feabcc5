import type { Matrix } from '../numerics/matrix';
import { stripOf } from '../numerics/strips';
import { fieldVariables, hasUnequalShapes, stateSize, variablePlaces, type StateLayout } from './stateLayout';

/** A run of a state's values that gets a basis of its own: one variable, or else the whole state. */
export interface StatePart {
  name: string;
  start: number;
  size: number;
  /** Of these values alone. */
  layout: StateLayout;
}

/** Each part costs a basis and a search of its own. More variables than this, such as a table's sensors, share one, unless they are results. */
const MAX_PARTS = 8;

/** They follow one another, and fill the state. The two halves of a complex variable lie apart, so such a state is one part. */
export function stateParts(layout: StateLayout): StatePart[] {
  const { variables = [], fields, isComplex, mask } = layout;
  const isInterleaved = layout.isInterleaved && !hasUnequalShapes(layout);
  const areMany = variables.length > MAX_PARTS && !variables[0].isResult;
  if (variables.length < 2 || areMany || isComplex || isInterleaved)
    return [
      {
        name: variables.map(({ name }) => name).join(', ') || fields.join(', '),
        start: 0,
        size: stateSize(layout),
        layout,
      },
    ];
  const owners = fieldVariables(layout);
  return variablePlaces(layout).map(({ name, start, size }, k) => ({
    name,
    start,
    size,
    layout: {
      ...layout,
      fields: fields.filter((_, field) => owners[field] === variables[k]),
      variables: [variables[k]],
      fileShape: undefined,
      mask: mask?.filter((index) => index >= start && index < start + size).map((index) => index - start),
    },
  }));
}

/** A copy of some states' values in one part. */
export function valuesIn(states: Matrix, { start, size }: Pick<StatePart, 'start' | 'size'>): Matrix {
  return stripOf(states, start, size);
}
