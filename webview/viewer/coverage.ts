// What each pixel shows of a body. While only the values change this stays, so a redraw costs the pixels and not the cells.
import { clamp } from '../../src/protocol/shared';
import { AMBIENT, LIGHT, project, type View } from './camera';
import { WIRE_LIFT, type Picture } from './painter';

/** This closes the cracks that round-off would leave between neighbouring triangles. */
const SLACK = 1e-5;

/** A pixel's level is a + u (b - a) + v (c - a), of the levels at its three vertices. Points are [points, 3], as `project` gives them. */
export class Coverage {
  /** [pixels, 3]: a, b and c. */
  readonly vertices: Uint32Array;
  /** [pixels, 3]: u, v, and the share of the colour that the light leaves. That is 0 beside the body. */
  readonly weights: Float32Array;
  /** How many edges pass over each pixel. */
  readonly crossings: Uint8Array;
  private readonly nearness: Float32Array;
  private readonly width: number;
  private readonly height: number;

  /** Lines and dots are `thickness` times their usual width. */
  constructor({ geometry, places, wires, dotSize }: Picture, view: View, thickness: number) {
    [this.width, this.height] = [view.width, view.height];
    const pixels = view.width * view.height;
    this.vertices = new Uint32Array(3 * pixels);
    this.weights = new Float32Array(3 * pixels);
    this.crossings = new Uint8Array(pixels);
    this.nearness = new Float32Array(pixels).fill(-Infinity);
    const [{ triangles, lines, dots, shape }, points] = [geometry, project(view, places)];
    for (let at = 0; at < triangles.length; at += 3)
      this.fillTriangle(
        points,
        triangles[at],
        triangles[at + 1],
        triangles[at + 2],
        shape.form === 'spatial',
      );
    const coverAlong = (a: number, b: number, pen: number): void =>
      this.stroke(points, a, b, Math.round(thickness * pen), (pixel, nearness, way) =>
        this.cover(pixel, nearness, a, b, b, way, 0, 1),
      );
    for (let at = 0; at < lines.length; at += 2) coverAlong(lines[at], lines[at + 1], 3);
    for (const vertex of dots) coverAlong(vertex, vertex, dotSize);
    const [ends, lift] = [project(view, wires), WIRE_LIFT * view.width + thickness];
    const cross = (pixel: number, nearness: number): void => this.cross(pixel, nearness + lift);
    for (let end = 0; end < ends.length / 3; end += 2) this.stroke(ends, end, end + 1, thickness, cross);
  }

  /** It runs for each of a million triangles, so it allocates nothing. `a`, `b` and `c` are the corners. */
  private fillTriangle(points: Float32Array, a: number, b: number, c: number, isLit: boolean): void {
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
        this.cover(y * this.width + x, az + u * uz + v * vz, a, b, c, u, v, light);
      }
  }

  private cover(
    pixel: number,
    nearness: number,
    a: number,
    b: number,
    c: number,
    u: number,
    v: number,
    light: number,
  ): void {
    if (nearness < this.nearness[pixel]) return;
    this.nearness[pixel] = nearness;
    this.vertices[3 * pixel] = a;
    this.vertices[3 * pixel + 1] = b;
    this.vertices[3 * pixel + 2] = c;
    this.weights[3 * pixel] = u;
    this.weights[3 * pixel + 1] = v;
    this.weights[3 * pixel + 2] = light;
  }

  /** One edge counts once, however many of its steps fall on the pixel. */
  private cross(pixel: number, nearness: number): void {
    if (nearness <= this.nearness[pixel]) return;
    this.nearness[pixel] = nearness;
    this.crossings[pixel] = Math.min(this.crossings[pixel] + 1, 255);
  }

  /** Visits the pixels under a square pen that moves from point `a` to point `b`, with the fraction of the way. */
  private stroke(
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
