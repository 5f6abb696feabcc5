// Optical flow in space and time: the shift h for which a(x - h/2) ≈ b(x + h/2). It minimises
//   Σ ρ(‖b(x + h/2) - a(x - h/2)‖²) + STIFFNESS Σ ‖∇h‖²
// by Gauss-Newton steps from coarse to fine (Horn and Schunck's method, with Charbonnier's ρ).
import { withScaledColumns } from '../numerics/matrix';
import { clamp } from '../numerics/vector';
import { nodePlaces, readAt } from './multilinear';
import { relaxed, type NodeEquations } from './relaxation';
import { advance, emptyVolume, resized, stridesOf, type Volume } from './volume';

const STIFFNESS = 0.06;
/** A mean squared mismatch beyond this counts for less, as where only one case has a front. */
const OUTLYING = 0.2;
/** Levenberg's damping of a step, and the pull toward no shift that settles it where there is no edge at all. */
const [DAMPING, ANCHORING] = [0.01, 1e-4];
/** The Gauss-Newton steps on a level, and the sweeps of over-relaxation for each. The finest level costs most, and changes least. */
const [COARSE, FINEST] = [
  { steps: 5, sweeps: 10 },
  { steps: 2, sweeps: 5 },
];
/** In nodes. The linearisation holds no further. */
const LONGEST_STEP = 1.5;
/** What holds a shift in time at zero. */
const RIGID = 1e9;

/** Both images, each moved half way. */
interface Halfway {
  mean: Float64Array;
  difference: Float64Array;
  /** [nodes]: 1, falling to 0 where either image is read outside of itself. */
  trust: Float64Array;
}

function halfway(a: Volume, b: Volume, shift: Float64Array): Halfway {
  const { shape } = a;
  const [axes, behind] = [shape.length, nodePlaces(shape)];
  const [ahead, trust] = [behind.slice(), new Float64Array(behind.length / axes).fill(1)];
  for (let axis = 0; axis < axes; axis++)
    for (let n = 0, at = axis, last = shape[axis] - 1; n < trust.length; n++, at += axes) {
      const half = shift[at] / 2;
      const room = 1 + Math.min(behind[at], last - behind[at]) - Math.abs(half);
      if (room < 1) trust[n] *= Math.max(room, 0);
      behind[at] -= half;
      ahead[at] += half;
    }
  const [mean, difference] = [readAt(a, behind), readAt(b, ahead)];
  for (let k = 0; k < mean.length; k++) mean[k] += (difference[k] -= mean[k]) / 2;
  return { mean, difference, trust };
}

/** In place, by Gauss and Jordan. The matrix is positive definite. */
function invert(a: Float64Array, start: number, size: number): void {
  for (let k = 0, own = start; k < size; k++, own += size) {
    const pivot = 1 / a[own + k];
    a[own + k] = 1;
    for (let j = 0; j < size; j++) a[own + j] *= pivot;
    for (let i = 0, other = start; i < size; i++, other += size) {
      if (i === k) continue;
      const factor = a[other + k];
      a[other + k] = 0;
      for (let j = 0; j < size; j++) a[other + j] -= factor * a[own + j];
    }
  }
}

function linearised(a: Volume, b: Volume, shift: Float64Array, movesTime: boolean): NodeEquations {
  const [{ shape, channels }, { mean, difference, trust }] = [a, halfway(a, b, shift)];
  const [axes, strides] = [shape.length, stridesOf(shape)];
  const [inverses, loads] = [new Float64Array(shift.length * axes), new Float64Array(shift.length)];
  const [index, slopes] = [new Int32Array(axes), new Float64Array(axes * channels)];
  for (let n = 0; n < trust.length; n++, advance(index, shape)) {
    const here = n * channels;
    const block = n * axes * axes;
    let mismatch = 0;
    for (let c = 0; c < channels; c++) mismatch += difference[here + c] * difference[here + c];
    const weight = trust[n] / channels / Math.sqrt(1 + mismatch / channels / OUTLYING);
    let neighbours = 0;
    for (let i = 0; i < axes; i++) {
      const down = index[i] > 0 ? 1 : 0;
      const up = index[i] < shape[i] - 1 ? 1 : 0;
      const stride = strides[i] * channels;
      neighbours += down + up;
      let pull = 0;
      for (let c = 0; c < channels; c++) {
        slopes[i * channels + c] =
          (mean[here + up * stride + c] - mean[here - down * stride + c]) / (down + up || 1);
        pull += slopes[i * channels + c] * difference[here + c];
      }
      loads[n * axes + i] = -weight * pull;
      for (let j = 0; j <= i; j++) {
        let entry = 0;
        for (let c = 0; c < channels; c++) entry += slopes[i * channels + c] * slopes[j * channels + c];
        inverses[block + i * axes + j] = inverses[block + j * axes + i] =
          weight * entry + (i === j ? DAMPING : 0);
      }
    }
    for (let i = 0; i < axes; i++) {
      for (let j = 0; j < axes; j++)
        loads[n * axes + i] += inverses[block + i * axes + j] * shift[n * axes + j];
      inverses[block + i * axes + i] += STIFFNESS * neighbours + ANCHORING;
    }
    // All cases start together.
    if (!movesTime || index[0] === 0) inverses[block] += RIGID;
    invert(inverses, block, axes);
  }
  return { inverses, loads, stiffness: STIFFNESS };
}

/** A shift with a factor on each axis. */
const timesEach = (data: Float64Array, factors: number[]): Float64Array =>
  withScaledColumns({ rows: data.length / factors.length, columns: factors.length, data }, factors).data;

/** The shift between two pyramids, on their finest level. It has a channel for each axis, in units of that axis's extent. */
export function register(from: Volume[], to: Volume[], movesTime: boolean): Volume {
  const axes = from[0].shape.length;
  return from.reduce(
    (coarser, a, level) => {
      const { shape } = a;
      const { steps, sweeps } = level > 0 && level === from.length - 1 ? FINEST : COARSE;
      const shift = timesEach(
        resized(coarser, shape).data,
        shape.map((count) => count - 1),
      );
      for (let step = 0; step < steps; step++) {
        const next = relaxed(shape, linearised(a, to[level], shift, movesTime), shift, sweeps);
        for (let k = 0; k < shift.length; k++)
          shift[k] += clamp(next[k] - shift[k], -LONGEST_STEP, LONGEST_STEP);
      }
      return {
        shape,
        channels: axes,
        data: timesEach(
          shift,
          shape.map((count) => 1 / (count - 1 || Infinity)),
        ),
      };
    },
    emptyVolume(from[0].shape, axes),
  );
}
