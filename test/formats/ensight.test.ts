import fc from 'fast-check';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { solverOutputsIn } from '../../src/experiment/fromData/solverOutputs';
import { filesOfSource } from '../../src/formats/series/sources';
import { measuresOf } from '../../src/mesh/measures';
import { range } from '../../src/numerics/vector';
import { expectClose } from '../support/helpers';
import * as make from '../support/solverFiles';
import {
  byComponent,
  ENSIGHT_HEAD,
  ensightCase,
  ensightFile,
  type EnsightItem,
} from '../support/solverFiles';
import { expectToSurviveDamage, readWhole } from './partsSupport';
import { saved } from './seriesSupport';
import { expectRefusal } from './support';

const CUBE = make.bar({ cells: 1 }).pointsAt(0);
const cube = (
  number: number,
  name: string,
  shift = 0,
  elements: EnsightItem[] = ['hexa8', [1], [1, 2, 3, 4, 5, 6, 7, 8]],
) => [
  ...['part', [number], name, 'coordinates', [8]],
  ...byComponent(CUBE.map(([x, y, z]) => [x + shift, y, z])),
  ...elements,
];
const square = (number: number, name: string, x: number, nodes: number[]) => [
  ...['part', [number], name, 'coordinates', [4]],
  ...byComponent(CUBE.slice(0, 4).map(([, y, z]) => [x, y, z])),
  ...['quad4', [1], nodes],
];
const caseOf = (geometry: EnsightItem[], variables: Record<string, EnsightItem[]> = {}) =>
  join(
    saved({
      'a.encas': ensightCase(
        'a.geo',
        Object.keys(variables).map((entry, k) => `${entry} a.${k}`),
        'SCRIPTS\nmetadata: "a.xml"',
      ),
      'a.geo': ensightFile([...ENSIGHT_HEAD, ...geometry]),
      ...Object.fromEntries(
        Object.values(variables).map((items, k) => [`a.${k}`, ensightFile(['', ...items])]),
      ),
    }),
    'a.encas',
  );

describe.each(['text', 'C', 'C big', 'Fortran'] as const)('EnSight as %s', (encoding) => {
  it('gives back the mesh, the times, the values and the boundary', () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 4 }),
        fc.integer({ min: 1, max: 3 }),
        async (cells, steps) => {
          const model = make.bar({ cells, steps });
          const { times, mesh, values, parts, onPatches } = await readWhole(
            saved(make.ensight(model, encoding)),
          );
          expect([times, [...mesh.points]]).toEqual([model.times, model.pointsAt(0).flat()]);
          expectClose(
            measuresOf(mesh, 'cell'),
            range(cells).map((cell) => cell + 1),
            1e-12,
          );
          expectClose(values.T, range(steps).flatMap(model.T), 1e-4);
          expectClose(values.U, range(steps).flatMap(model.U).flat(), 1e-6);
          expect(parts).toEqual({ fluid: { cells: range(cells) }, inlet: { owners: [0], area: [-1, 0, 0] } });
          expect(onPatches.U).toEqual({ inlet: [7, 8, 9] });
        },
      ),
      { seed: 1, numRuns: 4 },
    ));

  it.each(['out.case', 'the mesh.geo', 'U.007'])('survives damage to %s', (name) => {
    const folder = saved(make.ensight(make.bar(), encoding));
    return expectToSurviveDamage(join(folder, 'out.case'), join(folder, name), 8);
  });
});

