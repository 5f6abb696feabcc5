import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { writeFields } from '../../src/cli/fieldFiles/writeFields';
import { withPatchValues } from '../../src/experiment/foamModel';
import { openFoamCase } from '../../src/formats/openfoam/foamSeries';
import { decodeArchive, encodeArchive } from '../../src/formats/numpy/archive';
import { applyLaw, findScalarLaw } from '../../src/numerics/exactLaw';
import { range } from '../../src/numerics/vector';
import { readTrajectory } from '../../src/problems/files/readTrajectory';
import { surveyCases } from '../../src/problems/files/survey';
import { layoutSchema } from '../../src/runs/layoutCheck';
import { expectClose, scratchFolder } from '../support/helpers';
import * as make from '../support/solverFiles';

const scratch = scratchFolder();
const model = make.bar({ steps: 9 });
const list = (values: number[]) => `nonuniform List<scalar> ${values.length}(${values.join(' ')})`;
const inCells = (U: number, step: number) => [1 + (U * step) / 8, 2 + (U * U * step ** 2) / 64];
/** Far from the values in the cells, as under a wall function. */
const onWalls = (U: number, step: number) =>
  range(9).map((face) => 1e-3 * (face + inCells(U, step)[face % 2]));
/** The faces of the walls that each cell has. */
const FACES = [
  [1, 2, 3, 4],
  [0, 5, 6, 7, 8],
];

function foamCase(U: number, isDecomposed: boolean): make.Files {
  const field = (step: number, cells: number[], faces: number[]) =>
    make.foamFile(
      'volScalarField',
      `dimensions [0 0 0 0 0 0 0]; internalField ${list(cells.map((cell) => inCells(U, step)[cell]))};
      boundaryField { inlet { type mixed; refValue uniform ${1.5 * U * U}; rate ${3 - U}; value uniform ${U}; }
      "wall.*" { type wallFunction; value ${list(faces.map((face) => onWalls(U, step)[face]))}; } }`,
    );
  const whole = make.eachStep(model, (step) =>
    isDecomposed && step > 0 ? {} : { [`${step / 4}/k`]: field(step, [0, 1], range(9)) },
  );
  const parts = FACES.flatMap((faces, cell) => {
    const own = `processor${cell}`;
    const first = 6 - faces.length;
    return [
      make.inFolder(own, make.only(make.foamDomain(model, 'ascii', [cell]), /^constant/)),
      {
        [`${own}/constant/polyMesh/boundary`]: make.foamFile(
          'polyBoundaryMesh',
          `2(inlet { type patch; nFaces ${1 - cell}; startFace 0; } walls { type wall; nFaces ${faces.length}; startFace ${first}; })`,
        ),
        [`${own}/constant/polyMesh/faceProcAddressing`]: make.foamFile(
          'labelList',
          `6(${[...(cell === 0 ? [2, 1] : [-1]), ...faces.map((face) => face + 3)].join(' ')})`,
        ),
      },
      make.eachStep(model, (step) => ({ [`${own}/${step / 4}/k`]: field(step, [cell], faces) })),
    ];
  });
  const settings = make.foamFile('dictionary', `nu ${0.1 / U}; angle ${Math.sin(U)};`);
  return Object.assign(
    make.only(make.foamDomain(model), /^constant/),
    whole,
    { 'constant/properties': settings },
    ...(isDecomposed ? parts : []),
  );
}

describe.each([false, true])('a predicted OpenFOAM case (decomposed: %s)', (isDecomposed) => {
  it('has its own values on the patches, and its own settings', async () => {
    const path = (name: string | number) => scratch(String(isDecomposed), String(name));
    const [files, truth] = [[1, 1.3, 1.7, 2], [1.5]].map((all) =>
      all.map((U) => make.writeFiles(path(U), foamCase(U, isDecomposed))),
    );
    const { variable, ...survey } = await surveyCases(files, {}, '.');
    const states = await readTrajectory({ file: truth[0], ...survey }, { variable });
    const samples = [1, 1.3, 1.7, 2].map((U, k) => ({ point: { U }, origin: { file: files[k] } }));
    const { layout } = await withPatchValues(states, samples, expect.unreachable);
    const stored: any = layoutSchema.parse(decodeArchive(encodeArchive(layout)));

    const warnings = vi.spyOn(console, 'error').mockImplementation(() => undefined);
    await writeFields(join(path('new'), 'a.foam'), {
      layout: stored,
      times: model.times,
      point: { U: 1.5 },
      statesAt: () => states,
    });
    expect(warnings.mock.calls).toEqual([
      [expect.stringContaining('no simple law of the parameters gives "angle",')],
    ]);
    warnings.mockRestore();
    for (const step of [0, 5]) {
      const [refValue, value, walls] = openFoamCase(path('new')).series.patchEntries(step, 'k');
      expect([refValue.values[0], value.values[0]]).toEqual([3.375, 1.5]);
      expectClose(walls.values, onWalls(1.5, step), 1e-6);
    }
    expect(readFileSync(join(path('new'), '1', 'k'), 'utf8')).toContain('rate 1.5;');
    expect(readFileSync(join(path('new'), 'constant', 'properties'), 'utf8')).toMatch(
      /nu 0.06666666667; angle (0.99|1.00)\d+;/,
    );
  });
});

it('finds a law only where a point is left to check it', () => {
  const points = [
    [1, 1],
    [2, 3],
    [3, 2],
    [5, 7],
  ].map(([a, b]) => ({ a, b }));
  const values = points.map(({ a, b }) => (-2 * a) / b);
  expectClose(applyLaw(findScalarLaw(points, values), { a: 6, b: 4 }), [-3], 1e-9);
  expect(findScalarLaw(points.slice(1), values.slice(1))).toBeUndefined();
});
