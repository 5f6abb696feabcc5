import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FormatError } from '../../src/formats/formatError';
import { formatCsv, looksNumeric, parseTable } from '../../src/formats/text/table';
import { decodeText } from '../../src/formats/text/text';
import { expectRefusal, readAll, saved } from './support';

it('decodes text of every common encoding', () => {
  const text = 'a é – €';
  const encodings = [text, `\ufeff${text}`].flatMap((marked) => [
    Buffer.from(marked),
    Buffer.from(marked, 'utf16le'),
    Buffer.from(marked, 'utf16le').swap16(),
  ]);
  for (const bytes of [...encodings, Buffer.from('a \xe9 \x96 \x80', 'latin1')])
    expect(decodeText(bytes)).toBe(text);
});

describe('text data', () => {
  const values = { shape: [2, 2], data: Float64Array.of(1.5, -2, 3, 4) };
  const time = { shape: [2], data: Float64Array.of(0, 0.5) };

  it.each([
    '1.5,-2\n3,4',
    '  1.5   -2\r\n\r\n  3   4  # the last\r\n',
    '1.5\t-2\t\r3\t4\t\r',
    '1.5, −2,\n3, 4,\n,,\n',
    '1,5;-2\n3;4',
    '1,5;-2,0\n3,0;4,0',
    '1,5 -2,0\n3,0 4,0',
    '1.5,\t-2\n3,\t4',
    '1.5 | -2\n3 | 4',
    '1,5\t-2\n3\t4',
    '"1,5","-2"\n"3","4"',
    '0.15D+01 -.2d1\n0.3+001 4.',
    '# over time\n% more\n1.5 -2\n# between\n3 4',
    'Burgers, run 3, coarse\nu,v\nm,m/s\n1.5,-2\n3,4',
    ',0,1\n0,1.5,-2.0\n1,3.0,4.0',
    '\t0\t1\n0\t1.5\t-2.0\n1\t3.0\t4.0',
    '"","u","v"\n"1",1.5,-2\n"2",3,4',
    'T (K),p\n1.5,-2\n3,4',
  ])('reads %j', async (text) => expect(await readAll(saved(text))).toEqual({ values }));

  it.each([
    '# t,x1,x2\n0,1.5,-2\n0.5,3,4',
    '# made on Monday\n# t,x1,x2\n0 1.5 -2\n0.5 3 4',
    'Time (s) u [m/s] v\n0 1.5 -2\n0.5 3 4',
    'A title,,\nu,TIME [ms],v\nm,ms,1\n1.5,0,-2\n3,0.5,4',
    'sep=;\ntime_s;u;v\n0;1,5;-2\n0,5;3;4',
    '# Time (s), u at x = 0, u at x = 1\n0,1.5,-2\n0.5,3,4',
    't,0.0,0.1\n0,1.5,-2\n0.5,3,4',
    ',t,T,p\n0,0,1.5,-2\n1,0.5,3,4',
  ])('finds the time in %j', async (text) => expect(await readAll(saved(text))).toEqual({ values, time }));

  it("tells pandas' column numbers from data", async () => {
    expect((await readAll(saved('0,1,2\n0.0,1.0,2.5\n'))).values.shape).toEqual([1, 3]);
    expect((await readAll(saved('0\n0.5\n'))).values.data).toEqual(time.data);
    expect(await readAll(saved('time\n0\n0.5\n'))).toEqual({ time });
  });

  it('reads NaN and the infinities, also from UTF-16', async () => {
    const { values } = await readAll(saved(Buffer.from('\ufeffnan\t-Inf\tInfinity\n', 'utf16le')));
    expect([...values.data]).toEqual([NaN, -Infinity, Infinity]);
  });

  it.each([
    ['1,2\n\n3,4,5', 3, /column 3: this row has 3 cells, but line 1 has 2/],
    ['1 2\n3', 2, /column 2: this row has 1/],
    ['1,2,3\n4,,6', 2, /column 2: the cell is empty/],
    ['1\t2\t3\n4\t\t6', 2, /column 2: the cell is empty/],
    ['1,2\n3,\n', 2, /column 2: the cell is empty/],
    ['1,2\n,\n3,4', 2, /column 1: the cell is empty/],
    ['1,2\n3,0x10', 2, /column 2: "0x10" is not a number/],
    ['1,2\n#N/A,4', 2, /column 1: "#N\/A"/],
    ['1,oops,3\n4,5,6', 1, /column 2: "oops"/],
    ['1,,3\n4,5,6', 1, /column 2: the cell is empty/],
    ['t,u\n0,oops\n1,2', 2, /column 2: "oops"/],
    ['u,v\nNA,NA\n1,2', 2, /column 1: "NA"/],
    ['t,time,u\n1,2,3', 1, /Rename one/],
    ['t,u\n1,2,3', 1, /names 2 columns/],
    ['u,v,w\n1,2\n3,4,5', 3, /has 3 cells/],
    [',u\n0.0,1\n0.5,2', 1, /does not count the rows/],
    ['0,1,2\n3,4,5', 1, /pandas/],
    ['1,000\t2\n3\t4', 1, /ambiguous/],
    ['1,5;2\n3;4.5', 2, /ambiguous/],
  ])('refuses %j', async (text, line, message) => {
    const error = await expectRefusal(saved(text), message);
    expect([error.line, error.message.split(/[,: ]/, 2).join(' ')]).toEqual([line, `line ${line}`]);
  });

  it('round-trips any doubles', () => {
    const tables = fc.integer({ min: 1, max: 4 }).chain((width) =>
      fc.array(
        fc.array(
          fc.double().map((value) => value + 0),
          { minLength: width, maxLength: width },
        ),
        { minLength: 1 },
      ),
    );
    return fc.assert(
      fc.asyncProperty(tables, fc.constantFrom(',', ';', '\t', '  ', ', '), async (rows, delimiter) => {
        const text = rows.map((row) => row.map((value) => value.toExponential()).join(delimiter)).join('\n');
        expect((await readAll(saved(text))).values).toEqual({
          shape: [rows.length, rows[0].length],
          data: Float64Array.from(rows.flat()),
        });
      }),
      { seed: 1 },
    );
  });
});

