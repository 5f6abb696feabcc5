/** A leaf holds up to so many items. */
const LEAF_ITEMS = 6;
/** So many of a node's items show along which axis it is longest. */
const SAMPLED_ITEMS = 8;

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
    this.build(0, 0, this.order.length, new Float64Array(this.order.length));
  }

  /** Whether any item whose box holds a place passes a test. */
  some(
    place: ArrayLike<number>,
    test: (item: number) => boolean,
    node: number = 0,
    first: number = 0,
    end: number = this.order.length,
  ): boolean {
    if (!this.holds(this.bounds, node, place)) return false;
    if (end - first > LEAF_ITEMS) {
      const middle = (first + end) >> 1;
      return (
        this.some(place, test, 2 * node + 1, first, middle) ||
        this.some(place, test, 2 * node + 2, middle, end)
      );
    }
    for (let k = first; k < end; k++)
      if (this.holds(this.boxes, this.order[k], place) && test(this.order[k])) return true;
    return false;
  }

  /**
   * The item with the least `squareTo`, which must be no less than the squared distance of its box from the place, with each
   * axis times its `scales`. The search ends at a square of 0.
   */
  nearest(place: ArrayLike<number>, squareTo: (item: number) => number, scales?: ArrayLike<number>): number {
    const { order, width } = this;
    let best = -1;
    let least = Infinity;
    const gapTo = (boxes: Float64Array, k: number): number => {
      let square = 0;
      for (let axis = 0, at = 2 * width * k; axis < width; axis++, at++) {
        const below = boxes[at] - place[axis];
        const gap = below > 0 ? below : place[axis] - boxes[at + width];
        if (gap > 0) square += scales ? (gap * scales[axis]) ** 2 : gap * gap;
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

  private holds(boxes: Float64Array, k: number, place: ArrayLike<number>): boolean {
    const { width } = this;
    for (let axis = 0, at = 2 * width * k; axis < width; axis++, at++)
      if (place[axis] < boxes[at] || place[axis] > boxes[at + width]) return false;
    return true;
  }

  /** `keys` is room for a number for each item. */
  private build(node: number, first: number, end: number, keys: Float64Array): void {
    const { boxes, width, order, bounds } = this;
    const own = 2 * width * node;
    for (let k = 0; k < 2 * width; k++) bounds[own + k] = k < width ? Infinity : -Infinity;
    if (end - first <= LEAF_ITEMS) {
      for (let k = first; k < end; k++) this.widen(node, boxes, order[k]);
      return;
    }
    const stride = Math.ceil((end - first) / SAMPLED_ITEMS);
    for (let k = first; k < end; k += stride) this.widen(node, boxes, order[k]);
    let longest = 0;
    for (let axis = 1; axis < width; axis++)
      if (
        bounds[own + width + axis] - bounds[own + axis] >
        bounds[own + width + longest] - bounds[own + longest]
      )
        longest = axis;
    for (let k = first; k < end; k++)
      keys[k] = boxes[2 * width * order[k] + longest] + boxes[2 * width * order[k] + width + longest];
    const middle = (first + end) >> 1;
    this.partition(first, end - 1, middle, keys);
    this.build(2 * node + 1, first, middle, keys);
    this.build(2 * node + 2, middle, end, keys);
    this.widen(node, bounds, 2 * node + 1);
    this.widen(node, bounds, 2 * node + 2);
  }

  /** Makes a node's box hold box k of some. */
  private widen(node: number, boxes: Float64Array, k: number): void {
    const { width, bounds } = this;
    for (let axis = 0, own = 2 * width * node, at = 2 * width * k; axis < width; axis++, own++, at++) {
      if (boxes[at] < bounds[own]) bounds[own] = boxes[at];
      if (boxes[at + width] > bounds[own + width]) bounds[own + width] = boxes[at + width];
    }
  }

  /** Hoare's selection: afterwards no key before the `middle` is greater than any from it on. */
  private partition(low: number, high: number, middle: number, keys: Float64Array): void {
    const { order } = this;
    while (low < high) {
      const pivot = keys[middle];
      let i = low;
      let j = high;
      while (i <= j) {
        while (keys[i] < pivot) i++;
        while (keys[j] > pivot) j--;
        if (i > j) break;
        const item = order[i];
        const key = keys[i];
        order[i] = order[j];
        keys[i++] = keys[j];
        order[j] = item;
        keys[j--] = key;
      }
      if (j < middle) low = i;
      if (middle < i) high = j;
    }
  }
}
