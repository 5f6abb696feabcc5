// Tables of snapshots and of cases, as people and solvers save them.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readCasesTable } from '../../src/config/casesTable';
import { parseCell } from '../../src/formats/text/textCells';
import { rowsOf } from '../../src/numerics/matrix';
import { range } from '../../src/numerics/vector';
import { readTrajectory } from '../../src/problems/files/readTrajectory';
import { surveyCases } from '../../src/problems/files/survey';
import { writeNpz } from '../support/dataFiles';
import { expectRefusal, readAll, saved, scratch } from './support';

const times = range(9).map((n) => n / 4);
/** Two quantities, neither of which only rises. */
const states = times.map((t) => [1200.5 - 8 * t, (t - 1) ** 2]);
const table = (head: string, row: (t: number, a: number, b: number, n: number) => string) =>
  saved(`${head}\n${times.map((t, n) => row(t, states[n][0], states[n][1], n)).join('\n')}\n`);
const german = (text: string) => text.replaceAll('.', ',');

async function read(file: string, settings = {}, first = file) {
  const found = await readTrajectory({ file, ...(await surveyCases([first], settings, '.')) }, settings);
  const { layout, origin } = found;
  const rows = rowsOf(found).map((row) => [...row]);
  return { times: [...found.times], states: rows, layout, notes: origin.notes?.join() };
}

describe('snapshots', () => {
  it.each<[string, Parameters<typeof table>[1]]>([
    ['t,a,comment,b', (t, a, b, n) => `${t},${a},${['', '"ok, fine"', '42'][n % 3]},${b}`],
    ['t,a,b,note', (t, a, b, n) => `${t},${a},${b}${n === 4 ? ',restart, at 5' : ''}`],
    ['t,a,b', (t, a, b, n) => `${t},${a},${b}${n === 4 ? ',checked' : ''}`],
    ['t a b remark', (t, a, b) => `${t} ${a} ${b} all well`],
    ['Run 7\nstate;t;a;;b\n-;s;K;;1', (t, a, b) => german(`ok;${t};${a};;${b}`)],
    [',t,a,b,spare', (t, a, b) => `,${t},${a},${b},`],
    ['t;a;b', (t, a, b) => german(`${t};${String(a).replace('1', '1 ')};${b}`)],
    ['t,a,b', (t, a, b) => `${t},"${String(a).replace('1', '1,')}",${b}`],
    ['# Probe 0 (0 0 0)\n# Time 0', (t, a, b) => `  ${t}   (${a} ${b})`],
    ['# Probe 0 (0 0 0)\n# Probe 1 (1 0 0)\n# Probe 0 1\n# Time', (t, a, b) => `${t} ${a} ${b}`],
    ['# Time\t(f_x f_y)', (t, a, b) => `${t}\t((${a} ${b}))`],
    ['"report"\n("Time Step" "a" "b" "flow-time")', (t, a, b, n) => `${n} ${a} ${b} ${t}`],
    ['a,Physical Time (s),T', (t, a, b) => `${a},${t},${b}`],
    ['T,a,b', (t, a, b) => `${t},${a},${b}`],
  ])('are read under %j', async (head, row) =>
    expect(await read(table(head, row))).toMatchObject({ times, states }),
  );

  it.each([
    ['t,a,b\n0,1,20 %\n1,2,30 %', /line 2, column 3: "20 %" is not a number/],
    ['t,a\n2024-01-01T00:00,1\n2024-01-01T01:00,2', /is not a number/],
    [
      `t,a,b\n${range(50)
        .map((n) => `${n},1,${n < 45 ? '' : 2}\n`)
        .join('')}`,
      /line 47, column 3: "2" is a number/,
    ],
    ['name,value\nk,2\nh,3', /is not a number/],
  ])('are refused rather than read without a column of values', (text, message) =>
    expectRefusal(saved(text), message),
  );

  it('name a column of text that they leave out', async () =>
    expect((await read(table('t,a,b,valve', (t, a, b) => `${t},${a},${b},open`))).notes).toMatch(
      /left out: "valve"/,
    ));

  it('take a rising T for the time only if nothing else could be', async () => {
    const file = table('tau,T', (t) => `${t},${350 - 50 / (1 + t)}`);
    await expect(read(file)).rejects.toThrow(/first column is not headed as the time/);
    expect((await read(file, { time: 'tau' })).times).toEqual(times);
    await expect(read(file, { time: 'tea' })).rejects.toThrow(/no variable "tea"/);
    await expect(read(table('T,b', (_, a, b) => `${a},${b}`))).rejects.toThrow(/holds no times/);
  });

  it('lose no column to "first column" where that is headed as the time', async () =>
    expect(
      await read(
        table('t,a,b', (t, a, b) => `${t},${a},${b}`),
        { time: 'first column' },
      ),
    ).toMatchObject({ times, states }));

  it('take the order of columns and the unit of time from the first case', async () => {
    const first = table('Time (s),a,b', (t, a, b) => `${t},${a},${b}`);
    const other = table('B,a,Time [ms]', (t, a, b) => `${b},${a},${1000 * t}`);
    expect(await read(other, {}, first)).toMatchObject({ times, states });
    await expect(
      read(
        table('t,b,c', (t, a, b) => `${t},${b},${a}`),
        {},
        first,
      ),
    ).rejects.toThrow(/none headed "c"/);
    await expect(
      read(
        table('t (yr),a,b', (t, a, b) => `${t},${a},${b}`),
        {},
        first,
      ),
    ).rejects.toThrow(/"yr".*"s"/);
  });

  it('mask a probe outside the mesh', async () => {
    const { layout, notes } = await read(table('t,a,b', (t, a) => `${t},${a},-1e+300`));
    expect([[...layout.mask], notes]).toEqual([[1], expect.stringMatching(/column 3 holds only -1e\+300/)]);
  });

  it.each([
    ['x,', ',', (t: number) => `t=${t.toExponential(2)}s`],
    ['% x  ', '  ', (t: number) => `T (K) @ t=${t}`],
    ['x (m);', ';', String],
  ])('may have a column for each time after %j', async (start, gap, heading) => {
    const rows = [0, 1].map((k) => [5 + k, ...states.map((state) => state[k])].join(gap));
    const found = await read(saved([start + times.map(heading).join(gap), ...rows].join('\n')));
    expect(found).toMatchObject({ times, states });
  });

  it('may have a row for each time and place, in any order', () => {
    const pairs = times.flatMap((t, n) => [0, 1].map((k) => [t, k, states[n][k]]));
    return fc.assert(
      fc.asyncProperty(
        fc.shuffledSubarray(pairs, { minLength: pairs.length }),
        fc.boolean(),
        async (rows, isNamed) => {
          const lines = rows.map(([t, k, value]) => `${t},${isNamed ? `P${9 + k}` : k},${value}`);
          const found = await read(saved([isNamed ? 'time,gauge,T' : 'time,x,T', ...lines].join('\n')));
          expect(found).toMatchObject({ times, states, notes: undefined });
        },
      ),
      { seed: 4, numRuns: 20 },
    );
  });

  it('find an unnamed coordinate in a long table, and name a pair that it lacks', async () => {
    const long = (last: number) =>
      table('t,s,u', (t, a, b, n) => `${t},0.1,${a}${n > last ? '' : `\n${t},0.2,${b}`}`);
    expect(await read(long(9))).toMatchObject({ times, states });
    await expect(read(long(7))).rejects.toThrow(/none for the time 2 at "0.2"/);
  });

  it('are all kept where their times are rounded, but not where they are iterations', async () => {
    const rows = (time: (n: number) => string) =>
      saved(
        `t,a,b\n${range(60)
          .map((n) => `${time(n)},${n},${n % 7}`)
          .join('\n')}`,
      );
    const rounded = await read(rows((n) => (300 + 0.04 * n).toFixed(1)));
    expect(rounded.times).toEqual(range(60).map((n) => expect.closeTo(300 + 0.04 * n, 1.6)));
    expect(rounded.notes).toMatch(/too few digits/);
    const iterated = await read(rows((n) => String(Math.floor(n / 3))));
    expect([iterated.states[0][0], iterated.notes]).toEqual([
      2,
      expect.stringMatching(/several rows for each of 20/),
    ]);
  });

  it('may be complex', async () =>
    expect((await readAll(saved('1.5E+00-2E-01i,3\n(0+1j),-4i'))).values).toEqual({
      shape: [2, 2],
      data: Float64Array.of(1.5, 3, 0, 0),
      imaginary: Float64Array.of(-0.2, 0, 1, -4),
    }));

  it('have the same value however their digits are grouped', () =>
    fc.assert(
      fc.property(
        fc.integer({ min: -1e9, max: 1e9 }),
        fc.constantFrom('en-US', 'de-DE', 'fr-FR', 'de-CH', 'ru-RU'),
        (whole, locale) => {
          expect(parseCell((whole + 0.25).toLocaleString(locale))).toBe(whole + 0.25);
        },
      ),
      { seed: 5 },
    ));
});