describe('tables', () => {
  const parse = (text: string) => parseTable(text, (cells) => cells.includes('a'));
  const column = (text: string) => {
    const table = parse(text);
    return table.rows.map((row) => table.number(row, table.headers.indexOf('a')));
  };

  it('keeps the lines of the file', () => {
    expect(
      parse('\ufeffsep=;\r\nCases, May;;\r\n file ; a ;split;\r\n\r\n"x\r\ny";1\r\n;;\r\nz;2;test\r\n'),
    ).toMatchObject({
      headers: ['file', 'a', 'split'],
      headerLine: 3,
      rows: [
        { line: 5, cells: ['x\ny', '1', ''] },
        { line: 8, cells: ['z', '2', 'test'] },
      ],
    });
  });

  it.each([
    ['file,a\nmy run.npy,0.5\nb,−1e-3', [0.5, -0.001]],
    ['file;a\rx;0,5\ry;1,000\rz;1.234,5', [0.5, 1, 1234.5]],
    ['wave speed (m, s)\ta\n1\t0,5', [0.5]],
    ['file | a\nx | 1,234.5', [1234.5]],
    ['# file   a\n"my run"  0,5', [0.5]],
    ['file,a\nx,"0,875"\ny,"1,125"', [0.875, 1.125]],
    ['a\n0,5\n2', [0.5, 2]],
  ])('reads %j', (text, numbers) => expect(column(text)).toEqual(numbers));

  it.each([
    ['a,w\n"1,000",2', 2, /line 2, column "a": "1,000" is ambiguous/],
    ['a;w\n1;1\n1.234,5;1,234.5', 3, /ambiguous/],
    ['a;w\n1.000;0,5', 2, /ambiguous/],
    ['a,w\n0,5,1', 2, /3 cells.*decimal comma/],
    ['a,w\nfast,1', 2, /"fast" is not a number/],
    ['a,w\n,1', 2, /empty/],
    ['a,w\n1e999,1', 2, /too large/],
    ['a,w\n1,"2\n3,4', 2, /quotation mark/],
    ['b,c\n1,2', undefined, /no row/],
  ])('refuses %j', (text, line, message) => {
    expect(() => column(text)).toThrow(FormatError);
    expect(() => column(text)).toThrow(
      expect.objectContaining({ line, message: expect.stringMatching(message) }),
    );
  });

  it('knows what looks like a number', () => {
    expect(['1', '−0,5', '1e3', '1.234,5', '', 'e', 'NaN', '1.2.3'].filter(looksNumeric)).toEqual([
      '1',
      '−0,5',
      '1e3',
      '1.234,5',
    ]);
  });

  it('reads back what it writes', () =>
    fc.assert(
      fc.property(
        fc.array(fc.tuple(fc.string(), fc.double({ noNaN: true, noDefaultInfinity: true }))),
        (rows) => {
          // The text must not pass for a number with a decimal comma.
          const text = formatCsv([['name', 'a'], ...rows.map(([name, value]) => [`x${name}`, value])]);
          expect(column(text)).toEqual(rows.map(([, value]) => value + 0));
        },
      ),
      { seed: 2 },
    ));
});
