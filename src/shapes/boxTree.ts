/** A leaf holds up to so many items. */
const LEAF_ITEMS = 4;

/** Finds the nearest of many items, each of which lies within a box. */
export class BoxTree {
  private readonly order: Int32Array;
  /** Node k has the children 2k + 1 and 2k + 2. Its box is `width` lows and then as many highs. */
  private readonly bounds: Float64Array;

  /** `boxes` has such a box for each item. */
  constructor(
    private readonly boxes: Float64Array,
    private readonly width: number,
  ) {
    this.order = new Int32Array(boxes.length / (2 * width)).map((_, item) => item);
    const depth = Math.ceil(Math.log2(Math.max(this.order.length / LEAF_ITEMS, 1)));
    this.bounds = new Float64Array(2 ** (depth + 1) * 2 * width);
    this.build(0, 0, this.order.length);
  }

  /**
   * The item with the least `squareTo`, which must be no less than the squared distance of its box from the place, with each
   * axis times its `scales`. -1 if none is below `limit`. The search ends at a square of 0.
   */
  nearest(
    place: ArrayLike<number>,
    squareTo: (item: number) => number,
    scales?: ArrayLike<number>,
    limit: number = Infinity,
  ): number {
    const { order, width } = this;
    let [best, least] = [-1, limit];
    const gapTo = (boxes: Float64Array, k: number): number => {
      let square = 0;
      for (let axis = 0, at = 2 * width * k; axis < width; axis++, at++) {
        const gap =
          Math.max(boxes[at] - place[axis], place[axis] - boxes[at + width], 0) * (scales ? scales[axis] : 1);
        square += gap * gap;
      }
      return square;
    };
    const visit = (node: number, first: number, end: number, gap: number): void => {
      if (gap >= least) return;
      if (end - first <= LEAF_ITEMS) {
        for (let k = first; k < end; k++) {
          const square = gapTo(this.boxes, order[k]) < least ? squareTo(order[k]) : Infinity;
          if (square >= least) continue;
          best = order[k];
          least = square;
        }
        return;
      }
      const middle = (first + end) >> 1;
      const left = gapTo(this.bounds, 2 * node + 1);
      const right = gapTo(this.bounds, 2 * node + 2);
      if (left <= right) visit(2 * node + 1, first, middle, left);
      visit(2 * node + 2, middle, end, right);
      if (left > right) visit(2 * node + 1, first, middle, left);
    };
    visit(0, 0, order.length, 0);
    return best;
  }

  private build(node: number, first: number, end: number): void {
    const { boxes, width, order } = this;
    const own = this.bounds
      .subarray(2 * width * node, 2 * width * (node + 1))
      .fill(Infinity)
      .fill(-Infinity, width);
    for (let k = first; k < end; k++)
      for (let axis = 0, at = 2 * width * order[k]; axis < width; axis++, at++) {
        own[axis] = Math.min(own[axis], boxes[at]);
        own[width + axis] = Math.max(own[width + axis], boxes[at + width]);
      }
    if (end - first <= LEAF_ITEMS) return;
    let longest = 0;
    for (let axis = 1; axis < width; axis++)
      if (own[width + axis] - own[axis] > own[width + longest] - own[longest]) longest = axis;
    const middle = (first + end) >> 1;
    this.partition(
      first,
      end - 1,
      middle,
      (item) => boxes[2 * width * item + longest] + boxes[2 * width * item + width + longest],
    );
    this.build(2 * node + 1, first, middle);
    this.build(2 * node + 2, middle, end);
  }

  /** Hoare's selection: afterwards no key before the `middle` is greater than any from it on. */
  private partition(low: number, high: number, middle: number, keyOf: (item: number) => number): void {
    const { order } = this;
    while (low < high) {
      const pivot = keyOf(order[middle]);
      let [i, j] = [low, high];
      while (i <= j) {
        while (keyOf(order[i]) < pivot) i++;
        while (keyOf(order[j]) > pivot) j--;
        if (i > j) break;
        const item = order[i];
        order[i++] = order[j];
        order[j--] = item;
      }
      if (j < middle) low = i;
      if (middle < i) high = j;
    }
  }
}