describe('a vector of times', () => {
  const vector = (values: number[]) => ({ shape: [9], data: Float64Array.from(values) });
  const named = (name: string) =>
    writeNpz(scratch(`${name}.npz`), {
      u: { shape: [9, 2], data: Float64Array.from(states.flat()) },
      [name]: vector(times),
    });

  it.each(['tout', 'sim_time', 'time_s'])('may be named %s', async (name) =>
    expect((await read(named(name))).times).toEqual(times),
  );

  it('is offered where its name says nothing', () =>
    expect(read(named('tau'))).rejects.toThrow(/"tau" could be them/));
});

describe('cases', () => {
  const points = (text: string) => readCasesTable(saved(text)).cases.map(({ point }) => point);

  it.each([',W,m/s', '-,[W],1', '(path),1/s,'])('may have the units %j', (units) =>
    expect(points(`file,P,v\n${units}\na.npy,5,2`)).toEqual([{ P: 5, v: 2 }]),
  );

  it.each([',5,2', ',fast,2', 'b.npy,W,m/s'])('do not lose the row %j', (row) =>
    expect(() => points(`file,P,v\n${row}\na.npy,5,2`)).toThrow(/:2: /),
  );

  it('may have gaps between thousands', () =>
    expect(points("file;P\na;1 200,5\nb;2\u202f000\nc;3'000,25")).toEqual([
      { P: 1200.5 },
      { P: 2000 },
      { P: 3000.25 },
    ]));

  it('keep a dimensionless number, and drop a counter', () =>
    expect(
      points('file,Weber no,Mach no,Stokes no,run no,Versuch no\na,1,1,100,7,1\nb,2,2,150,9,2')[1],
    ).toEqual({
      'Weber no': 2,
      'Mach no': 2,
      'Stokes no': 150,
    }));

  it('name the row that lists a file again', async () => {
    const file = table('t,a,b', (t, a, b) => `${t},${a},${b}`);
    const [first] = readCasesTable(saved(`file,k\n${file},1\nother,2\n${file},3`, 'twice.csv')).cases;
    await expect(readTrajectory(first, {})).rejects.toThrow(
      /twice.csv:4: this row names \w+ again, after line 2/,
    );
  });
});
