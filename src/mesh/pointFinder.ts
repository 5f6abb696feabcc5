/** A box of the hash is this many tolerances wide, so that most searches stay in one box. */
const BOX_TOLERANCES = 16;

export function squaredDistance(a: Float64Array, i: number, b: Float64Array, j: number): number {
  return (a[3 * i] - b[3 * j]) ** 2 + (a[3 * i + 1] - b[3 * j + 1]) ** 2 + (a[3 * i + 2] - b[3 * j + 2]) ** 2;
}

/** Finds which of some points, [points, 3], lies at a place, to within a tolerance. */
export class PointFinder {
  /** Chains of the points that share a hash: the latest of each hash, and the one before each point. */
  private readonly latest: Int32Array;
  private readonly previous: Int32Array;
  private readonly side: number;

  constructor(
    private readonly points: Float64Array,
    private readonly tolerance: number,
  ) {
    this.previous = new Int32Array(points.length / 3);
    this.latest = new Int32Array(2 ** Math.ceil(Math.log2(2 * this.previous.length + 2))).fill(-1);
    this.side = BOX_TOLERANCES * tolerance || 1;
  }

  /** Only points that were added are found. */
  add(point: number): void {
    const hash = this.hash(
      this.box(this.points, point, 0, 0),
      this.box(this.points, point, 1, 0),
      this.box(this.points, point, 2, 0),
    );
    this.previous[point] = this.latest[hash];
    this.latest[hash] = point;
  }

  /** The nearest to `places[place]` that is wanted, or -1. */
  find(places: Float64Array, place: number, isWanted?: (point: number) => boolean): number {
    let [best, least] = [-1, this.tolerance ** 2];
    // Counting from the first box ends even where the boxes' numbers are too large to step through.
    const [x, y, z] = [
      this.box(places, place, 0, -1),
      this.box(places, place, 1, -1),
      this.box(places, place, 2, -1),
    ];
    for (let i = this.box(places, place, 0, 1) > x ? 1 : 0; i >= 0; i--)
      for (let j = this.box(places, place, 1, 1) > y ? 1 : 0; j >= 0; j--)
        for (let k = this.box(places, place, 2, 1) > z ? 1 : 0; k >= 0; k--)
          for (
            let point = this.latest[this.hash(x + i, y + j, z + k)];
            point >= 0;
            point = this.previous[point]
          ) {
            const distance = squaredDistance(this.points, point, places, place);
            if (distance <= least && (isWanted?.(point) ?? true)) [best, least] = [point, distance];
          }
    return best;
  }

  private box(places: Float64Array, place: number, axis: number, tolerances: number): number {
    return Math.round(
      (places[3 * place + axis] - this.points[axis] + tolerances * this.tolerance) / this.side,
    );
  }

  private hash(i: number, j: number, k: number): number {
    const mixed = Math.imul(i, 0x9e3779b1) ^ Math.imul(j, 0x85ebca6b) ^ Math.imul(k, 0xc2b2ae35);
    return (mixed ^ (mixed >>> 15)) & (this.latest.length - 1);
  }
}
