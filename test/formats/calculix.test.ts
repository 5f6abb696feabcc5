import fc from 'fast-check';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { settingsOf } from '../../src/experiment/fromData/solverOutputs';
import { BrokenCase } from '../../src/formats/formatError';
import { TouchingNumbers } from '../../src/formats/text/touchingNumbers';
import { range } from '../../src/numerics/vector';
import { expectClose } from '../support/helpers';
import * as make from '../support/solverFiles';
import { expectToSurviveDamage, readWhole } from './partsSupport';
import { saved } from './seriesSupport';
import { expectRefusal } from './support';

const resultOf = (files: make.Files) => join(saved(files), 'out.frd');
const withDeck = (deck: string, others: make.Files = {}) =>
  resultOf({ ...make.frd(make.bar()), 'out.inp': deck, ...others });
const edited = (from: string | RegExp, to: string) =>
  resultOf({ 'out.frd': String(make.frd(make.bar())['out.frd']).replace(from, to) });

describe.each(['short', 'long', 'binary'] as const)('a %s .frd', (format) => {
  it('gives back the mesh, the times and the values', () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 4 }),
        fc.integer({ min: 1, max: 3 }),
        async (cells, steps) => {
          const model = make.bar({ cells, steps });
          const { times, mesh, values, componentNames } = await readWhole(resultOf(make.frd(model, format)));
          const T = range(steps).flatMap(model.T);
          expect([times, [...mesh.points], [...mesh.connectivity]]).toEqual([
            model.times,
            model.pointsAt(0).flat(),
            model.hexahedra.flat(),
          ]);
          expectClose(
            values.DISP,
            T.flatMap((value) => [value, -value, 0]),
            1e-3,
          );
          expectClose(
            values.SDV,
            T.flatMap((value) => [1, -2, 3, -4, 5, -6, 7, -8].map((sign) => sign * value)),
            1e-2,
          );
          expect(componentNames).toEqual({
            DISP: ['x', 'y', 'z'],
            STRESS: ['xx', 'yy', 'zz', 'xy', 'yz', 'xz'],
            SDV: range(8).map((k) => `SDV${k + 1}`),
          });
        },
      ),
      { seed: 1, numRuns: 5 },
    ));

  it('survives damage', () => expectToSurviveDamage(resultOf(make.frd(make.bar(), format))));
});

it('parts numbers that touch, with exponents of two digits or three', () =>
  fc.assert(
    fc.property(
      fc.array(fc.float({ noNaN: true, noDefaultInfinity: true }), { minLength: 1 }),
      fc.constantFrom(2, 3),
      (values, digits) => {
        const words = values.map((value) =>
          value
            .toExponential(5)
            .replace(/e([+-])(\d+)/, (_, sign, power) => `E${sign}${power.padStart(digits, '0')}`),
        );
        const numbers = new TouchingNumbers(Buffer.from(words.map((word) => word.padStart(12)).join('')));
        expect(words.map(() => numbers.number())).toEqual(words.map(Number));
      },
    ),
    { seed: 1 },
  ));

it('names the line of a fault, and takes a run that stopped for a broken case', async () => {
  await expectRefusal(
    edited('    1    0    1\n', '   13    0    1\n'),
    /at line 18, element 5 has the type 13/,
  );
  await expectRefusal(
    edited(' 3.01000E+02', ' 3.01x00E+02'),
    /at line 30, "3.01x00E\+02.*" stands where a number should/,
  );
  expect(
    await expectRefusal(edited(' 9999\n', ''), /at line \d+, the file is cut short.*CalculiX failed/),
  ).toBeInstanceOf(BrokenCase);
});

it('takes a few static increments for the way to one state, and numbers modes', async () => {
  const read = (analysis: number) => readWhole(resultOf(make.frd(make.bar(), 'long', analysis)));
  expect([await read(0), await read(1), await read(2)]).toMatchObject([
    { isSteady: true },
    { isSteady: false },
    { times: [1, 2, 3], notes: [expect.stringMatching(/modes/)] },
  ]);
});

