// The largest or smallest value of a field, found exactly without decoding most of it.
//
// A node's value is a · c, with a its own row and c the coordinates. Over a group of nodes, each entry of a lies in an
// interval, which bounds all their values at the cost of decoding two. Groups that cannot beat the best value so far are
// passed over (branch and bound), and the others are halved.
import { row, type Matrix } from '../../numerics/matrix';
import { minimumBy, range } from '../../numerics/vector';

/** A group of up to so many nodes is decoded. */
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

  /** `rows` is [nodes, parts · coordinates]. With several parts a value is their magnitude. `sign` is -1 for a minimum. */
  constructor(
    private readonly rows: Matrix,
    private readonly parts: number,
    private readonly sign: 1 | -1,
  ) {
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
      const [a, b] = (group.halves ??= this.halved(group, c));
      const [ofA, ofB] = [this.boundOf(a, c), this.boundOf(b, c)];
      visit(ofA > ofB ? a : b, Math.max(ofA, ofB));
      visit(ofA > ofB ? b : a, Math.min(ofA, ofB));
    };
    visit(this.all, this.boundOf(this.all, c));
    return this.sign * best;
  }

  /** A score is a value times the sign, so that more is always better. */
  private scoreAt(node: number, c: Float64Array): number {
    const { parts, width, sign } = this;
    const { data } = this.rows;
    let square = 0;
    for (let part = 0, k = node * parts * width; part < parts; part++) {
      let value = 0;
      for (let j = 0; j < width; j++) value += data[k++] * c[j];
      if (parts === 1) return sign * value;
      square += value * value;
    }
    return sign * Math.sqrt(square);
  }

  private boundOf({ middle, radius }: Group, c: Float64Array): number {
    const { parts, width, sign } = this;
    let square = 0;
    for (let part = 0, k = 0; part < parts; part++) {
      let value = 0;
      let reach = 0;
      for (let j = 0; j < width; j++, k++) {
        value += middle[k] * c[j];
        reach += radius[k] * Math.abs(c[j]);
      }
      if (parts === 1) return sign * value + reach;
      square += Math.max(Math.abs(value) + sign * reach, 0) ** 2;
    }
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

  /** At the median of the entry that loosens the bound most. */
  private halved({ nodes, radius }: Group, c: Float64Array): [Group, Group] {
    const { columns, data } = this.rows;
    const entry = minimumBy(range(columns), (k) => -radius[k] * Math.abs(c[k % this.width]));
    nodes.sort((a, b) => data[a * columns + entry] - data[b * columns + entry]);
    const half = nodes.length >> 1;
    return [this.groupOf(nodes.subarray(0, half)), this.groupOf(nodes.subarray(half))];
  }
}
