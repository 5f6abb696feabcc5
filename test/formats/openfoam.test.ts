import { describe, expect, it } from 'vitest';
import { row } from '../../src/numerics/matrix';
import { range } from '../../src/numerics/vector';
import { readTrajectory } from '../../src/problems/files/readTrajectory';
import { expectClose, scratchFolder } from '../support/helpers';
import * as make from '../support/solverFiles';

const scratch = scratchFolder();
let count = 0;
const read = (files: make.Files, settings = {}) =>
  readTrajectory({ file: make.writeFiles(scratch(`case${count++}`), files), isUnchecked: true }, settings);
const renamed = (files: make.Files, from: RegExp, to: string): make.Files =>
  Object.fromEntries(Object.entries(files).map(([name, bytes]) => [name.replace(from, to), bytes]));
const scalar = (text: string) => make.foamFile('volScalarField', text);
const model = make.bar();
const whole = make.foamDomain(model);

describe('a case with regions', () => {
  const inRegion = (files: make.Files) =>
    renamed(files, /^((?:processor\d\/)?(?:constant|[\d.]+))\//, '$1/solid/');
  it.each([whole, make.decomposed(model, { hasWholeMesh: false })])(
    'is read from them, and never from its placeholders (%#)',
    async (solved) => {
      const { layout, ...states } = await read({
        ...make.only(whole, /^(0|constant)\//),
        ...inRegion(solved),
      });
      expect(layout.mesh.parts[0]).toMatchObject({ name: 'solid', kind: 'region' });
      expectClose(row(states, 2), [...model.T(2), ...model.U(2).flat()], 0);
    },
  );

  it('is read if its default region was solved too', async () =>
    expect((await read({ ...whole, ...inRegion(whole) })).origin.notes).toEqual([
      expect.stringContaining('not solid'),
    ]));
});

describe('a decomposed case', () => {
  const expectWhole = async (files: make.Files) => {
    const { times, ...states } = await read(files);
    expect([...times]).toEqual(model.times);
    expectClose(row(states, 2), [...model.T(2), ...model.U(2).flat()], 0);
  };
  const parts = make.decomposed(model);

  it('is read from each way in which it was divided', () =>
    expectWhole({
      ...make.only(make.decomposed(model, { isCollated: true }), /^(?!.*\/0\.5\/)/),
      ...make.inFolder('processor0', make.only(whole, /^(constant|0\.5)/)),
    }));

  it('is read from collated runs of processors', () =>
    expectWhole(renamed(parts, /^processor(\d)/, 'processors2_$1-$1')));

  it('gives the fields that were not reconstructed', () =>
    expectWhole({ ...parts, ...make.only(whole, /\/T$/) }));

  it.each([true, false])(
    'may slide along a border of its processors (whole mesh: %s)',
    async (hasWholeMesh) => {
      const moved = (cell: number) =>
        model
          .pointsAt(0)
          .slice(4 * cell, 4 * cell + 8)
          .map(([x, y, z]) => `(${x} ${y + cell} ${z})`);
      const points = range(2).map((cell) => [
        `processor${cell}/0.5/polyMesh/points`,
        make.foamFile('vectorField', `8(${moved(cell).join(' ')})`),
      ]);
      const files = { ...make.decomposed(model, { hasWholeMesh }), ...Object.fromEntries(points) };
      const last = row(await read(files, { variable: 'U' }), 2);
      expect([...last.subarray(0, 6), ...last.subarray(-3)]).toEqual([...model.U(2).flat(), 3, 1, 1]);
    },
  );
});

describe('fields with times of their own', () => {
  const long = make.bar({ steps: 9 });
  const extra = range(18).map((n) => [`${(n + 1) / 8}/Co`, scalar(`internalField uniform ${n};`)]);
  const files = { ...make.foamDomain(long), ...Object.fromEntries(extra) };

  it('are read at the times that have them all', async () => {
    const { times, layout } = await read(files);
    expect([[...times], layout.variables.map(({ name }) => name)]).toEqual([long.times, ['T', 'U']]);
    expect((await read(files, { variable: 'Co' })).rows).toBe(18);
    expectClose(row(await read(files, { variable: 'U', steady: true }), 0), long.U(8).flat(), 0);
  });

  it('are left out if they were written only once more', async () => {
    const rare = Object.fromEntries(['0/C', '2/C'].map((name) => [name, scalar('internalField uniform 1;')]));
    expect((await read({ ...files, ...rare })).rows).toBe(9);
  });
});

describe('an initial field', () => {
  const startOf = async (text: string) =>
    row(
      await read(
        {
          ...whole,
          '0/p': scalar(text),
          '0.25/p': scalar('internalField uniform 0;'),
          '0.5/p': scalar('internalField uniform 0;'),
        },
        { variable: 'p' },
      ),
      0,
    )[0];
  const value = (n: number) => `\ninternalField uniform ${n};\n`;

  it.each([
    `start hot;\n#ifeq $start hot${value(5)}#else${value(1)}#endif`,
    `isHot no;\n#if $isHot${value(1)}#elif 1\n#ifeq a b${value(2)}#else${value(5)}#endif\n#else${value(3)}#endif`,
    `${value(5)}#if #eval{ 1 > 2 }\nother 1;\n#endif`,
    `${value(5)}#default internalField uniform 1;`,
    `hot #eval{ sqrt(0.5 + max(1, 2)) }; cold \${{ 2 * sin( $hot ) }};${value(5)}`,
  ])('follows its directives (%#)', async (text) => expect(await startOf(text)).toBe(5));

  it('is refused if only code could choose its branch', () =>
    expect(startOf(`${value(5)}#ifeq \${HOME} x${value(1)}#endif`)).rejects.toThrow(/needs "#ifeq"/));
});

describe("a steady solver's case", () => {
  const dictionary = (text: string) => make.foamFile('dictionary', text);
  const criteria = { 'system/fvSolution': dictionary('SIMPLE { residualControl { p 1e-3; } }') };
  const steady = (values: Record<number, number>, more = {}, schemes = 'default bounded steadyState;') =>
    read({
      ...make.only(whole, /^constant/),
      ...Object.fromEntries(
        Object.entries(values).map(([n, p]) => [`${n}/p`, scalar(`internalField uniform ${p};`)]),
      ),
      'system/fvSchemes': dictionary(`ddtSchemes { ${schemes} }`),
      'system/controlDict': dictionary('endTime 300; writeInterval 100;'),
      ...more,
    });

  it('is its last iteration, unless some equation has a time', async () => {
    const values = { 0: 0, 100: 2, 137: 3 };
    expect([...(await steady(values)).data]).toEqual([3, 3]);
    expect((await steady(values, {}, 'default steadyState; ddt(T) Euler;')).rows).toBe(3);
    const simple = { ...criteria, 'system/controlDict': dictionary('application rhoSimpleFoam;') };
    expect((await steady(values, simple, 'default Euler;')).rows).toBe(1);
  });

  it.each<[Record<number, number>, object, RegExp?]>([
    [{ 0: 0, 100: 2, 137: 3 }, criteria],
    [
      { 0: 0, 100: 3 },
      { ...criteria, log: 'Solving for p\nSIMPLE solution converged in 100 iterations' },
    ],
    [{ 0: 0, 100: 3 }, { ...criteria, log: 'Solving for p' }, /last iteration is 100, short of/],
    [{ 0: 0, 300: 3 }, criteria, /without meeting its residualControl/],
    [{ 100: 2, 200: 2.95, 300: 3 }, {}],
    [{ 100: 2, 200: 2.6, 300: 3 }, {}, /"p" still changed by 13 %/],
  ])('says if it did not converge (%#)', async (values, more, cause) =>
    expect((await steady(values, more)).origin.notes).toEqual(cause && [expect.stringMatching(cause)]),
  );
});
