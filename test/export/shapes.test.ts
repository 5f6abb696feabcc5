// Outputs on a rectangle whose length varies: by the model in closed form, and then in the exports.
import { expect, it } from 'vitest';
import { exportRun } from '../../src/analysis/exportRun';
import { unstructuredGridEncoder } from '../../src/formats/vtk/xmlWriter';
import { CELL } from '../../src/mesh/cellTypes';
import { cellsOfOneType } from '../../src/mesh/mesh';
import { partOfSides } from '../../src/mesh/sides';
import { range } from '../../src/numerics/vector';
import { outputOf, outputReader } from '../../src/outputs/readOutputs';
import { recipesOf } from '../../src/outputs/recipe';
import { readModel } from '../../src/runs/storedModels';
import { askPython, runOnnx } from '../support/exports';
import { expectClose, scratchFolder } from '../support/helpers';
import { restNeedsPython } from '../support/python';
import { trained, writeStudy } from '../support/studies';

const scratch = scratchFolder();
const NODES = range(18).map((k) => [(k % 6) / 5, Math.floor(k / 6) / 2]);
const QUADS = range(12).flatMap((k) => (k % 6 < 5 ? [k, k + 1, k + 7, k + 6] : []));

function fileOf(length) {
  const places = NODES.map(([x, y]) => [length * x, y, 0]);
  const mesh = { ...cellsOfOneType(CELL.quad, 4, QUADS), points: Float64Array.from(places.flat()) };
  const values = Float64Array.from(places, ([x, y]) => length * x + y);
  const fields = [{ name: 'p', location: 'point' as const, components: 1, values }];
  return unstructuredGridEncoder()({ time: 0, mesh, fields }).join('');
}

it('reads and exports outputs on the predicted shape', async (context) => {
  const lengths = [1, 1.2, 1.4, 1.6, 1.8, 2];
  const outputs = {
    sensor: { field: 'p', at: [0.9, 0.25] },
    total: { field: 'p', space: 'integral' },
    end: { field: 'p', space: 'max', position: 'x' },
    ratio: { expression: 'total / sensor' },
    beyond: { field: 'p', at: [1.7, 0.5] },
  };
  const rows = lengths.map((length, k) => ({ file: `${k}.vtu`, length }));
  const files = Object.fromEntries(rows.map(({ file, length }) => [file, fileOf(length)]));
  const { run, rom } = await trained(
    writeStudy(scratch('study'), rows, files, { steady: true }, { outputs }),
  );
  const [point, names] = [{ length: 1.5 }, ['sensor', 'total', 'end', 'ratio']];
  const own = names.map((name) => rom.outputs(point)[name]);
  expectClose(own, [1.6, 2.4375, 1.5, 2.4375 / 1.6], 0.01);

  const model = readModel(run);
  const mesh = model.layout.mesh!;
  mesh.parts = [
    partOfSides(
      mesh,
      'top',
      'patch',
      range(5).map((k) => [5 + k, 2]),
    ),
  ];
  const [lift] = recipesOf(model, {
    lift: { field: 'p', space: 'force', on: 'top', component: 'y' },
  }).recipes;
  expect(outputReader(model, [outputOf(model, lift)])(point)[0]).toBeCloseTo(1.5 ** 3 / 2 + 1.5, 2);

  const { notes, warnings } = exportRun(run, scratch('folder'), '.');
  expect(notes.join()).toContain('interpolated between shapes');
  expect(warnings).toEqual(['output "beyond" is left out, as its place lies outside some of the shapes.']);
  const [given] = await runOnnx(scratch('folder', 'model.onnx'), { parameters: [1.5] });
  expectClose(
    names.map((name) => given[name].data[0]),
    own,
    1e-3,
  );
  restNeedsPython(context);
  const script = 'from rom import Rom\nsaid = [Rom().outputs(asked), Rom().output_ranges(asked)]';
  const [values, ranges] = askPython(scratch('folder'), script, point);
  expectClose(Object.values(values), own, 1e-3);
  expect([ranges.total.low < own[1], own[1] < ranges.total.high]).toEqual([true, true]);
});
