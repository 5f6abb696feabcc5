// Draws pixel by pixel: where there is no WebGL, and where a mesh is so fine that this is quicker than handing it to WebGL.
import { clamp } from '../../src/protocol/shared';
import { AMBIENT, LIGHT, project, type View } from './camera';
import { NO_VALUE, WIRE_LIFT, type Colour, type Picture } from './painter';

/** A picture with fewer pixels is drawn at twice its size and shrunk, which smooths its edges. */
const MOST_SMOOTHED_PIXELS = 400_000;
/** This closes the cracks that round-off would leave between neighbouring triangles. */
const SLACK = 1e-5;

/** RGBA pixels, each with the nearness of what it shows. Points are [points, 3], as `project` gives them. */
class Sheet {
  readonly pixels: Uint8ClampedArray<ArrayBuffer>;
  private readonly nearness: Float32Array;
  /** The picture's colours, and then that of no value. */
  private readonly colours: Uint8ClampedArray;

  constructor(
    private readonly width: number,
    private readonly height: number,
    { background, colours }: Picture,
  ) {
    this.pixels = new Uint8ClampedArray(4 * width * height);
    new Uint32Array(this.pixels.buffer).fill(new Uint32Array(Uint8Array.of(...background, 255).buffer)[0]);
    this.nearness = new Float32Array(width * height).fill(-Infinity);
    this.colours = Uint8ClampedArray.of(...colours, ...NO_VALUE);
  }

  /** It runs for each of a million triangles, so it allocates nothing. `a`, `b` and `c` are the corners. */
  fillTriangle(
    points: Float32Array,
    levels: Float32Array,
    a: number,
    b: number,
    c: number,
    isLit: boolean,
  ): void {
    const ax = points[3 * a];
    const ay = points[3 * a + 1];
    const az = points[3 * a + 2];
    const ux = points[3 * b] - ax;
    const uy = points[3 * b + 1] - ay;
    const uz = points[3 * b + 2] - az;
    const vx = points[3 * c] - ax;
    const vy = points[3 * c + 1] - ay;
    const vz = points[3 * c + 2] - az;
    // The pixels whose middles lie in the box around it.
    const left = Math.max(Math.ceil(ax + Math.min(0, ux, vx) - 0.5), 0);
    const right = Math.min(Math.floor(ax + Math.max(0, ux, vx) - 0.5), this.width - 1);
    const top = Math.max(Math.ceil(ay + Math.min(0, uy, vy) - 0.5), 0);
    const bottom = Math.min(Math.floor(ay + Math.max(0, uy, vy) - 0.5), this.height - 1);
    const area = ux * vy - uy * vx;
    if (left > right || top > bottom || area === 0) return;
    // The normal is u × v, turned toward the camera. The screen's y runs down, and the light's up.
    const nx = uy * vz - uz * vy;
    const ny = uz * vx - ux * vz;
    const facing =
      (nx * LIGHT[0] - ny * LIGHT[1] + area * LIGHT[2]) /
      (Math.sign(area) * Math.sqrt(nx * nx + ny * ny + area * area));
    const light = isLit ? AMBIENT + (1 - AMBIENT) * Math.max(facing, 0) : 1;
    for (let y = top; y <= bottom; y++)
      for (let x = left; x <= right; x++) {
        // The weights of the second and the third corner.
        const u = ((x + 0.5 - ax) * vy - (y + 0.5 - ay) * vx) / area;
        const v = (ux * (y + 0.5 - ay) - uy * (x + 0.5 - ax)) / area;
        if (u < -SLACK || v < -SLACK || u + v > 1 + SLACK) continue;
        const level = levels[a] + u * (levels[b] - levels[a]) + v * (levels[c] - levels[a]);
        this.colour(y * this.width + x, az + u * uz + v * vz, level, light);
      }
  }

  colour(pixel: number, nearness: number, level: number, light: number): void {
    if (nearness < this.nearness[pixel]) return;
    this.nearness[pixel] = nearness;
    const entry = 4 * (Number.isNaN(level) ? 256 : Math.round(255 * Math.min(Math.max(level, 0), 1)));
    for (let k = 0; k < 3; k++) this.pixels[4 * pixel + k] = light * this.colours[entry + k];
  }