it('reads the sets and surfaces of the deck and of what it includes', async () => {
  const deck =
    '** *NSET,NSET=no\r\n*Element, type=C3D8, Elset=All\r\n5,10,20,30,40,\r\n50,60,70,80\r\n*INCLUDE, INPUT=sets/more.nam\r\n*surface,name=End\r\nlast, s2\r\n';
  const sets =
    '*NSET,NSET=end,GENERATE\n90,120,10\n*ELSET,ELSET=Last\n6,\n*ELSET,ELSET=ALL\nLAST\n*SURFACE,NAME=floor\nall,S3';
  expect((await readWhole(withDeck(deck, { 'sets/more.nam': sets }))).parts).toEqual({
    End: { owners: [1], area: [1, 0, 0] },
    floor: { owners: [0, 1], area: [0, 0, -3] },
    All: { cells: [0, 1] },
    Last: { cells: [1] },
    end: { points: [8, 9, 10, 11] },
  });
});

it.each([
  ['*ELEMENT,TYPE=C3D8\n5,50,60,70,80,90,100,110,120', /out.inp: at line 2, element 5 .* changed since/],
  ['*NSET,NSET=a\n10\nb', /at line 3, no set "b"/],
  ['*NSET,NSET=a,GENERATE\n1,2000000000', /too many members/],
  ['\n*INCLUDE,INPUT=gone.msh', /at line 2, it includes "gone.msh"/],
  ['*INCLUDE,INPUT=out.inp', /circle/],
])('keeps the results, and says why it reads no parts from %j', async (deck, note) => {
  const { parts, notes } = await readWhole(withDeck(deck));
  expect([parts, notes]).toEqual([{}, [expect.stringMatching(note)]]);
});

it('finds the moduli and loads in a deck', () => {
  const path = withDeck(
    '*ELASTIC\n2.1D5, .3\n*STEP\n*CLOAD\ntip, 3, -40.\n7,1,2\n*DLOAD\nall,GRAV,9810,0,0,-1\n',
  );
  expect(settingsOf(path, [path])).toEqual({
    single: { modulus: 210000, poisson: 0.3, load: -40, gravity: 9810 },
    listed: { load_2: 2 },
  });
});

it.skipIf(spawnSync('ccx', ['-v']).error).each([
  ['NODE FILE', 'EL FILE'],
  ['NODE OUTPUT', 'ELEMENT OUTPUT'],
])("reads ccx's own %s of a quadratic shell in tension, which it expands", async (onNodes, inElements) => {
  const nodes = ['0,0', '2,0', '2,2', '0,2', '1,0', '2,1', '1,2', '0,1'].map(
    (place, k) => `${k + 1},${place},0`,
  );
  const cwd = saved({
    'out.inp': `*NODE\n${nodes.join('\n')}\n*ELEMENT,TYPE=S8,ELSET=e\n1,1,2,3,4,5,6,7,8\n*NSET,NSET=held\n1,4,8\n*NSET,NSET=pulled\n2,3,6
*SURFACE,NAME=edge\n1,S4\n*SURFACE,NAME=top\n1,SPOS\n*MATERIAL,NAME=m\n*ELASTIC\n1000,0\n*SHELL SECTION,ELSET=e,MATERIAL=m\n0.1
*BOUNDARY\nheld,1,3\npulled,3\n*STEP\n*STATIC\n*BOUNDARY\npulled,1,1,0.02\n*${onNodes}\nU\n*${inElements}\nS\n*END STEP\n`,
  });
  spawnSync('ccx', ['out'], { cwd });
  const { mesh, parts, values } = await readWhole(join(cwd, 'out.frd'));
  expectClose(
    values.STRESS,
    range(20).flatMap(() => [10, 0, 0, 0, 0, 0]),
    1e-3,
  );
  expect(parts.pulled.points.map((point) => mesh.points[3 * point])).toEqual(Array(8).fill(2));
  expect([parts.edge.area, parts.top.area]).toEqual([
    [0.2, 0, 0],
    [0, 0, 4],
  ]);
  // The middle nodes of a face follow its corners, each on the edge that leaves that corner.
  const face = [...(mesh.parts[0] as any).faces.connectivity].map((point) => [
    ...mesh.points.subarray(3 * point, 3 * point + 3),
  ]);
  expectClose(
    face.slice(4).flat(),
    range(4).flatMap((k) => face[k].map((x, axis) => (x + face[(k + 1) % 4][axis]) / 2)),
    1e-6,
  );
});
