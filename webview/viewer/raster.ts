// Which pixels a triangle covers. Points are [points, 3], as `project` gives them.

/** The weights of a triangle's second and third corner at a pixel, or nothing if the pixel lies outside it. */
export function weightsIn(
  points: Float32Array,
  [a, b, c]: number[],
  x: number,
  y: number,
): [number, number] | undefined {
  const [left, top] = [points[3 * a], points[3 * a + 1]];
  const [bx, by, cx, cy] = [
    points[3 * b] - left,
    points[3 * b + 1] - top,
    points[3 * c] - left,
    points[3 * c + 1] - top,
  ];
  const area = bx * cy - by * cx;
  const second = ((x - left) * cy - (y - top) * cx) / area;
  const third = (bx * (y - top) - by * (x - left)) / area;
  // The slack closes the cracks that round-off would leave between neighbours.
  return second >= -1e-6 && third >= -1e-6 && second + third <= 1 + 1e-6 ? [second, third] : undefined;
}

/** The value at those weights, of every `step`th of `values` from `first`. */
export function blend(
  values: Float32Array,
  [a, b, c]: number[],
  [second, third]: number[],
  step: number = 1,
  first: number = 0,
): number {
  const own = values[step * a + first];
  return own + second * (values[step * b + first] - own) + third * (values[step * c + first] - own);
}
