// Draws pixel by pixel, for a window that has no WebGL. It is slower than vtk.js, and does not smooth edges.
import { clamp } from '../../src/protocol/shared';
import { AMBIENT, dot, LIGHT, project, type Vector, type View } from './camera';
import { NO_VALUE, WIRE_LIFT, type Picture } from './painter';
import { blend, weightsIn } from './raster';

/** Pixels, each with the nearness of what it shows. */
class Sheet {
  readonly pixels: Uint8ClampedArray<ArrayBuffer>;
  private readonly nearness: Float32Array;

  constructor(
    readonly width: number,
    readonly height: number,
    background: number[],
  ) {
    this.pixels = new Uint8ClampedArray(4 * width * height).fill(255);
    for (let at = 0; at < this.pixels.length; at += 4) this.pixels.set(background, at);
    this.nearness = new Float32Array(width * height).fill(-Infinity);
  }

  /** `colour` is read from `first` on, dimmed to `light`, and mixed with what is there by `opacity`. */
  put(
    x: number,
    y: number,
    nearness: number,
    colour: ArrayLike<number>,
    first: number,
    light: number,
    opacity: number,
  ): void {
    const pixel = Math.floor(y) * this.width + Math.floor(x);
    if (!(x >= 0 && y >= 0 && x < this.width && y < this.height && nearness >= this.nearness[pixel])) return;
    this.nearness[pixel] = nearness;
    for (let k = 0; k < 3; k++)
      this.pixels[4 * pixel + k] += opacity * (light * colour[first + k] - this.pixels[4 * pixel + k]);
  }
}

/** How brightly a projected triangle is lit, from either side. */
function lightOn(points: Float32Array, [a, b, c]: number[]): number {
  const [u, v] = [b, c].map((to) =>
    [0, 1, 2].map((k) => (k === 1 ? -1 : 1) * (points[3 * to + k] - points[3 * a + k])),
  );
  const normal = [0, 1, 2].map(
    (k) => u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3],
  ) as Vector;
  return (
    AMBIENT +
    (1 - AMBIENT) * Math.max((Math.sign(normal[2]) * dot(normal, LIGHT)) / Math.hypot(...normal) || 0, 0)
  );
}

/** Visits places about a pixel apart between two projected points, with the fraction of the way. */
function walk(
  sheet: Sheet,
  points: Float32Array,
  a: number,
  b: number,
  visit: (place: number[], way: number) => void,
): void {
  const length = Math.hypot(points[3 * b] - points[3 * a], points[3 * b + 1] - points[3 * a + 1]);
  const steps = clamp(Math.ceil(length), 1, 8 * sheet.width);
  for (let step = 0; step <= steps; step++)
    visit(
      [0, 1, 2].map((k) => blend(points, [a, b, b], [step / steps, 0], 3, k)),
      step / steps,
    );
}

/** [height, width, RGBA] */
export function rasterise(picture: Picture, view: View): Uint8ClampedArray<ArrayBuffer> {
  const { geometry, levels, colours, dotSize } = picture;
  const { triangles, lines, dots, shape } = geometry;
  const [sheet, points] = [
    new Sheet(view.width, view.height, picture.background),
    project(view, picture.places),
  ];
  const colour = (x: number, y: number, nearness: number, level: number, light: number = 1): void =>
    Number.isNaN(level)
      ? sheet.put(x, y, nearness, NO_VALUE, 0, light, 1)
      : sheet.put(x, y, nearness, colours, 4 * Math.round(255 * clamp(level, 0, 1)), light, 1);
  const square = ([x, y, nearness]: number[], size: number, level: number): void => {
    for (let k = 0; k < size * size; k++)
      colour(x + (k % size) - (size - 1) / 2, y + Math.floor(k / size) - (size - 1) / 2, nearness, level);
  };

  for (let at = 0; at < triangles.length; at += 3) {
    const corners = [triangles[at], triangles[at + 1], triangles[at + 2]];
    const [xs, ys] = [corners.map((k) => points[3 * k]), corners.map((k) => points[3 * k + 1])];
    const [right, bottom] = [Math.min(Math.max(...xs), view.width), Math.min(Math.max(...ys), view.height)];
    const light = shape.form === 'spatial' ? lightOn(points, corners) : 1;
    for (let y = Math.max(Math.round(Math.min(...ys)), 0) + 0.5; y <= bottom; y++)
      for (let x = Math.max(Math.round(Math.min(...xs)), 0) + 0.5; x <= right; x++) {
        const weights = weightsIn(points, corners, x, y);
        if (weights)
          colour(x, y, blend(points, corners, weights, 3, 2), blend(levels, corners, weights), light);
      }
  }
  for (let at = 0; at < lines.length; at += 2) {
    const [a, b] = [lines[at], lines[at + 1]];
    walk(sheet, points, a, b, (place, way) => square(place, 3, blend(levels, [a, b, b], [way, 0])));
  }
  for (const vertex of dots)
    square([...points.subarray(3 * vertex, 3 * vertex + 3)], Math.round(dotSize), levels[vertex]);
  const wires = project(view, picture.wires);
  for (let end = 0; end < wires.length / 3; end += 2)
    walk(sheet, wires, end, end + 1, ([x, y, nearness]) =>
      sheet.put(x, y, nearness + WIRE_LIFT * view.width, picture.wireColour, 0, 1, picture.wireOpacity),
    );
  return sheet.pixels;
}

export function paintInSoftware(_: number, picture: Picture, view: View): CanvasImageSource {
  const canvas = new OffscreenCanvas(view.width, view.height);
  canvas.getContext('2d')?.putImageData(new ImageData(rasterise(picture, view), view.width), 0, 0);
  return canvas;
}
