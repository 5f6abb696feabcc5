// Large arrays travel to the page in 16 bits, which is far finer than a colour or a pixel. Sending them is most of a redraw.
import type { FieldFrame } from '../analysis/exploration';

/** Value k is `low + step * codes[k]`. */
interface Codes {
  low: number;
  step: number;
  codes: Uint16Array;
}

/** Up to this many values are sent as they are, since packing so few saves no time that shows. */
const MOST_EXACT_VALUES = 10_000;
/** The one code above this stands for a value that is not finite. */
const TOP_CODE = 65_534;

function encode(values: Float32Array): Float32Array | Codes {
  if (values.length <= MOST_EXACT_VALUES) return values;
  let [low, high] = [Infinity, -Infinity];
  for (let k = 0; k < values.length; k++) {
    if (!Number.isFinite(values[k])) continue;
    low = Math.min(low, values[k]);
    high = Math.max(high, values[k]);
  }
  const [step, codes] = [high > low ? (high - low) / TOP_CODE : 1, new Uint16Array(values.length)];
  for (let k = 0; k < values.length; k++)
    codes[k] = Number.isFinite(values[k]) ? Math.round((values[k] - low) / step) : TOP_CODE + 1;
  return { low: high >= low ? low : 0, step, codes };
}

function decode(packed: Float32Array | Codes): Float32Array {
  if (!('codes' in packed)) return packed;
  const { low, step, codes } = packed;
  const values = new Float32Array(codes.length);
  for (let k = 0; k < codes.length; k++) values[k] = codes[k] > TOP_CODE ? NaN : low + step * codes[k];
  return values;
}

/** A packed frame keeps the type of a frame, but only `unpackFrame` may look into its arrays. */
function withArrays(frame: FieldFrame, change: typeof encode): FieldFrame {
  const changed = (values: Float32Array): Float32Array => change(values) as Float32Array;
  return {
    ...frame,
    layers: frame.layers.map(({ values, moves, displacements, ...layer }) => ({
      ...layer,
      values: changed(values),
      moves: moves && changed(moves),
      displacements: displacements && changed(displacements),
    })),
    doubt: frame.doubt && { ...frame.doubt, values: changed(frame.doubt.values) },
    error: frame.error && { ...frame.error, values: changed(frame.error.values) },
  };
}

export const packFrame = (frame: FieldFrame): FieldFrame => withArrays(frame, encode);
export const unpackFrame = (frame: FieldFrame): FieldFrame => withArrays(frame, decode);
