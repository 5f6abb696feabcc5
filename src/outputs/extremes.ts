// The largest or smallest value of a field, found exactly without decoding most of it.
//
// A node's value is a · c, with a its own row and c the coordinates. Over a group of nodes, each entry of a lies in an
// interval, which bounds all their values at the cost of decoding two. Groups that cannot beat the best value so far are
// passed over (branch and bound), and the others are halved.
import { row, type Matrix } from '../numerics/matrix';
import { clamp, minimumBy, range } from '../numerics/vector';
import { combinerOf, INVARIANT_SLOPE, type Invariant } from './tensors';

/** A group of up to so many nodes is decoded. Bounding its two halves would cost as much as decoding four. */
const LEAF_NODES = 12;

interface Group {
  nodes: Int32Array;
  /** [parts · coordinates]: the middle and the half width of each entry's interval. */
  middle: Float64Array;
  radius: Float64Array;
  halves?: [Group, Group];
}

export class ExtremeSearch {
  private readonly all: Group;
  private readonly width: number;
  /** Where the last search ended. The next is usually close, which rules out most groups at once. */
  private lastNode = 0;
  /** Of a tensor: from its components, for which there is room, to its invariant. */
  private readonly tensor?: { components: Float64Array; combine: (components: Float64Array) => number };

  /**
   * `rows` is [nodes, parts · coordinates]. With several parts a value is their magnitude, or the `invariant`. `sign` is -1 for a minimum.
   * `sizes` are the usual sizes of the coordinates, which only bear on the speed.
   */
  constructor(
    private readonly rows: Matrix,
    private readonly parts: number,
    private readonly sign: 1 | -1,
    private readonly sizes: Float64Array,
    invariant?: Invariant,
  ) {
    this.tensor = invariant && { components: new Float64Array(parts), combine: combinerOf(invariant) };
    this.width = rows.columns / parts;
    this.all = this.groupOf(new Int32Array(rows.rows).map((_, node) => node));
  }

  /** The extreme at these coordinates, or `toBeat` if that is more extreme. */
  find(c: Float64Array, toBeat: number = -this.sign * Infinity): number {
    let best = Math.max(this.sign * toBeat, this.scoreAt(this.lastNode, c));
    const visit = (group: Group, bound: number): void => {
      if (!(bound > best)) return;
      if (group.nodes.length <= LEAF_NODES) {
        for (const node of group.nodes) {
          const score = this.scoreAt(node, c);
          if (score > best) [best, this.lastNode] = [score, node];
        }
        return;
      }
      const [a, b] = (group.halves ??= this.halved(group));
      const [ofA, ofB] = [this.boundOf(a, c), this.boundOf(b, c)];
      visit(ofA > ofB ? a : b, Math.max(ofA, ofB));
      visit(ofA > ofB ? b : a, Math.min(ofA, ofB));
    };
    visit(this.all, this.boundOf(this.all, c));
    return this.sign * best;
  }

  /** A score is a value times the sign, so that more is always better. */
  private scoreAt(node: number, c: Float64Array): number {
    const { parts, width, sign, tensor } = this;
    const { data } = this.rows;
    let square = 0;
    for (let part = 0, k = node * parts * width; part < parts; part++) {
      let value = 0;
      for (let j = 0; j < width; j++) value += data[k++] * c[j];
      if (parts === 1) return sign * value;
      if (tensor) tensor.components[part] = value;
      square += value * value;
    }
    return sign * (tensor ? tensor.combine(tensor.components) : Math.sqrt(square));
  }

  private boundOf({ middle, radius }: Group, c: Float64Array): number {
    const { parts, width, sign, tensor } = this;
    let square = 0;
    for (let part = 0, k = 0; part < parts; part++) {
      let value = 0;
      let reach = 0;
      for (let j = 0; j < width; j++, k++) {
        value += middle[k] * c[j];
        reach += radius[k] * Math.abs(c[j]);
      }
      if (parts === 1) return sign * value + reach;
      if (tensor) tensor.components[part] = value;
      square += (tensor ? reach : Math.max(Math.abs(value) + sign * reach, 0)) ** 2;
    }
    if (tensor) return sign * tensor.combine(tensor.components) + INVARIANT_SLOPE * Math.sqrt(square);
    return sign * Math.sqrt(square);
  }

  private groupOf(nodes: Int32Array): Group {
    const { columns, data } = this.rows;
    const [low, high] = [row(this.rows, nodes[0]).slice(), row(this.rows, nodes[0]).slice()];
    for (const node of nodes)
      for (let k = 0; k < columns; k++) {
        const value = data[node * columns + k];
        if (value < low[k]) low[k] = value;
        if (value > high[k]) high[k] = value;
      }
    return {
      nodes,
      middle: low.map((value, k) => (value + high[k]) / 2),
      radius: low.map((value, k) => (high[k] - value) / 2),
    };
  }

  /** Between two nodes that are far apart, so that each half holds nodes whose values move alike. */
  private halved({ nodes, middle }: Group): [Group, Group] {
    const { rows, sizes, width } = this;
    const squareTo = (other: Float64Array, node: number): number => {
      let total = 0;
      for (let k = 0, start = node * rows.columns; k < other.length; k++)
        total += ((rows.data[start + k] - other[k]) * sizes[k % width]) ** 2;
      return total;
    };
    const farthestFrom = (other: Float64Array): Float64Array =>
      row(
        rows,
        minimumBy(Array.from(nodes), (node) => -squareTo(other, node)),
      );
    const first = farthestFrom(middle);
    const second = farthestFrom(first);
    const leanings = Float64Array.from(nodes, (node) => squareTo(first, node) - squareTo(second, node));
    nodes.set(
      range(nodes.length)
        .sort((a, b) => leanings[a] - leanings[b])
        .map((k) => nodes[k]),
    );
    // Each half has at least an eighth of the nodes, or the tree would be deep.
    const half = clamp(
      leanings.filter((leaning) => leaning < 0).length,
      nodes.length >> 3,
      nodes.length - (nodes.length >> 3),
    );
    return [this.groupOf(nodes.subarray(0, half)), this.groupOf(nodes.subarray(half))];
  }
}
