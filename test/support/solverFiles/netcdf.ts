import { range } from '../../../src/numerics/vector';
import { joined, packed, type Bar, type Files } from './bar';

export interface NetcdfVariable {
  dimensions: string[];
  values: number[] | string;
  isInteger?: boolean;
  attributes?: Record<string, string | number[]>;
}

/** Classic netCDF of version 1, 2 or 5. The first dimension is the one that grows. */
export function netcdf(
  dimensions: Record<string, number>,
  variables: Record<string, NetcdfVariable>,
  version = 2,
) {
  const word = (value: number) => packed('Int32', [value], true);
  const wide = (value: number) => joined(word(0), word(value));
  const count = version === 5 ? wide : word;
  const padded = (bytes: Buffer) => joined(bytes, new Uint8Array(-bytes.length & 3));
  const name = (text: string) => joined(count(text.length), padded(Buffer.from(text)));
  const list = (tag: number, items: Buffer[]) =>
    joined(word(items.length > 0 ? tag : 0), count(items.length), ...items);
  const code = (values: string | number[], isInteger?: boolean) =>
    word(typeof values === 'string' ? 2 : isInteger ? 4 : 6);
  const data = (values: string | number[], isInteger?: boolean) =>
    typeof values === 'string'
      ? padded(Buffer.from(values))
      : packed(isInteger ? 'Int32' : 'Float64', values, true);
  const [[growing, records]] = Object.entries(dimensions);
  const all = Object.entries(variables).map(([key, variable]) => {
    const [bytes, grows] = [data(variable.values, variable.isInteger), variable.dimensions[0] === growing];
    return { key, ...variable, bytes, grows, size: bytes.length / (grows ? records : 1) };
  });
  const [fixed, grown] = [false, true].map((grows) => all.filter((one) => one.grows === grows));
  const header = (start: number) => {
    const starts = new Map([...fixed, ...grown].map((one) => [one, (start += one.size) - one.size]));
    const declared = all.map((one) =>
      joined(
        name(one.key),
        count(one.dimensions.length),
        ...one.dimensions.map((own) => count(Object.keys(dimensions).indexOf(own))),
        list(
          12,
          Object.entries(one.attributes ?? {}).map(([key, value]) => {
            const isInteger = one.isInteger && !/scale|offset/.test(key);
            return joined(name(key), code(value, isInteger), count(value.length), data(value, isInteger));
          }),
        ),
        code(one.values, one.isInteger),
        count(one.size),
        (version === 1 ? word : wide)(starts.get(one)),
      ),
    );
    const lengths = Object.entries(dimensions).map(([key, length]) =>
      joined(name(key), count(key === growing ? 0 : length)),
    );
    return joined(
      'CDF',
      Uint8Array.of(version),
      count(records),
      list(10, lengths),
      list(12, []),
      list(11, declared),
    );
  };
  const rows = range(records).flatMap((row) =>
    grown.map(({ bytes, size }) => bytes.subarray(row * size, (row + 1) * size)),
  );
  return joined(header(header(0).length), ...fixed.map(({ bytes }) => bytes), ...rows);
}

/** With a block for each cell. */
export function exodus(
  model: Bar,
  version?: number,
  kind = 'HEX8',
  more: Record<string, NetcdfVariable> = {},
): Files {
  const { times, hexahedra } = model;
  const names = (...lines: string[]) => lines.map((line) => line.padEnd(8, '\0')).join('');
  const variables: Record<string, NetcdfVariable> = {
    ...more,
    time_whole: { dimensions: ['time_step'], values: times },
    coord: {
      dimensions: ['three', 'num_nodes'],
      values: range(3).flatMap((axis) => model.pointsAt(0).map((point) => point[axis])),
    },
    name_nod_var: { dimensions: ['one', 'eight'], values: names('T') },
    name_elem_var: { dimensions: ['three', 'eight'], values: names('U_x', 'U_y', 'U_z') },
    vals_nod_var1: {
      dimensions: ['time_step', 'num_nodes'],
      values: times.flatMap((_, step) => model.T(step)),
    },
  };
  hexahedra.forEach((nodes, cell) => {
    variables[`connect${cell + 1}`] = {
      dimensions: ['one', 'eight'],
      values: nodes.map((node) => node + 1),
      isInteger: true,
      attributes: { elem_type: kind },
    };
    for (const c of range(3))
      variables[`vals_elem_var${c + 1}eb${cell + 1}`] = {
        dimensions: ['time_step', 'one'],
        values: times.map((_, step) => model.U(step)[cell][c]),
      };
  });
  return {
    'out.exo': netcdf(
      { time_step: times.length, num_nodes: model.T(0).length, one: 1, three: 3, eight: 8 },
      variables,
      version,
    ),
  };
}
