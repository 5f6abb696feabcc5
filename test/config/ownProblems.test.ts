import fc from 'fast-check';
import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readCasesTable } from '../../src/config/casesTable';
import { InputError } from '../../src/config/inputError';
import { parseConfig } from '../../src/config/loadConfig';
import { scratchFolder } from '../support/helpers';

const scratch = scratchFolder();
function table(contents, wanted?) {
  writeFileSync(scratch('cases.csv'), contents);
  return readCasesTable(scratch('cases.csv'), wanted);
}
const config = (value) => parseConfig(JSON.stringify(value), scratch('x.wglasdi.json'));
const DATA = { type: 'data', cases: 'cases.csv' };

describe('the table of cases', () => {
  const plain = 'file,nu,split\nsub/a.npy,0.5,train\nsub/b.npy,1.25,test\n';
  it.each([
    ['as it is', plain],
    ['in UTF-16 with CRLF', Buffer.from(`\ufeff${plain.replaceAll('\n', '\r\n')}`, 'utf16le')],
    [
      'from a German spreadsheet',
      'Meine Fälle;;\n;;\nFile;NU;Split\nsub\\a.npy;0,5;\n;;\nsub\\b.npy;1,25;TEST\n',
    ],
    [
      'from pandas, with notes',
      ',index,file,nu,split,notes\n0,7,sub/a.npy,0.5,train,first try\n1,9,sub/b.npy,1.25,test,\n',
    ],
  ])('is read %s', (_, contents) => {
    expect(
      table(contents, ['nu']).cases.map(({ file, point, split, slice }) => [file, point, split, slice]),
    ).toEqual([
      [scratch('sub', 'a.npy'), { nu: 0.5 }, 'train', undefined],
      [scratch('sub', 'b.npy'), { nu: 1.25 }, 'test', undefined],
    ]);
  });

  it('takes rows that name one file as its slices', () => {
    expect(table('file,a\nall.npy,1\nall.npy,2\n').cases).toMatchObject([
      { slice: 0, stackSize: 2 },
      { slice: 1 },
    ]);
    expect(table('file,a,index\nall.npy,1,5\nall.npy,2,3\n').cases.map(({ slice }) => slice)).toEqual([5, 3]);
  });

  it.each([
    [
      'file,a,split\nx.npy,1,test\ny.npy,1.0,test\nz.npy,2,train\n',
      /cases\.csv:3: a = 1 is a duplicate of line 2/,
    ],
    ['file,a\nx.npy,1\ny.npy,2x\nz.npy,3\n', /cases\.csv:3: .*"2x"/],
    ['file,a\nx.npy,1\ny.npy,\n', /cases\.csv:3: .*empty/],
    ['file,a,split\nx.npy,1,tset\n', /cases\.csv:2: .*Did you mean "test"/],
    ['file,a,split\nx.npy,1,test\n', /no training case/],
    ['name,a\nx.npy,1\n', /no column headed "file"/],
    ['file,a,slice\nx.npy,1,0\nx.npy,2,0\n', /cases\.csv:3: .*same snapshots as line 2/],
  ])('refuses %j', (contents, message) => expect(() => table(contents)).toThrow(message));

  it('is read or refused, whatever is typed into it', () => {
    const edit = fc.tuple(
      fc.nat(plain.length),
      fc.nat(3),
      fc.string({ unit: fc.constantFrom(...',;"\n\t 1.e-x\\'), maxLength: 3 }),
    );
    const property = fc.property(edit, ([at, length, text]) => {
      try {
        for (const { point } of table(plain.slice(0, at) + text + plain.slice(at + length)).cases)
          expect(Object.values(point).every(Number.isFinite)).toBe(true);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

it('takes the ranges from the training cases alone, and holds a constant column fixed', () => {
  table('file,id,a,Re,split\nx.npy,1,1,50,\ny.npy,2,3,50,\nz.npy,3,9,50,test\n');
  expect(config({ problem: DATA })).toMatchObject({
    problem: { fixed: { Re: 50 } },
    sampling: { samples: 2 },
  });
  expect(config({ problem: DATA }).parameters).toEqual({ a: { min: 1, max: 3, points: 21 } });
});

it('tells counters from parameters, and refuses a test case that the training cases cannot reach', () => {
  expect(table('case_id,file,index,Re\n1,x.npy,0.5,10\n2,y.npy,0.7,20\n').names).toEqual(['index', 'Re']);
  table('file,a,w,split\nx.npy,1,1,\ny.npy,2,1,\nz.npy,1.5,2,test\n');
  expect(() => config({ problem: DATA })).toThrow(/cases\.csv:4: this test case has w = 2/);
});

describe('a command', () => {
  const parameters = { a: { min: 0, max: 1 } };
  const command = (changes, ranges: any = parameters) =>
    config({ problem: { type: 'command', solve: ['run', '{a}', '{out}'], ...changes }, parameters: ranges });

  it('gets defaults that fit five parameters', () => {
    const names = [...'abcde'];
    const five = command(
      { solve: ['run', '{out}', ...names.map((name) => `{${name}}`)] },
      Object.fromEntries(names.map((name) => [name, parameters.a])),
    );
    expect([five.sampling.samples, five.parameters.e.points]).toEqual([42, 4]);
  });

  it.each([
    [{ solve: 'run {a} {out}' }, '"problem.solve" must be a list'],
    [{ solve: ['run {a} {out}'] }, 'runs without a shell'],
    [{ solve: ['run', '{a}'] }, 'must pass {out}'],
    [{ solve: ['run', '{out}'] }, 'must pass {a}'],
    [{ solve: ['run', '{a}', '--to={otu}'] }, 'Did you mean "out"?'],
    [{ launcher: 'slrum' }, 'Did you mean "slurm"?'],
    [{ type: 'comand' }, 'Did you mean "command"?'],
    [{ cases: 'x' }, 'x: no such file'],
    [{ output: 'u.pvd' }, 'copy of a "template", and there is none'],
    [{ template: 'case', output: '../u.pvd' }, 'inside the copy'],
    [{ template: 'case', solve: ['run', '{{a}}'] }, 'write {a}'],
    [{ time: { start: 1, end: 0 } }, 'time must increase'],
    [{ time: { start: 0, edn: 1 } }, /problem\.time/],
  ])('refuses %j', (changes, message) => expect(() => command(changes)).toThrow(message));
});

it.each([
  [{ autoencoder: { hidden: [10_000, 10_000] } }, 'weights between them, and the limit'],
  [{ autoencoder: { latent: 32 }, dynamics: { degree: 3 } }, '6545 terms, and the limit'],
])('refuses a model past the limits: %j', (changes, message) => {
  expect(() =>
    config({ problem: { type: 'burgers1d' }, parameters: { a: { min: 1, max: 2 } }, ...changes }),
  ).toThrow(message);
});
