import { expect } from 'vitest';
import { measuresOf } from '../../src/mesh/measures';
import { row } from '../../src/numerics/matrix';
import { readTrajectory } from '../../src/problems/files/readTrajectory';
import { sharedScratch } from '../support/sharedScratch';
import * as make from '../support/solverFiles';

export const scratch = sharedScratch();
let folders = 0;
export const saved = (files: make.Files) => make.writeFiles(scratch(`case${folders++}`), files);
export const read = (file: string, variable: any = ['T', 'U']) =>
  readTrajectory({ file, isUnchecked: true }, { variable });

export async function expectBar(path: string, model: make.Bar) {
  const found = await read(path);
  expect([...found.times]).toEqual(model.times);
  expect([...found.layout.mesh.points]).toEqual(model.pointsAt(0).flat());
  expect([...measuresOf(found.layout.mesh, 'cell')]).toEqual(
    model.hexahedra.map((_, cell) => expect.closeTo(cell + 1, 12)),
  );
  expect(found.layout.variables.map(({ location }) => location)).toEqual(['point', 'cell']);
  // Text has no negative zero.
  model.times.forEach((_, step) =>
    expect([...row(found, step)].map((value) => value + 0)).toEqual(
      [...model.T(step), ...model.U(step).flat()].map((value) => value + 0),
    ),
  );
}
