import { expect, it } from 'vitest';
import { gridDomain } from '../../src/analysis/viewer/domain';
import { FieldView } from '../../src/analysis/viewer/fieldView';
import { storedEvolution } from '../../src/analysis/viewer/states';
import { CELL } from '../../src/mesh/cellTypes';
import { rectilinearMesh } from '../../src/mesh/gridMesh';
import { cellCentres } from '../../src/mesh/measures';
import { cellsOfOneType } from '../../src/mesh/mesh';
import { fromRows } from '../../src/numerics/matrix';
import { linspace, range } from '../../src/numerics/vector';
import { meshLayout } from '../../src/problems/files/meshLayout';
import { panesOf } from '../../webview/viewer/scene';
import { expectClose } from '../support/helpers';

const TIMES = linspace(0, 3, 4);
const placesOf = (points) => range(points.length / 3).map((k) => [...points.subarray(3 * k, 3 * k + 3)]);
const evolve = (name, stateAt) => storedEvolution(name, fromRows(Array.from(TIMES, stateAt)), TIMES);

/** The frame at time 1 of one variable that is a formula of place and time. */
function frameOf(mesh, variable, formula, request = {}, reference = undefined) {
  const places = placesOf(variable.location === 'cell' ? cellCentres(mesh) : mesh.points);
  const stateOf = (own) => (t) => places.flatMap((place) => own(place, t));
  const shape = [places.length, ...(formula(places[0], 0).length ? [formula(places[0], 0).length] : [])];
  const view = new FieldView(meshLayout(mesh, [{ name: 'u', shape, ...variable }]));
  const main = evolve('predicted', stateOf(formula));
  const subject: any = {
    main,
    pairs: reference ? [[main, evolve('data', stateOf(reference))]] : [],
    populations: [main],
  };
  return { ...view.frame({ quantity: '', range: 'point', ...request } as any, 1, subject), view, subject };
}

const coordinatesOf = ({ points, axes }) =>
  placesOf(points).map((place) => place.map((p, k) => axes[k].origin + axes[k].scale * p));
const cube = (side) => rectilinearMesh(range(3).map(() => linspace(10, 12, side + 1)));
const linear = ([x, y, z], t) => x + 2 * y - z + t;

it('interpolates point data onto a cut, with limits that hold for all times', () => {
  const { shape, layers, limits } = frameOf(cube(3), { location: 'point' }, linear, {
    cut: { axis: 0, fraction: 0.25 },
  });
  const places = coordinatesOf(shape);
  expect(Math.max(...places.map(([x]) => x))).toBeCloseTo(10.5, 5);
  expectClose(
    layers[0].values,
    places.map((place) => linear(place as any, 1)),
    1e-5,
  );
  expectClose(limits.slice(0, 1), [18], 1e-12);
  expect(limits[1]).toBeGreaterThanOrEqual(27.5);
});

it("sends only a volume's outside and its cut, and that only once", () => {
  const cut = { axis: 2, fraction: 0.5 };
  const { shape, layers, view, subject } = frameOf(cube(30), { location: 'cell' }, linear, { cut });
  expect([shape.offsets.length - 1, layers[0].values.length]).toEqual([4 * 900, 4 * 900]);
  expect(
    view.frame({ quantity: 'u', range: 'point', cut, knownShape: shape.id } as any, 2, subject).shape,
  ).toBeUndefined();
});

it('draws one layer of finite volumes flat in its own plane, and one row of them as a curve', () => {
  const layer = frameOf(rectilinearMesh([range(4), [0, 0.1], range(3)]), { location: 'cell' }, linear);
  expect([layer.shape.form, layer.shape.axes[1].name, layer.layers[0].values.length]).toEqual([
    'flat',
    'z',
    6,
  ]);
  const row = frameOf(
    rectilinearMesh([
      [0, 1],
      [3, 2, 0],
      [0, 1],
    ]),
    { location: 'cell' },
    ([, y]) => y,
  );
  expect([row.shape.form, [...row.layers[0].values]]).toEqual(['curve', [1, 2.5]]);
});

it('offers a magnitude first, warps by a displacement, and gives the error against a reference', () => {
  const [variable, bent] = [
    { name: 'displacement', location: 'point', units: 'm' },
    ([x], t) => [3 * x * t, -4 * x * t],
  ];
  const { view, layers, error, shape, quantity, warpLimits } = frameOf(
    rectilinearMesh([
      [0, 2],
      [0, 1],
    ]),
    variable,
    bent,
    { warp: 'displacement' },
    () => [0, 1],
  );
  expect(view.quantities.map(({ label }) => label)).toEqual([
    '|displacement|',
    'displacement1',
    'displacement2',
  ]);
  expect(quantity).toMatchObject({ units: 'm', usualWarp: 'displacement' });
  const xs = coordinatesOf(shape).map(([x]) => x);
  expectClose(
    layers[0].values,
    xs.map((x) => 5 * x),
    1e-6,
  );
  expectClose(
    layers[0].displacements,
    xs.flatMap((x) => [(3 * x) / 2, (-4 * x) / 2, 0]),
    1e-6,
  );
  expectClose(
    error.values,
    xs.map((x) => 5 * x - 1),
    1e-6,
  );
  expectClose([error.reach, ...warpLimits[1]], [29, -12, 0], 1e-12);
});