it('joins bodies and split vectors, gives a face between bodies its own direction, and leaves out a cut plane', async () => {
  const scalar = (value: number) => [
    'part',
    [1],
    'hexa8',
    { reals: [value] },
    'part',
    [2],
    'hexa8',
    { reals: [-value] },
  ];
  const found = await readWhole(
    caseOf(
      [
        ...cube(1, 'air'),
        ...cube(2, 'steel', 1),
        ...square(3, 'wall', 1, [1, 2, 3, 4]),
        ...square(4, 'shadow', 1, [4, 3, 2, 1]),
        ...square(5, 'cut', 0.5, [1, 2, 3, 4]),
      ],
      {
        'scalar per element: x_velocity': scalar(1),
        'scalar per element: z_velocity': scalar(3),
        'scalar per element: y_velocity': scalar(2),
        'scalar per element: k': ['part', [1], 'hexa8', { reals: [5] }],
        'scalar per element: e': [
          'part',
          [1],
          'hexa8 undef',
          { reals: [-9, -9] },
          'part',
          [2],
          'hexa8 partial',
          [1],
          [1],
          { reals: [4] },
        ],
        'tensor symm per element: S': ['part', [2], 'hexa8', { reals: range(6) }],
      },
    ),
  );
  expect(found.values).toMatchObject({ velocity: [1, 2, 3, -1, -2, -3], k: [5, NaN], e: [NaN, 4] });
  expect(found.componentNames.S).toEqual(['xx', 'yy', 'zz', 'xy', 'xz', 'yz']);
  expect(found.parts).toEqual({
    air: { cells: [0] },
    steel: { cells: [1] },
    wall: { owners: [0], area: [1, 0, 0] },
    shadow: { owners: [1], area: [-1, 0, 0] },
  });
  expect(found.notes).toEqual([expect.stringMatching(/not read: "cut"/)]);
});

it('makes the faces of a polyhedron agree, whichever way round each is written', () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.boolean(), { minLength: 6, maxLength: 6 }), async (flips) => {
      const faces = ['1432', '5678', '1265', '2376', '3487', '4158'].map((face, k) =>
        Array.from(flips[k] ? [...face].reverse() : face, Number),
      );
      const { mesh, parts } = await readWhole(
        caseOf([
          ...cube(1, 'a', 0, ['nfaced', [1], [6], faces.map(() => 4), ...faces]),
          ...square(2, 'end', 1, [4, 3, 2, 1]),
        ]),
      );
      expect([measuresOf(mesh, 'cell')[0], parts.end.area]).toEqual([expect.closeTo(1, 12), [1, 0, 0]]);
    }),
    { seed: 1, numRuns: 12 },
  ));

it('drops ghost cells, and masks what a grid blanks', async () => {
  const nodes = [1, 2, 3, 4, 5, 6, 7, 8];
  const grid = [
    'part',
    [2],
    'grid',
    'block uniform iblanked',
    [3, 2, 2],
    { reals: [5, 0, 0, 1, 1, 2] },
    range(12).map((k) => Number(k !== 2)),
  ];
  const { values, mesh } = await readWhole(
    caseOf([...cube(1, 'a', 0, ['g_hexa8', [1], nodes, 'hexa8', [1], nodes]), ...grid], {
      'scalar per element: p': [
        'part',
        [1],
        'g_hexa8',
        { reals: [1] },
        'hexa8',
        { reals: [2] },
        'part',
        [2],
        'block',
        { reals: [3, 4] },
      ],
    }),
  );
  expect(values.p).toEqual([2, 3, NaN]);
  expectClose(measuresOf(mesh, 'cell'), [1, 2, 2], 1e-12);
});

it.each(['text', 'C'] as const)(
  'reads all steps from one %s file, of a mesh whose coordinates change',
  async (encoding) => {
    const steps = (items: (step: number) => EnsightItem[]) =>
      range(2).flatMap((step) => ['BEGIN TIME STEP', ...items(step), 'END TIME STEP']);
    const { times, mesh, values } = await readWhole(
      saved({
        'a.case': ensightCase(
          '1 1 a.geo change_coords_only',
          ['scalar per element: 1 1 p a.p'],
          'TIME\ntime set: 1\nnumber of steps: 2\ntime values: 1 2.5\nFILE\nfile set: 1\nnumber of steps: 2',
        ),
        'a.geo': ensightFile(
          [
            ...(encoding === 'C' ? ['C Binary'] : []),
            ...steps((step) => [...ENSIGHT_HEAD, ...cube(1, 'a', step, step > 0 ? [] : undefined)]),
          ],
          encoding,
        ),
        'a.p': ensightFile(
          steps((step) => ['p', 'part', [1], 'hexa8', { reals: [7 + step] }]),
          encoding,
        ),
      }),
    );
    expect([times, mesh.points[0], [...mesh.types], values.p]).toEqual([[1, 2.5], 1, [12], [7, 8]]);
  },
);

