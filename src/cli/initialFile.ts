import { formatShape } from '../config/wording';
import { withoutMask } from '../data/mask';
import {
  fieldPlaces,
  gridShape,
  snapshotShape,
  stateSize,
  variablePlaces,
  type StateLayout,
} from '../data/stateLayout';
import type { DataFile, Variable } from '../formats/dataFile';
import { FormatError } from '../formats/formatError';
import { columnsNamed } from '../formats/text/columnNames';
import { allFinite, norm, product } from '../numerics/vector';
import { placeInFile, unravel } from '../problems/files/checkNumbers';
import { longAxes, shortName } from '../problems/files/findVariables';
import { ROUND_OFF } from '../problems/files/readTrajectory';
import { withDataFile } from '../problems/files/withDataFile';

/** An array that is wanted from the file. Its value k goes to `state[start + k * step]`. */
interface Part {
  name: string;
  shape: number[];
  start: number;
  step?: number;
}

const listed = (arrays: { name: string; shape: number[] }[]): string =>
  arrays.map(({ name, shape }) => `"${name}" (${formatShape(shape)})`).join(', ');

/** The parts under the names that they have in the file, if it has an array of its own for each. */
function foundByName({ variables }: DataFile, parts: Part[]): Part[] | undefined {
  const found = parts.flatMap((part) => {
    const fitting = variables.filter(({ shape }) => product(shape) === product(part.shape));
    const array =
      fitting.find(({ name }) => name === part.name) ?? fitting.find(({ name }) => name === shortName(part));
    return array ? [{ ...part, name: array.name }] : [];
  });
  return new Set(found.map(({ name }) => name)).size === parts.length ? found : undefined;
}

function findParts(file: DataFile, layout: StateLayout): Part[] {
  const variables = variablePlaces(layout);
  const fields = fieldPlaces(layout).map((place) => ({ ...place, shape: gridShape(place) }));
  const named = foundByName(file, variables) ?? foundByName(file, fields);
  if (named) return named;

  const shape = snapshotShape(layout).slice(layout.isComplex ? 1 : 0);
  const isCoordinate = ({ name }: Variable): boolean => /^[xyzt]$/i.test(name);
  const fitting = file.variables.filter((variable) => product(variable.shape) === product(shape));
  const whole = fitting.length > 1 ? fitting.filter((variable) => !isCoordinate(variable)) : fitting;
  if (whole.length === 1) return [{ name: whole[0].name, shape, start: 0 }];
  const alternative = variables.length > 1 ? `, or the arrays ${listed(variables)}` : '';
  throw new FormatError(
    `an initial state is one array of ${product(shape)} values (${formatShape(shape)})${alternative}, but this file holds ${listed(file.variables) || 'none'}.`,
  );
}

/** The first row of a log of sensors, which may have further rows and columns. */
function firstRowOf(file: DataFile, layout: StateLayout): Float64Array | undefined {
  const table = file.variables.find(({ componentNames }) => file.isText && componentNames);
  const columns = layout.fields.map((name) => columnsNamed(table?.componentNames ?? [], name));
  if (!table || columns.length !== stateSize(layout) || columns.some(({ length }) => length !== 1))
    return undefined;
  const { data } = file.read(table.name);
  const state = Float64Array.from(columns, ([column]) => data[column]);
  return allFinite(state) ? state : undefined;
}

/** A state from a data file: an array named after each variable or each field, or else the one array of a state's size. */
export function readInitialState(path: string, layout: StateLayout): Promise<Float64Array> {
  return withDataFile(path, (stored) => {
    const file = stored.withColumns({ order: layout.fields });
    const logged = firstRowOf(stored, layout);
    if (logged) return logged;
    const state = new Float64Array(stateSize(layout));
    const masked = new Set(layout.mask);
    for (const { name, shape, start, step = 1 } of findParts(file, layout)) {
      const array = file.read(name);
      for (const part of [array.data, array.imaginary ?? []]) {
        const odd = part.findIndex((value, k) => !Number.isFinite(value) && !masked.has(start + k * step));
        if (odd >= 0)
          throw new FormatError(
            `${placeInFile(file, name, unravel(odd, array.shape))} is ${part[odd]}. Snapshots must be finite numbers.`,
          );
      }
      const [own, wanted] = [longAxes(array.shape), longAxes(shape)];
      if (own.length > 1 && wanted.length > 1 && String(own) !== String(wanted))
        throw new FormatError(
          `"${name}" is ${formatShape(own)}, but in a state it is ${formatShape(wanted)}.`,
        );
      if (array.imaginary && !layout.isComplex && norm(array.imaginary) > ROUND_OFF * norm(array.data))
        throw new FormatError(`"${name}" is complex, but the model's field is real.`);
      array.data.forEach((value, k) => (state[start + k * step] = value));
      if (layout.isComplex)
        array.imaginary?.forEach((value, k) => (state[state.length / 2 + start + k * step] = value));
    }
    return withoutMask(layout, state);
  });
}