it('compares at the nearest snapshot, and never with values between two', () => {
  // The data are 1 too high at each snapshot, and swing far from the line between them.
  const swinging = (place, t) => linear(place, t) + 1 + Math.sin(Math.PI * t);
  const { view, subject, layers } = frameOf(cube(1), { location: 'point' }, linear, {}, swinging);
  const between = view.frame({ quantity: 'u', range: 'point' } as any, 1.4, subject);
  expect(between.layers.map(({ time }) => time)).toEqual([1.4, 1]);
  expect(between.layers[1].values).toEqual(layers[1].values);
  expectClose(between.error.values, Array(8).fill(-1), 1e-6);
  expect(panesOf(between).map(({ title }) => title)).toEqual([
    'Predicted',
    'Data at time 1',
    'Error at time 1',
  ]);
});

it('hides a region, and cuts through the middle of the rest', () => {
  const upper = { name: 'lid', kind: 'region', of: 'cells', indices: Int32Array.of(4, 5, 6, 7) };
  const mesh = { ...cube(2), parts: [upper, { ...upper, name: 'all', indices: Int32Array.from(range(8)) }] };
  const request = { hidden: ['lid'], cut: { axis: 2, fraction: 0.5 } };
  const { view, shape } = frameOf(mesh, { location: 'cell' }, linear, request);
  expect(view.quantities[0].regions).toEqual(['lid']);
  expect(Math.max(...shape.nodes)).toBe(3);
  expect(Math.max(...coordinatesOf(shape).map(([, , z]) => z))).toBeCloseTo(10.5, 5);
});

it('draws the doubt as a pane of its own, and as the margin at a place', () => {
  const { view, subject } = frameOf(cube(1), { location: 'point' }, linear);
  const doubted = { ...subject, doubt: evolve('doubt', (t) => range(8).map((node) => (node === 3 ? t : 0))) };
  const frame = view.frame({ quantity: 'u', range: 'point' } as any, 1, doubted);
  const { values, limits } = panesOf(frame)[1];
  expect([...frame.shape.nodes].filter((_, k) => values[k] > 0)).toEqual([3]);
  expect(limits).toEqual([0, 1]);
  expect(view.history({ quantity: 'u', node: 3 } as any, TIMES, doubted).margins).toEqual([0, 1, 2, 3]);
});

it('shows points alone where there are no cells, and the curve at one of them', () => {
  const cloud = { points: Float64Array.of(0, 0, 0, 1, 0, 0, 0, 2, 0), ...cellsOfOneType(CELL.vertex, 1, []) };
  const { shape, view, subject } = frameOf(cloud, { location: 'point' }, linear);
  expect([...shape.offsets]).toEqual([0, 1, 2, 3]);
  expect(view.history({ quantity: 'u', node: 2 } as any, TIMES, subject)).toMatchObject({
    place: [
      { name: 'x', value: 0 },
      { name: 'y', value: 2 },
    ],
    curves: [{ values: [4, 5, 6, 7] }],
  });
});

it('leaves masked values out of the picture and its limits, on a stretched and falling grid', () => {
  const lat = { name: 'lat', count: 3, first: 11, last: 0, coordinates: Float64Array.of(11, 8, 0) };
  const frameOn = (axes, state) => {
    const main = evolve('data', () => state);
    const view = new FieldView({ fields: ['sst'], axes, mask: Int32Array.of(1) });
    return view.frame({ quantity: 'sst', range: 'point' } as any, 0, { main, pairs: [], populations: [] });
  };
  const map = frameOn([lat, { name: 'lon', count: 2, first: 0, last: 5 }], [20, 0, 22, 23, 24, 25]);
  expect([[...map.shape.nodes], [...map.layers[0].values], map.limits]).toEqual([
    [0, 2, 3, 4, 5],
    [20, 22, 23, 24, 25],
    [20, 25],
  ]);
  expectClose(
    coordinatesOf(map.shape)
      .slice(0, 4)
      .map(([, y]) => y),
    [12.5, 12.5, 9.5, 9.5],
    1e-5,
  );
  const line = frameOn([lat], [20, 0, 22]);
  expect([[...line.layers[0].values], line.limits]).toEqual([
    [22, NaN, 20],
    [20, 22],
  ]);
});

it('says how to name a mesh where values have only their indices', () => {
  const notesOn = (name) => gridDomain([{ name, count: 5, first: 0, last: 4 }], false).notes;
  expect(notesOn('index')).toEqual([expect.stringContaining('"problem.mesh"')]);
  expect(notesOn('x')).toEqual([]);
});
