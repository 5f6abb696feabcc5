import { range } from '../../../src/numerics/vector';
import { eachStep, joined, type Bar, type Files } from './bar';

export type EnsightEncoding = 'text' | 'C' | 'C big' | 'Fortran';
/** A line, a list of whole numbers, or a list of reals. */
export type EnsightItem = string | number[] | { reals: number[] };

export function ensightFile(items: EnsightItem[], encoding: EnsightEncoding = 'text') {
  if (encoding === 'text')
    return items
      .flatMap((item) =>
        typeof item === 'string'
          ? item
          : Array.isArray(item)
            ? item.map((n) => String(n).padStart(10)).join('')
            : item.reals.map((x) => x.toExponential(16).replace(/e([+-])(\d)$/, 'e$10$2')),
      )
      .map((line) => `${line}\n`)
      .join('');
  const records = items.map((item) => {
    if (typeof item === 'string') return Buffer.from(item.padEnd(80, '\0'));
    const bytes = Buffer.from(
      (Array.isArray(item) ? Int32Array.from(item) : Float32Array.from(item.reals)).buffer,
    );
    return encoding === 'C big' ? bytes.swap32() : bytes;
  });
  const length = (record: Buffer) => Buffer.from(Int32Array.of(record.length).buffer);
  return joined(
    ...records.flatMap((record) =>
      encoding === 'Fortran' ? [length(record), record, length(record)] : record,
    ),
  );
}

export const byComponent = (rows: number[][]): EnsightItem[] =>
  rows[0].map((_, c) => ({ reals: rows.map((row) => row[c]) }));
export const ENSIGHT_HEAD = ['a', 'b', 'node id off', 'element id off'];
export const ensightCase = (model: string, variables: string[], rest = '') =>
  `FORMAT\ntype: ensight gold\n\nGEOMETRY\nmodel: ${model}\n\nVARIABLE\n${variables.join('\n')}\n\n${rest}\n`;

const HEXAHEDRON_FACES = ['0321', '4567', '0154', '1265', '2376', '3047'].map((face) =>
  Array.from(face, Number),
);

/** The bar's first cell is a hexahedron and the others are polyhedra. Its end at x = 0 is a part of its own, where U is (7, 8, 9). */
export function ensight(model: Bar, encoding: EnsightEncoding = 'text'): Files {
  const [points, [first, ...others]] = [
    model.pointsAt(0),
    model.hexahedra.map((nodes) => nodes.map((node) => node + 1)),
  ];
  const ids = (count: number) => range(count).map((k) => 50 + k);
  const file = (...items: EnsightItem[]) => ensightFile(items, encoding);
  const faces = others.flatMap((nodes) => HEXAHEDRON_FACES.map((face) => face.map((k) => nodes[k])));
  const ifOthers = (items: () => EnsightItem[]) => (others.length > 0 ? items() : []);
  return {
    'out.case': ensightCase(
      '"the mesh.geo"',
      ['scalar per node: 1 T T.***', 'vector per element: 1 U U.***'],
      `TIME\ntime set: 1\nnumber of steps: ${model.times.length}\nfilename start number: 5\nfilename increment: 2\ntime values:\n${model.times.map((time) => time.toFixed(30)).join('\n')}`,
    ),
    'the mesh.geo': file(
      ...(encoding === 'text' ? [] : [`${encoding.split(' ')[0]} Binary`]),
      ...['', 'b', 'node id given', 'element id ignore', 'extents', { reals: [0, 1, 0, 1, 0, 1] }],
      ...['part', [1], 'fluid', 'coordinates', [points.length], ids(points.length), ...byComponent(points)],
      ...['hexa8', [1], ids(1), first],
      ...ifOthers(() => [
        'nfaced',
        [others.length],
        ids(others.length),
        others.map(() => 6),
        faces.map(() => 4),
        ...faces,
      ]),
      ...['part', [4], 'inlet', 'coordinates', [4], ids(4), ...byComponent(points.slice(0, 4).reverse())],
      ...['nsided', [1], ids(1), [4], [4, 3, 2, 1]],
    ),
    ...eachStep(model, (step) => {
      const [number, U] = [String(5 + 2 * step).padStart(3, '0'), model.U(step)];
      return {
        [`T.${number}`]: file(
          'T',
          'part',
          [4],
          'coordinates',
          { reals: [0, 0, 0, 0] },
          'part',
          [1],
          'coordinates',
          { reals: model.T(step) },
        ),
        [`U.${number}`]: file(
          ...['U', 'part', [4], 'nsided', ...byComponent([[7, 8, 9]]), 'part', [1]],
          ...ifOthers(() => ['nfaced', ...byComponent(U.slice(1))]),
          ...['hexa8', ...byComponent(U.slice(0, 1))],
        ),
      };
    }),
  };
}
