import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FormatError } from '../../src/formats/formatError';
import { parseReport, readReport, reportFiles } from '../../src/formats/reports/readReport';
import { Random } from '../../src/numerics/random';
import { range } from '../../src/numerics/vector';
import { scratchFolder } from '../support/helpers';
import { writeFiles } from '../support/solverFiles/bar';

const scratch = scratchFolder();
const lastRow = ({ names, rows }) => Object.fromEntries(names.map((name, k) => [name, rows.at(-1)[k]]));

describe("OpenFOAM's function objects", () => {
  it.each([
    [
      'coefficients',
      '# Force coefficients\n# lRef : 1\n#\n# Time \tCd \tCd(f) \n1 \t0.5\t2e-1\n',
      { Cd: 0.5, 'Cd(f)': 0.2 },
    ],
    ['forces', '# Time \t(total_x total_y total_z)\n1 \t(1 2 3)\n', { total_x: 1, total_y: 2, total_z: 3 }],
    [
      'flat forces',
      '# Time\ttotal_x total_y\tpressure_x\n1\t1 2\t3\n',
      { total_x: 1, total_y: 2, pressure_x: 3 },
    ],
    [
      'a vector',
      '# Area : 1\n# Time\tareaAverage(U)\n1\t(1 2 3)\n',
      { 'areaAverage(U)_x': 1, 'areaAverage(U)_y': 2, 'areaAverage(U)_z': 3 },
    ],
    [
      'probes',
      '# Probe 0 (0 0 0)\n# Probe 1 (9 9 9) # Not Found\n# Probe 0 1\n# Time\n1 4 -1e+300\n',
      { probe0: 4, probe1: NaN },
    ],
    [
      'a row for each patch',
      '# Time\tpatch\tmax\n1\ttop\t5\n1\twall\t6\n2\ttop\t7\n2\twall\t8\n',
      { 'max(top)': 7, 'max(wall)': 8 },
    ],
    [
      'a row for each field',
      '# Time\tfield\tmax\n1\tmag(U)\t5\n1\tp\t6\n',
      { 'max(mag(U))': 5, 'max(p)': 6 },
    ],
    ['residuals', '# Time\tp_solver\tp_initial\tp_converged\n1\tGAMG\t0.1\tfalse\n', { p_initial: 0.1 }],
  ])('reads %s', (_, text, expected) => expect(lastRow(parseReport(text))).toEqual(expected));

  it("sums the parts of the Foundation's forces", () => {
    const text =
      '# Time forces(pressure viscous) moments(pressure viscous)\n1 ((1 2 3) (10 20 30)) ((4 5 6) (40 50 60))\n';
    expect(lastRow(parseReport(text))).toMatchObject({
      forces_total_y: 22,
      moments_total_z: 66,
      forces_viscous_x: 10,
    });
  });

  it('joins restarts, of which the later counts, and knows the iterations of a steady solver', () => {
    const file = (rows) => `# Time\tCd\n${rows.join('\n')}\n`;
    const folder = writeFiles(scratch('case'), {
      'postProcessing/c/0/c.dat': file(['1 9', '2 9']),
      'postProcessing/c/0/c_0.dat': file(['1 1', '2 2', '3 9', '11 9']),
      'postProcessing/c/2/c.dat': file(['3 3', '10 4']),
      'postProcessing/c/10/c.dat': file(['11 5', '12']),
      'system/fvSchemes': 'ddtSchemes { default steadyState; }',
    });
    expect(readReport(reportFiles(join(folder, 'postProcessing/c/*/c.dat')))).toMatchObject({
      clock: 'iteration',
      times: [1, 2, 3, 10, 11],
      rows: [[1], [2], [3], [4], [5]],
    });
  });
});

const quoted = (names) => names.map((name) => `"${name}"`);
const WRITERS = {
  OpenFOAM: (names, rows) =>
    `# A title\n# Time \t${names.join(' \t')}\n${rows.map((row) => `${row.join('\t')}\n`).join('')}`,
  Fluent: (names, rows) =>
    `"a-rfile"\n"Time Step" "${names[0]} etc.."\n(${quoted(['Time Step', ...names, 'flow-time']).join(' ')})\n${rows.map(([time, ...row], n) => `${[n, ...row, time].join(' ')}\n`).join('')}`,
  SU2: (names, rows) =>
    `"Time_Iter","Outer_Iter","Inner_Iter",  ${quoted(['Cur_Time', ...names]).join('  ,  ')}\n${rows.map((row, n) => `  ${[n, 0, 7, ...row].join(',   ')}\n`).join('')}`,
  table: (names, rows) => [['Time (s)', ...names], ...rows].map((row) => row.join(';')).join('\r\n'),
};

describe.each(Object.keys(WRITERS))('a report of %s', (writer) => {
  const random = new Random(1, writer);
  const below = (count) => Math.floor(random.uniform() * count);
  const example = () => {
    const names = range(1 + below(4)).map((k) => `value-${k}`);
    const rows = range(2 + below(6)).map((n) => [
      (n + 1) / 4,
      ...names.map(() => (random.uniform() - 0.5) * 10 ** (below(20) - 10)),
    ]);
    return { names, rows, text: WRITERS[writer](names, rows) };
  };

  it('reads back what was written', () => {
    for (const { names, rows, text } of range(30).map(example))
      expect(parseReport(text)).toEqual({
        writer,
        names,
        clock: 'time',
        times: rows.map(([time]) => time),
        rows: rows.map((row) => row.slice(1)),
      });
  });

  it('reads or refuses a damaged one, and never crashes', () => {
    let refused = 0;
    for (const { text } of range(200).map(example)) {
      const at = below(text.length);
      try {
        const { names, rows } = parseReport(
          text.slice(0, at) + '("#x\n ,'[below(7)] + (below(2) ? text.slice(at + 1) : ''),
        );
        expect(rows.every((row) => row.length === names.length)).toBe(true);
      } catch (error) {
        expect(error).toBeInstanceOf(FormatError);
        refused++;
      }
    }
    expect(refused).toBeGreaterThan(0);
  });
});

it('counts the iterations of a steady SU2 and Fluent run, with a header that comes again', () => {
  const su2 = 'VARIABLES = \\\n"Time_Iter","Outer_Iter","Inner_Iter",   "CD"  \n0, 0, 0, 4.8\n0, 0, 1, 2.5\n';
  expect(parseReport(su2)).toMatchObject({ clock: 'iteration', times: [0, 1], names: ['CD'] });
  const resaved = 'Inner_Iter;"""CD""";note\n0;4,8;\n1;2,5;done\n';
  expect(lastRow(parseReport(resaved))).toEqual({ CD: 2.5, note: NaN });
  const header = '"cd-rfile"\n"Iteration" "cd"\n("Iteration" "cd")\n';
  expect(parseReport(`${header}1 3\n2 9\n${header}2 4\n`)).toMatchObject({
    clock: 'iteration',
    rows: [[3], [4]],
  });
});

it('names the line of a fault', () => {
  expect(() => parseReport('("Iteration" "cd")\n1 2\n2 x\n')).toThrow('line 3 has "x" in place of a number.');
  expect(() => parseReport('# Time\tCd\tCl\n1 2 3\n2 2\n3 2 3\n')).toThrow(
    'line 3 has 2 values, but the header names 3.',
  );
});
