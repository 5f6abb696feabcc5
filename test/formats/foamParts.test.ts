import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { writeFields } from '../../src/cli/fieldFiles/writeFields';
import { faceRule, isKinematic, patchVariables, valuesOnFaces } from '../../src/data/faceValues';
import { withPatchValues } from '../../src/experiment/foamModel';
import { decodeArchive, encodeArchive } from '../../src/formats/numpy/archive';
import { boundaryEvaluator } from '../../src/problems/files/boundaryValues';
import { openFoamCase } from '../../src/formats/openfoam/foamSeries';
import { caseSettings } from '../../src/formats/openfoam/foamSettings';
import { foamResultFiles } from '../../src/formats/openfoam/regions';
import { hasSteadySolver } from '../../src/formats/openfoam/steadySolver';
import { measuresOf } from '../../src/mesh/measures';
import { row } from '../../src/numerics/matrix';
import { dot, range, sum } from '../../src/numerics/vector';
import { readTrajectory } from '../../src/problems/files/readTrajectory';
import { surveyCases } from '../../src/problems/files/survey';
import { isConsistent, layoutSchema } from '../../src/runs/layoutCheck';
import { expectClose, scratchFolder } from '../support/helpers';
import * as make from '../support/solverFiles';

const scratch = scratchFolder();
let count = 0;
const written = (files: make.Files) => make.writeFiles(scratch(`case${count++}`), files);
const meshFiles = (cells = 2, own?: number[]) =>
  make.only(make.foamDomain(make.bar({ cells }), 'ascii', own), /^constant/);
const list = (values: number[]) => `nonuniform List<scalar> ${values.length}(${values.join(' ')})`;
const field = (inside: string, conditions: string, kind = 'Scalar') =>
  make.foamFile(
    `vol${kind}Field`,
    `dimensions [0 2 -2 0 0 0 0]; internalField ${inside}; boundaryField { ${conditions} }`,
  );
const zones = (text: string | Buffer, format?: string) => make.foamFile('regIOobject', text, format);
const partOf = (mesh: any, name: string) => mesh.parts.find((part) => part.name === name);
const meshOf = (files: make.Files) => openFoamCase(written(files)).series.snapshot(0).mesh();

/** A model's layout as a run stores it, and the state of a further case. */
async function learnt(caseAt: (a: number) => make.Files, samples: number[], further: number, steady?: true) {
  const files = samples.map((a) => written(caseAt(a)));
  const { variable, ...survey } = await surveyCases(files, {}, '.');
  const states = await readTrajectory({ file: written(caseAt(further)), ...survey }, { variable, steady });
  const origins = samples.map((a, k) => ({ point: { a }, origin: { file: files[k] } }));
  const model = await withPatchValues(states, origins, expect.unreachable);
  const layout: any = layoutSchema.parse(decodeArchive(encodeArchive(model.layout)));
  expect(isConsistent(layout)).toBe(true);
  const valuesOn = (name: string, patch: string, step = states.rows - 1) => {
    const own = [...layout.variables, ...patchVariables(layout)].find((one) => one.name === name);
    const rule = faceRule(layout, own, partOf(layout.mesh, patch));
    expect(rule.isSolvers).toBe(true);
    return valuesOnFaces(rule, row(states, step), { a: further });
  };
  return { layout, states, valuesOn };
}

describe('the parts of a mesh', () => {
  const whole = make.foamDomain(make.bar());

  it.each([
    ['ascii', 'faceLabels 1(0); flipMap 1{1};'],
    [
      'binary',
      make.joined(
        'faceLabels List<label> 1(',
        make.packed('Int32', [0]),
        '); flipMap List<bool> 1(',
        Uint8Array.of(1),
        ');',
      ),
    ],
  ])('are its patches and zones, with faces that look out of their owners (%s)', (format, cut) => {
    const mesh = meshOf({
      ...whole,
      'constant/polyMesh/cellZones': zones(
        '2(right { cellLabels List<label> 1(1); } none { cellLabels 0(); })',
      ),
      'constant/polyMesh/faceZones': zones(make.joined('1(cut { ', cut, ' })'), format),
    });
    expect(mesh.parts.map(({ name, kind }) => `${kind} ${name}`)).toEqual([
      'patch inlet',
      'patch walls',
      'cell zone right',
      'face zone cut',
    ]);
    const { owners, faces } = partOf(mesh, 'cut');
    expect([...owners, ...faces.connectivity]).toEqual([1, 7, 6, 5, 4]);
  });

  it('must lie in the mesh', () =>
    expect(() =>
      meshOf({ ...whole, 'constant/polyMesh/cellZones': zones('1(z { cellLabels 1(2); })') }),
    ).toThrow(/the zone "z" names 2 among its cellLabels, but there are 2/));
});