  /** Mixes a colour into a pixel, once for any one line. */
  tint(pixel: number, nearness: number, colour: Colour, opacity: number): void {
    if (nearness <= this.nearness[pixel]) return;
    this.nearness[pixel] = nearness;
    for (let k = 0; k < 3; k++)
      this.pixels[4 * pixel + k] += opacity * (colour[k] - this.pixels[4 * pixel + k]);
  }

  /** Visits the pixels under a square pen that moves from point `a` to point `b`, with the fraction of the way. */
  stroke(
    points: Float32Array,
    a: number,
    b: number,
    pen: number,
    visit: (pixel: number, nearness: number, way: number) => void,
  ): void {
    const along = (axis: number, way: number): number =>
      points[3 * a + axis] + way * (points[3 * b + axis] - points[3 * a + axis]);
    const steps = clamp(
      Math.ceil(Math.hypot(along(0, 1) - along(0, 0), along(1, 1) - along(1, 0))),
      1,
      8 * this.width,
    );
    for (let step = 0; step <= steps; step++) {
      const way = step / steps;
      const [left, top] = [Math.round(along(0, way) - pen / 2), Math.round(along(1, way) - pen / 2)];
      for (let y = Math.max(top, 0); y < Math.min(top + pen, this.height); y++)
        for (let x = Math.max(left, 0); x < Math.min(left + pen, this.width); x++)
          visit(y * this.width + x, along(2, way), way);
    }
  }
}

const projections = new WeakMap<Float32Array, { view: string; points: Float32Array }>();

/** While a slider moves, every panel has the same places under the same camera. */
function projected(view: View, places: Float32Array): Float32Array {
  const [key, known] = [JSON.stringify(view), projections.get(places)];
  const points = known?.view === key ? known.points : project(view, places);
  projections.set(places, { view: key, points });
  return points;
}

/** [height, width, RGBA]. Lines and dots are `thickness` times their usual width. */
export function rasterise(
  picture: Picture,
  view: View,
  thickness: number = 1,
): Uint8ClampedArray<ArrayBuffer> {
  const { geometry, levels, dotSize, wireColour, wireOpacity } = picture;
  const { triangles, lines, dots, shape } = geometry;
  const [sheet, points] = [new Sheet(view.width, view.height, picture), projected(view, picture.places)];
  for (let at = 0; at < triangles.length; at += 3)
    sheet.fillTriangle(
      points,
      levels,
      triangles[at],
      triangles[at + 1],
      triangles[at + 2],
      shape.form === 'spatial',
    );
  const colourAlong = (a: number, b: number, pen: number): void =>
    sheet.stroke(points, a, b, Math.round(thickness * pen), (pixel, nearness, way) =>
      sheet.colour(pixel, nearness, levels[a] + way * (levels[b] - levels[a]), 1),
    );
  for (let at = 0; at < lines.length; at += 2) colourAlong(lines[at], lines[at + 1], 3);
  for (const vertex of dots) colourAlong(vertex, vertex, dotSize);
  const [wires, lift] = [project(view, picture.wires), WIRE_LIFT * view.width + thickness];
  const tint = (pixel: number, nearness: number): void =>
    sheet.tint(pixel, nearness + lift, wireColour, wireOpacity);
  for (let end = 0; end < wires.length / 3; end += 2) sheet.stroke(wires, end, end + 1, thickness, tint);
  return sheet.pixels;
}

export function paintInSoftware(
  picture: Picture,
  { width, height, scale, ...view }: View,
): CanvasImageSource {
  const factor = width * height < MOST_SMOOTHED_PIXELS ? 2 : 1;
  const canvas = new OffscreenCanvas(factor * width, factor * height);
  const pixels = rasterise(
    picture,
    { ...view, width: canvas.width, height: canvas.height, scale: factor * scale },
    factor,
  );
  canvas.getContext('2d')?.putImageData(new ImageData(pixels, canvas.width), 0, 0);
  return canvas;
}
