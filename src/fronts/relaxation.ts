// Successive over-relaxation for a vector at each node of a grid, in WebAssembly. It is written out for each number of axes.
import { lazy } from '../numerics/memoised';
import { range } from '../numerics/vector';
import { advance, get, lazyKernel } from '../numerics/webAssembly';
import { stridesOf } from './volume';

const OVER_RELAXATION = 1.7;
const MOST_AXES = 4;

/** At each node, h = inverse · (load + stiffness Σ neighbours' h). `inverses` is [nodes, axes, axes], and `loads` [nodes, axes]. */
export interface NodeEquations {
  inverses: Float64Array;
  loads: Float64Array;
  stiffness: number;
}

const entry = (address: string, k: number): string => `(f64.load offset=${8 * k} ${get(address)})`;

/** One sweep over the h that start the memory. Addresses and strides are in bytes. */
function sweepSource(axes: number): string {
  const each = (line: (i: number) => string): string => range(axes).map(line).join('\n');
  const addNeighbour = (exists: string, sign: 'add' | 'sub', axis: number): string => `(if ${exists} (then
    (local.set $other (i32.${sign} ${get('here')} ${get(`stride${axis}`)}))
    ${each((i) => `(local.set $right${i} (f64.add ${get(`right${i}`)} ${entry('other', i)}))`)}))`;
  const solved = (i: number): string =>
    range(axes)
      .map((j) => `(f64.mul ${entry('inverse', i * axes + j)} ${get(`right${j}`)})`)
      .reduce((total, term) => `(f64.add ${total} ${term})`);
  const atNode = `
    ${each((i) => `(local.set $right${i} (f64.const 0))`)}
    ${each(
      (axis) =>
        addNeighbour(get(`index${axis}`), 'sub', axis) +
        addNeighbour(`(i32.lt_s ${get(`index${axis}`)} ${get(`last${axis}`)})`, 'add', axis),
    )}
    ${each((i) => `(local.set $right${i} (f64.add ${entry('load', i)} (f64.mul ${get('stiffness')} ${get(`right${i}`)})))`)}
    ${each(
      (i) => `(f64.store offset=${8 * i} ${get('here')} (f64.add ${entry('here', i)}
        (f64.mul (f64.const ${OVER_RELAXATION}) (f64.sub ${solved(i)} ${entry('here', i)}))))`,
    )}
    ${advance('here', 8 * axes)} ${advance('load', 8 * axes)} ${advance('inverse', 8 * axes * axes)}`;
  const loops = range(axes).reduceRight(
    (inner, axis) => `(local.set $index${axis} (i32.const 0)) (loop $along${axis}
      ${inner}
      ${advance(`index${axis}`, 1)}
      (br_if $along${axis} (i32.le_s ${get(`index${axis}`)} ${get(`last${axis}`)})))`,
    atNode,
  );
  return `(param $load i32) (param $inverse i32) (param $stiffness f64)
    ${each((axis) => `(param $last${axis} i32) (param $stride${axis} i32)`)}
    (local $here i32) (local $other i32) ${each((i) => `(local $index${i} i32) (local $right${i} f64)`)}
    ${loops}`;
}

const kernels = range(MOST_AXES).map((k) => lazy(() => lazyKernel(1 << 16, sweepSource(k + 1))()));

/** The h [nodes, axes] after some sweeps from a `start`. */
export function relaxed(
  shape: number[],
  { inverses, loads, stiffness }: NodeEquations,
  start: Float64Array,
  sweeps: number,
): Float64Array {
  const [axes, size, kernel] = [shape.length, start.length, kernels[shape.length - 1]()];
  const memory = new Float64Array(kernel.grownTo(8 * (2 * size + inverses.length)));
  [start, loads, inverses].forEach((values, k) => memory.set(values, k * size));
  const grid = stridesOf(shape).flatMap((stride, axis) => [shape[axis] - 1, 8 * axes * stride]);
  for (let sweep = 0; sweep < sweeps; sweep++) kernel.run(8 * size, 16 * size, stiffness, ...grid);
  return memory.slice(0, size);
}