it('works out the values on patches that the solver does not write', () => {
  const valuesOf = (conditions: string) => {
    const inside = 'nonuniform List<vector> 2((1 2 3) (4 5 6))';
    const { series } = openFoamCase(written({ ...meshFiles(), '0/U': field(inside, conditions, 'Vector') }));
    const snapshot = series.snapshot(0);
    const own = { ...snapshot.fields[0], values: snapshot.fields[0].read() };
    const entries = boundaryEvaluator(series.foamCase(['U']))(
      own,
      snapshot.mesh(),
      series.patchEntries(0, 'U'),
    );
    return entries.find(({ patch, key }) => patch === 'inlet' && key === 'value')?.values;
  };
  const depth = meshOf(make.foamDomain(make.bar())).points[12] / 2;
  expectClose(valuesOf('inlet { type zeroGradient; value uniform (9 9 9); }'), [1, 2, 3], 0);
  expectClose(valuesOf('".*" { type noSlip; }'), [0, 0, 0], 0);
  expectClose(valuesOf('inlet { type slip; }'), [0, 2, 3], 1e-12);
  expectClose(
    valuesOf('inlet { type fixedGradient; gradient uniform (2 0 0); }'),
    [1 + 2 * depth, 2, 3],
    1e-12,
  );
  expect(valuesOf('inlet { type partialSlip; }')).toBeUndefined();
});

it('tells a kinematic pressure by its units', () =>
  expect(
    ['m^2 s^-2', 'kg m^-1 s^-2', undefined].map((units) => isKinematic({ name: 'p', shape: [], units })),
  ).toEqual([true, false, undefined]));

describe('the values on the patches of a steady study', () => {
  const caseWith = (cells: number, a: number): make.Files => {
    const { points } = meshOf(make.foamDomain(make.bar({ cells })));
    const scaled = range(points.length / 3).map(
      (k) => `(${points[3 * k] / points[points.length - 3]} ${points[3 * k + 1]} ${points[3 * k + 2]})`,
    );
    const centre = (cell: number) => (cell + 1) ** 2 / (cells * (cells + 1));
    const walls = [0, ...range(4 * cells).map((face) => a * (1 + centre(Math.floor(face / 4))))];
    return {
      ...meshFiles(cells),
      'constant/polyMesh/points': make.foamFile('vectorField', `${scaled.length}(${scaled.join(' ')})`),
      '1/p': field(
        list(range(cells).map((cell) => a * centre(cell))),
        `inlet { type fixedValue; value uniform ${a * a}; } walls { type zeroGradient; }`,
      ),
      '1/shear': field(
        'uniform 0',
        `inlet { type calculated; value uniform 0; } walls { type calculated; value ${list(walls.map((value) => value + (value && 1)))}; }`,
      ),
    };
  };

  it('are set, copied, or learnt for a field that has no others', async () => {
    const { layout, valuesOn } = await learnt((a) => caseWith(2, a), [1, 2, 4], 3, true);
    expect(layout.fields).toEqual(['p']);
    expectClose(valuesOn('p', 'inlet'), [9], 1e-9);
    expectClose(valuesOn('p', 'walls').subarray(0, 2), [2, 0.5], 1e-12);
    expectClose(valuesOn('shear', 'walls').subarray(0, 2), [0, 4.5], 1e-6);
  });

  it('keep their mean where each case has a mesh of its own', async () => {
    const { layout, valuesOn } = await learnt((a) => caseWith(3 + a, a), [1, 2, 4], 3, true);
    expect(layout.isMorphed).toBe(true);
    const areas = measuresOf({ ...partOf(layout.mesh, 'walls').faces, points: layout.mesh.points }, 'cell');
    expectClose([dot(valuesOn('shear', 'walls'), areas)], [5.5 * (sum(areas) - areas[0])], 0.02);
    expectClose(valuesOn('p', 'inlet'), [9], 1e-9);
  });
});

