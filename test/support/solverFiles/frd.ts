import { joined, packed, type Bar, type Files } from './bar';

const at = (width: number, ...values: unknown[]) =>
  values.map((value) => String(value).padStart(width)).join('');
const real = (value: number) =>
  at(
    12,
    value
      .toExponential(5)
      .replace(/e([+-])(\d)$/, 'e$10$2')
      .toUpperCase(),
  );

/** Its nodes are numbered 10, 20… and its elements 5, 6…. STRESS is T times 1, -2, 3, -4, 5 and -6, and SDV has two more. */
export function frd(model: Bar, format: 'short' | 'long' | 'binary' = 'long', analysis = 1): Files {
  const [isBinary, width, code] = [
    format === 'binary',
    format === 'short' ? 5 : 10,
    ['short', 'long', 'binary'].indexOf(format),
  ];
  const number = (point: number) => 10 * (point + 1);
  const end = isBinary ? '' : ' -3\n';
  const records = (rows: number[][], Reals: typeof Float32Array | typeof Float64Array) =>
    rows.map((row, point) =>
      isBinary
        ? joined(packed('Int32', [number(point)]), new Uint8Array(Reals.from(row).buffer))
        : ` -1${at(width, number(point))}${row.map((value, k) => (k === 6 ? `\n -2${at(width, '')}` : '') + real(value)).join('')}\n`,
    );
  const points = model.pointsAt(0);
  const results = model.times.flatMap((time, step) => {
    const block = (name: string, entities: (string | number)[][], row: (T: number) => number[]) => [
      `    1PSTEP${at(26, 1)}${at(12, step + 1, 1)}\n`,
      `  100CL  101${real(time)}${at(12, points.length)}${at(22, analysis)}${at(5, step + 1)}${at(12, code)}\n`,
      ` -4  ${name.padEnd(8)}${at(5, entities.length, 1)}\n`,
      ...entities.map(([own, ...numbers]) => ` -5  ${String(own).padEnd(8)}${at(5, 1, ...numbers)}\n`),
      ...records(model.T(step).map(row), Float32Array),
      end,
    ];
    const signs = [1, -2, 3, -4, 5, -6, 7, -8];
    return [
      ...block(
        'DISP',
        [
          ['D1', 2, 1, 0],
          ['D2', 2, 2, 0],
          ['D3', 2, 3, 0],
          ['ALL', 2, 0, 0, 1],
        ],
        (T) => [T, -T, 0],
      ),
      ...block(
        'STRESS',
        ['11', '22', '33', '12', '23', '31'].map((axes) => [`S${axes}`, 4, axes[0], axes[1]]),
        (T) => signs.slice(0, 6).map((sign) => sign * T),
      ),
      ...block(
        'SDV',
        signs.map((_, k) => [`SDV${k + 1}`, 1, 0, 0]),
        (T) => signs.map((sign) => sign * T),
      ),
      ...block('ERROR', [['STR(%)', 1, 0, 0]], () => [1]),
    ];
  });
  return {
    'out.frd': joined(
      '    1C\n    1UPGM               CalculiX\n',
      `    2C${at(30, points.length)}${at(38, isBinary ? 3 : code)}\n`,
      ...records(points, Float64Array),
      end,
      `    3C${at(30, model.hexahedra.length)}${at(38, code)}\n`,
      ...model.hexahedra.map((nodes, cell) =>
        isBinary
          ? packed('Int32', [5 + cell, 1, 0, 1, ...nodes.map(number)])
          : ` -1${at(width, 5 + cell)}${at(5, 1, 0, 1)}\n -2${at(width, ...nodes.map(number))}\n`,
      ),
      end,
      ...results,
      ' 9999\n',
    ),
  };
}
