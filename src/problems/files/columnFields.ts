// The named columns of a table, as fields with a scale each.
import type { StateLayout } from '../../data/stateLayout';
import { range } from '../../numerics/vector';
import { countedAxes } from './findLayout';

/** Up to so many named columns are each a quantity of its own. With more, those numbered alike are one field on a grid. */
const MAX_SENSORS = 16;

/** "u[3]", "u_3" and "u(x=0.3)" without their numbers. */
const stemOf = (name: string): string =>
  name.replace(/[-+]?\d*\.?\d+(e[-+]?\d+)?/gi, '').replace(/[\s_=@:]*(\[\]|\(\))?$/, '');

/** Undefined where the names are those of one field's nodes. */
export function columnLayout(names: string[]): StateLayout | undefined {
  const stems = names.map(stemOf);
  if (names.length < 2 || stems.includes('') || new Set(names).size < names.length) return undefined;
  const starts = range(names.length).filter(
    (k) => k === 0 || names.length <= MAX_SENSORS || stems[k] !== stems[k - 1],
  );
  if (starts.length === 1) return undefined;
  const variables = starts.map((start, k) => {
    const count = (starts.at(k + 1) ?? names.length) - start;
    return {
      name: count > 1 ? stems[start] : names[start],
      shape: count > 1 ? [count] : [],
      group: { fieldCount: 1, axes: countedAxes([count]) },
    };
  });
  return {
    fields: variables.map(({ name }) => name),
    axes: countedAxes([names.length]),
    fileShape: [names.length],
    variables,
  };
}