describe.each(['whole', 'only decomposed'])('a case with two regions (%s)', (form) => {
  const times = range(9);
  const T = (a: number, time: number, cell: number) => 300 + (a * time) / (cell + 1);
  function caseAt(a: number): make.Files {
    const domain = (region: string, cells: number[]): make.Files => {
      const first = region === 'air' ? 0 : 2;
      // Each processor's own inlet is the border with its neighbour, but for the first's.
      const [isCut, sides] = [cells.length === 1, 4 * cells.length];
      const end =
        isCut && cells[0] === 0
          ? 'between { type processor; myProcNo 0; neighbProcNo 1; nFaces 1; startFace 1; }'
          : '';
      const start =
        cells[0] === 1
          ? 'between { type processor; myProcNo 1; neighbProcNo 0; nFaces 1; startFace 0; }'
          : '';
      const inlet = `inlet { type patch; nFaces ${start ? 0 : 1}; startFace ${cells.length - 1}; }`;
      const walls = `${region}Walls { type wall; nFaces ${sides + Number(!end)}; startFace ${cells.length + Number(!!end)}; }`;
      const mesh = {
        ...meshFiles(2, cells),
        'constant/polyMesh/boundary': make.foamFile(
          'polyBoundaryMesh',
          `(${inlet} ${start} ${end} ${walls})`,
        ),
      };
      const fields = times.flatMap((time) => {
        const conditions = `inlet { type fixedValue; value uniform ${300 + a + first}; } ".*" { type zeroGradient; }`;
        const own = field(list(cells.map((cell) => T(a, time, first + cell))), conditions);
        // The solid's k is a placeholder, which the solver does not write again.
        return ['T', ...(region === 'air' || time === 0 ? ['k'] : [])].map((name) => [
          `${time}/${region}/${name}`,
          own,
        ]);
      });
      return Object.fromEntries([
        ...Object.entries(mesh).map(([name, text]) => [name.replace('/', `/${region}/`), text]),
        ...fields,
      ]);
    };
    const domains = ['air', 'solid'].flatMap((region) =>
      form === 'whole'
        ? domain(region, [0, 1])
        : [0, 1].map((k) => make.inFolder(`processor${k}`, domain(region, [k]))),
    );
    const settings = {
      'system/controlDict': make.foamFile('dictionary', ''),
      'constant/air/properties': make.foamFile('dictionary', 'transport { kappa 1; }'),
      'constant/solid/properties': make.foamFile('dictionary', `transport { kappa ${2 * a}; }`),
    };
    return Object.assign(settings, ...domains) as make.Files;
  }

  it('is modelled as one mesh, and written back by region', async () => {
    const { layout, states, valuesOn } = await learnt(caseAt, [1, 2, 4], 3);
    expect(layout.mesh.parts.map(({ name }) => name)).toEqual([
      'air',
      'solid',
      'air/inlet',
      'airWalls',
      'solid/inlet',
      'solidWalls',
    ]);
    expect([...partOf(layout.mesh, 'solid').indices, ...layout.mask]).toEqual([2, 3, 6, 7]);
    expectClose(valuesOn('T', 'solid/inlet', 0), [305], 1e-9);

    const out = scratch(`out ${form}`);
    await writeFields(join(out, 'a.foam'), { layout, times, point: { a: 3 }, statesAt: () => states });
    expect(['air', 'solid'].map((region) => readdirSync(join(out, '8', region)))).toEqual([
      ['T', 'k'],
      ['T'],
    ]);
    expect(readFileSync(join(out, 'constant/solid/properties'), 'utf8')).toContain('kappa 6;');
    const { series } = openFoamCase(out);
    expectClose(
      series.snapshot(8).fields[0].read(),
      range(4).map((cell) => T(3, 8, cell)),
      1e-12,
    );
    expect(series.patchEntries(8, 'T').map(({ patch, values }) => [patch, ...values])).toEqual([
      ['air/inlet', 303],
      ['solid/inlet', 305],
    ]);
  });

  it('has settings, files and a solver in each region', () => {
    const schemes = make.foamFile('dictionary', 'ddtSchemes { default steadyState; }');
    const folder = written({
      ...caseAt(1),
      'system/air/fvSchemes': schemes,
      'system/solid/fvSchemes': schemes,
    });
    expect(caseSettings(folder).single).toMatchObject({ air_transport_kappa: 1, solid_transport_kappa: 2 });
    expect(foamResultFiles(folder).length).toBe(28 * (form === 'whole' ? 1 : 2));
    expect(hasSteadySolver(folder)).toBe(true);
  });

  it('is refused if a region lacks the last time', () =>
    expect(
      readTrajectory({ file: written(make.only(caseAt(1), /^(?!(.*\/)?8\/solid)/)) }, {}),
    ).rejects.toThrow(/8.*lacks "T"/));
});