it('names the file, the line and the cause of a fault', async () => {
  const error = await expectRefusal(
    caseOf(cube(1, 'a', 0, ['hexa27', [0]])),
    /at line 34, in "a", the element type "hexa27" is not read/,
  );
  expect(error.file).toMatch(/a\.geo$/);
  await expectRefusal(caseOf(cube(1, 'a', 0, ['hexa8', [2e9]])), /16000000000 numbers are announced/);
  await expectRefusal(
    caseOf(cube(1, 'a'), { 'scalar per node: p': ['part', [1], 'coordinates', { reals: range(9) }] }),
    /at line 13, .* stands where "part"/,
  );
  await expectRefusal(
    saved({ 'a.case': 'FORMAT\ntype: ensight\nGEOMETRY\nmodel: a.geo\n' }),
    /at line 2, the type "ensight" is not read/,
  );
});

it('is found among folders of cases, with all its files', () => {
  const folder = saved({
    ...make.inFolder('k1', make.ensight(make.bar())),
    ...make.inFolder('k2', make.ensight(make.bar())),
  });
  expect(solverOutputsIn(folder).files).toEqual(['k1/out.case', 'k2/out.case']);
  expect(filesOfSource(join(folder, 'k1'))).toHaveLength(8);
});

const env = { WM_PROJECT_DIR: '/usr/share/openfoam', ...process.env };

it.skipIf(spawnSync('foamToEnsight', ['-help'], { env }).status !== 0).each([[[]], [['-ascii']]])(
  "reads foamToEnsight's %j of a case as the case itself",
  async (options) => {
    const header = (object: string, kind = 'dictionary') =>
      `FoamFile { version 2.0; format ascii; class ${kind}; object ${object}; }\n`;
    const field = (name: string, kind: string, inside: string, atInlet: string) =>
      `${header(name, kind)}dimensions [0 0 0 0 0 0 0]; internalField ${inside}; boundaryField { inlet { type fixedValue; value uniform ${atInlet}; } walls { type zeroGradient; } }`;
    // OpenFOAM takes no path with a blank, which the usual scratch folder has.
    const cwd = mkdtempSync(join(tmpdir(), 'ensight'));
    onTestFinished(() => rmSync(cwd, { recursive: true }));
    make.writeFiles(cwd, {
      'system/controlDict': `${header('controlDict')}deltaT 1; writeInterval 1;`,
      'system/fvSchemes':
        header('fvSchemes') +
        ['ddt', 'grad', 'div', 'laplacian', 'interpolation', 'snGrad']
          .map((kind) => `${kind}Schemes {}`)
          .join(' '),
      'system/fvSolution': header('fvSolution'),
      'system/blockMeshDict': `${header('blockMeshDict')}vertices ((0 0 0) (3 0 0) (3 1 0) (0 1 0) (0 0 1) (3 0 1) (3 1 1) (0 1 1));
        blocks (hex (0 1 2 3 4 5 6 7) (3 1 1) simpleGrading (1 1 1)); defaultPatch { name walls; type wall; } boundary (inlet { type patch; faces ((0 4 7 3)); });`,
      '0.5/p': field('p', 'volScalarField', 'nonuniform List<scalar> 3(1 2 3)', '0.5'),
      '0.5/R': field('R', 'volSymmTensorField', 'uniform (1 2 3 4 5 6)', '(0 0 0 0 0 0)'),
    });
    for (const [program, ...words] of [['blockMesh'], ['foamToEnsight', ...options]])
      expect(spawnSync(program, words, { cwd, env, encoding: 'utf8' })).toMatchObject({
        status: 0,
        stderr: '',
      });
    const [own, exported] = [await readWhole(cwd), await readWhole(join(cwd, 'EnSight'))];
    const byName = ({ values, componentNames }) =>
      Object.fromEntries(componentNames.R.map((name, c) => [name, values.R[c]]));
    expect([exported.times, exported.values.p, byName(exported)]).toEqual([
      own.times,
      own.values.p,
      byName(own),
    ]);
    expect(exported.parts).toMatchObject(own.parts);
    expect(exported.onPatches.p.inlet).toEqual([0.5]);
  },
);
