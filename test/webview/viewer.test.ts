import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { roundTicks } from '../../webview/plot/colourBar';
import { arrange } from '../../webview/viewer/arrangement';
import { FLAT_POSE, project, SPATIAL_POSE, viewOf, zoomed } from '../../webview/viewer/camera';
import { geometryOf, levelsOf, placesAt } from '../../webview/viewer/geometry';
import { vertexUnder } from '../../webview/viewer/picking';
import { warpFactors } from '../../webview/viewer/scene';
import { rasterise } from '../../webview/viewer/softwarePainter';
import { expectClose } from '../support/helpers';

/** Two unit squares side by side, the second folded up by an angle. */
const squares = (angle, isPerPolygon): any => ({
  form: angle ? 'spatial' : 'flat',
  points: Float32Array.from([0, 1].flatMap((y) => [-1, y, 0, 0, y, 0, Math.cos(angle), y, Math.sin(angle)])),
  offsets: Int32Array.of(0, 4, 8),
  corners: Int32Array.of(0, 1, 4, 3, 1, 2, 5, 4),
  isPerPolygon,
});
const BOX: any = [
  [-1, 1],
  [0, 1],
  [0, 0],
];
const view = viewOf(FLAT_POSE, BOX, 10, 24, 10);

it('outlines a body at its border and its creases', () => {
  const counts = (angle) =>
    ['edges', 'outline'].map((kind) => geometryOf(squares(angle, false))[kind].length / 2);
  expect([0, 0.3, 1].map(counts)).toEqual([
    [7, 6],
    [7, 6],
    [7, 7],
  ]);
});

describe('without WebGL', () => {
  const pictureOf = (isPerPolygon): any => {
    const geometry = geometryOf(squares(0, isPerPolygon));
    return {
      geometry,
      places: placesAt(geometry.shape.points, geometry.vertices),
      colours: new Uint8ClampedArray(1024).map((_, k) => k >> 2),
      wires: new Float32Array(),
      wireColour: [200, 200, 200],
      wireOpacity: 0.5,
      background: [7, 7, 7],
    };
  };
  const redAlongMiddle = (picture, values, seen = view) => {
    const levels = levelsOf(picture.geometry, Float32Array.from(values), [0, 255]);
    return [...rasterise({ ...picture, levels }, seen).subarray(4 * 24 * 5, 4 * 24 * 6)].filter(
      (_, k) => k % 4 === 0,
    );
  };
  const within = (red) => [7, 7, ...Array.from({ length: 20 }, (_, k) => red(k)), 7, 7];

  it('blends point data, keeps cell data flat, and leaves the background', () => {
    expect(redAlongMiddle(pictureOf(false), [0, 100, 200, 0, 100, 200])).toEqual(within((k) => 5 + 10 * k));
    expect(redAlongMiddle(pictureOf(true), [30, 90])).toEqual(within((k) => (k < 10 ? 30 : 90)));
  });

  it('draws the same body again with new values, under a new camera, and with edges', () => {
    const picture = pictureOf(true);
    redAlongMiddle(picture, [30, 90]);
    expect(redAlongMiddle(picture, [60, 20])).toEqual(within((k) => (k < 10 ? 60 : 20)));
    expect(redAlongMiddle(picture, [60, 20], viewOf(FLAT_POSE, BOX, 20, 24, 10))[0]).toBe(60);
    const wires = placesAt(picture.places, picture.geometry.edges);
    expect(redAlongMiddle({ ...picture, wires }, [60, 60]).slice(10, 15)).toContain(130);
  });
});

it('picks the cell under the pointer, and the nearer of two', () => {
  const pick = (angle, x) => {
    const geometry = geometryOf(squares(angle, true));
    return geometry.slots[
      vertexUnder(geometry, project(view, placesAt(geometry.shape.points, geometry.vertices)), x, 5)
    ];
  };
  expect([pick(0, 11), pick(0, 13), pick(0, 23), pick(3, 8), pick(-3, 8)]).toEqual([0, 1, undefined, 1, 0]);
});

it('zooms about the pointer', () => {
  const [place, before] = [Float32Array.of(0.3, 0.9, -0.2), viewOf(SPATIAL_POSE, BOX, 100, 300, 200)];
  const [x, y] = project(before, place);
  const after = viewOf(zoomed(SPATIAL_POSE, before, 3, x, y), BOX, 100, 300, 200);
  expectClose(project(after, place).subarray(0, 2), [x, y], 1e-3);
  expect(after.scale).toBe(300);
});

it('stacks slender shapes, lines up tall ones, and never overflows', () => {
  const columnsFor = (size) =>
    arrange({ width: 600, height: 500 }, 3, { size, slack: 1, hasAxes: false }).columns;
  expect(
    [
      [10, 1],
      [1, 3],
    ].map(columnsFor),
  ).toEqual([1, 3]);
  const side = fc.integer({ min: 320, max: 2000 });
  fc.assert(
    fc.property(
      side,
      side,
      fc.constantFrom(1, 3),
      fc.integer({ min: 1, max: 400 }),
      fc.boolean(),
      (width, height, count, slenderness, hasAxes) => {
        const own = arrange({ width, height }, count, { size: [slenderness, 20], slack: 1.25, hasAxes });
        return own.columns * own.width <= width && Math.ceil(count / own.columns) * own.height <= height;
      },
    ),
    { seed: 1 },
  );
});

it('labels a narrow range about a large offset with distinct values', () => {
  expect(roundTicks(300, 300.004, 3).map(({ label }) => label)).toEqual(['300', '300.002', '300.004']);
});

it('magnifies a small displacement, and shows a large one as it is', () => {
  expect([1e-3, 0.5, 40].map((reach) => warpFactors([[-reach, 0]])[0])).toEqual([100, 1, 0.002]);
  expect(warpFactors([[0, 1e-3]])).toContain(1);
});

it('asks only for the latest frame, and lets held limits widen but not shrink', async () => {
  const sent = [];
  vi.doMock('../../webview/host', () => ({ send: (message) => sent.push(message.request.stop) }));
  const store = new (await import('../../webview/fieldStore')).FieldStore();
  const answer = (limits) => (store.receive({ type: 'frame', frame: { limits } } as any), store.frame.limits);
  store.connect('model');
  for (const stop of [1, 2, 3]) store.frames.want({ stop, hold: 'a' } as any);
  expect([answer([0, 5]), answer([1, 6]), sent]).toEqual([
    [0, 5],
    [0, 6],
    [1, 3],
  ]);
  store.frames.want({ stop: 3, hold: 'b' } as any);
  expect(answer([1, 2])).toEqual([1, 2]);
});
