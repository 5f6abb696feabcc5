// The inner loop of an aligned prediction, in WebAssembly, which is several times faster at it than JavaScript.
// describe.ts says the same in formulas.
import { resized, type Volume } from '../../fronts/volume';
import { clamp } from '../../numerics/vector';
import { advance, get, lazyKernel } from '../../numerics/webAssembly';
import { MOST_AHEAD, type AlignedFronts } from './alignedFronts';

/** A reading is four pairs: the shifts along (x, y) and (z, t), and the sample's motion along (x, y) and (z, nothing). */
export const READING = { channels: 8, time: 3, shift: 0, motion: 4 };
const PAIRS = [0, 1, 2, 3];

const splat = (value: string): string => `(f64x2.splat ${value})`;
const pair = (first: string, second: string): string => `(f64x2.replace_lane 1 ${splat(first)} ${second})`;
const lane = (k: number, value: string): string => `(f64x2.extract_lane ${k} ${value})`;
const real = (value: string): string => `(f64.convert_i32_s ${value})`;
const plusTimes = (base: string, factor: string, value: string): string =>
  `(f64x2.add ${base} (f64x2.mul ${factor} ${value}))`;
const between = (low: string, high: string, share: string): string =>
  plusTimes(`(local.tee $low ${low})`, splat(share), `(f64x2.sub ${high} ${get('low')})`);
/** Two neighbours along x, so many bytes past `$at`. */
const voxelPair = (offset: string): string =>
  `(f64x2.promote_low_f32x4 (v128.load64_zero (i32.add ${get('at')} ${offset})))`;
const inPlane = (offset: string): string =>
  between(voxelPair(offset), voxelPair(`(i32.add ${offset} ${get('up')})`), lane(1, get('fraction0')));
const atKnot = (k: number, next: number): string =>
  between(
    ...(['below', 'above'].map((name) => `(v128.load offset=${16 * k + 64 * next} ${get(name)})`) as [
      string,
      string,
    ]),
    get('share'),
  );

/** Splits pair k of a place into `$cell` and `$fraction`. The cell is never the last voxel along an axis. */
const locate = (k: number, lead: string): string => `
  (local.set $fraction${k} (f64x2.pmin ${get(`end${k}`)} (f64x2.pmax (v128.const i64x2 0 0) ${plusTimes(get(`now${k}`), splat(lead), get(`now${k + 2}`))})))
  (local.set $cell (f64x2.pmin ${get(`lastCell${k}`)} (f64x2.floor ${get(`fraction${k}`)})))
  (local.set $fraction${k} (f64x2.sub ${get(`fraction${k}`)} ${get('cell')}))
  (local.set $cell (i32x4.trunc_sat_f64x2_s_zero ${get('cell')}))`;

/** Adds the snapshot before (0) or after (1) the time that is read, to each field of one voxel. */
const addSnapshot = (which: number, share: string): string => {
  const lead = `(f64.sub (f64.const ${which}) ${get('past')})`;
  return `(if (f64.ne (local.tee $part (f64.mul ${get('weight')} ${share})) (f64.const 0)) (then
    ${locate(0, lead)}
    (local.set $at (i32.add
      (i32.add ${get('images')} (i32.mul (i32.add ${get('before')} (i32.const ${which})) ${get('snapshotBytes')}))
      (i32.add (i32.shl (i32x4.extract_lane 0 ${get('cell')}) (i32.const 2)) (i32.mul (i32x4.extract_lane 1 ${get('cell')}) ${get('up')}))))
    (if ${get('deep')} (then
      ${locate(1, lead)}
      (local.set $at (i32.add ${get('at')} (i32.mul (i32x4.extract_lane 0 ${get('cell')}) ${get('deep')})))))
    (local.set $to ${get('voxel')})
    (loop $fields
      (local.set $value ${inPlane('(i32.const 0)')})
      (if ${get('deep')} (then
        (local.set $far ${inPlane(get('deep'))})
        (local.set $value ${between(get('value'), get('far'), lane(0, get('fraction1')))})))
      (f64.store ${get('to')} (f64.add (f64.load ${get('to')}) (f64.mul ${get('part')}
        (f64.add ${lane(0, get('value'))} (f64.mul ${lane(0, get('fraction0'))} (f64.sub ${lane(1, get('value'))} ${lane(0, get('value'))}))))))
      ${advance('at', 'fieldBytes')}
      (local.set $to (i32.add ${get('to')} (i32.shl ${get('fieldBytes')} (i32.const 1))))
      (br_if $fields (i32.lt_u ${get('to')} (i32.shl ${get('snapshotBytes')} (i32.const 1)))))))`;
};

/**
 * One line of voxels along x, at (y, z), added to the doubles that start the memory. Its readings lie a `share` of the way
 * from one line of knots to the next. Addresses and the strides `up` and `deep` are in bytes; a missing axis has a stride of 0.
 */
const kernel = lazyKernel(
  1 << 16,
  `(param $voxel i32) (param $y f64) (param $z f64) (param $below i32) (param $above i32) (param $share f64) (param $knots i32)
  (param $nx i32) (param $ny i32) (param $nz i32) (param $up i32) (param $deep i32) (param $fieldBytes i32) (param $snapshotBytes i32)
  (param $images i32) (param $snapshot f64) (param $lastBefore f64) (param $latest f64) (param $weight f64)
  ${['x', 'at', 'to', 'before'].map((name) => `(local $${name} i32)`).join(' ')}
  ${['step', 'knot', 'along', 'past', 'later', 'part'].map((name) => `(local $${name} f64)`).join(' ')}
  ${['low', 'cell', 'value', 'far', 'end0', 'end1', 'lastCell0', 'lastCell1', 'fraction0', 'fraction1'].map((name) => `(local $${name} v128)`).join(' ')}
  ${PAIRS.map((k) => `(local $first${k} v128) (local $rise${k} v128) (local $now${k} v128)`).join(' ')}
  (local.set $end0 (f64x2.sub ${pair(real(get('nx')), real(get('ny')))} (v128.const f64x2 1 1)))
  (local.set $end1 (f64x2.sub ${splat(real(get('nz')))} (v128.const f64x2 1 1)))
  ${[0, 1].map((k) => `(local.set $lastCell${k} (f64x2.pmax (v128.const i64x2 0 0) (f64x2.sub ${get(`end${k}`)} (v128.const f64x2 1 1))))`).join(' ')}
  (local.set $step (f64.div (f64.sub ${real(get('knots'))} (f64.const 1)) ${lane(0, get('end0'))}))
  (loop $gaps
    ${PAIRS.map((k) => `(local.set $first${k} ${atKnot(k, 0)}) (local.set $rise${k} (f64x2.sub ${atKnot(k, 1)} ${get(`first${k}`)}))`).join('\n')}
    ${advance('knots', -1)}
    (block $next (loop $voxels
      (br_if $next (i32.eq ${get('x')} ${get('nx')}))
      (local.set $along (f64.sub (f64.mul ${real(get('x'))} ${get('step')}) ${get('knot')}))
      (br_if $next (i32.and (f64.ge ${get('along')} (f64.const 1)) (i32.gt_s ${get('knots')} (i32.const 1))))
      ${PAIRS.map((k) => `(local.set $now${k} ${plusTimes(get(`first${k}`), splat(get('along')), get(`rise${k}`))})`).join('\n')}
      (local.set $now0 (f64x2.add ${get('now0')} ${pair(real(get('x')), get('y'))}))
      (local.set $now1 (f64x2.add ${get('now1')} ${pair(get('z'), get('snapshot'))}))
      (local.set $value (f64x2.pmin ${splat(get('latest'))} (f64x2.pmax (v128.const i64x2 0 0) ${get('now1')})))
      (local.set $cell (f64x2.pmin ${splat(get('lastBefore'))} (f64x2.floor ${get('value')})))
      (local.set $before (i32x4.extract_lane 1 (i32x4.trunc_sat_f64x2_s_zero ${get('cell')})))
      (local.set $value (f64x2.sub ${get('value')} ${get('cell')}))
      (local.set $past ${lane(1, get('value'))})
      (local.set $later ${lane(1, `(f64x2.pmin (v128.const f64x2 1 1) ${get('value')})`)})
      ${addSnapshot(0, `(f64.sub (f64.const 1) ${get('later')})`)}
      ${addSnapshot(1, get('later'))}
      ${advance('x', 1)}
      ${advance('voxel', 8)}
      (br $voxels)))
    ${advance('below', 64)}
    ${advance('above', 64)}
    (local.set $knot (f64.add ${get('knot')} (f64.const 1)))
    (br_if $gaps (i32.gt_s ${get('knots')} (i32.const 1))))`,
);

/** Adds weight · a sample to the images [fields, voxels] of a fractional `snapshot`. `readings` is a coarse grid of `READING`. */
export function addMoved(
  into: Float64Array,
  weight: number,
  { shape, times }: AlignedFronts,
  images: Float32Array,
  readings: Volume,
  snapshot: number,
): void {
  const [[nz, ny, nx], [, lines, knots]] = [shape, readings.shape].map((own) => [1, 1, ...own].slice(-3));
  const { data } = nz > 1 ? resized(readings, [nz, lines, knots]) : readings;
  const [size, last] = [into.length, times.length - 1];
  const lastBefore = Math.max(last - 1, 0);
  // Only the snapshots that are read are copied.
  let [earliest, latest] = [Infinity, -Infinity];
  for (let at = READING.time; at < data.length; at += READING.channels) {
    earliest = Math.min(earliest, snapshot + data[at]);
    latest = Math.max(latest, snapshot + data[at]);
  }
  const [first, end] = [earliest - 1e-6, latest + 1e-6].map(
    (time, k) => clamp(Math.floor(time), 0, lastBefore) + 2 * k,
  );
  if (!(first < end)) return void into.fill(NaN);
  const [used, imagesAt] = [images.subarray(first * size, end * size), 8 * (size + data.length)];
  const [{ run }, memory] = [kernel(), kernel().grownTo(imagesAt + used.byteLength)];
  const doubles = new Float64Array(memory);
  doubles.set(into);
  doubles.set(data, size);
  new Float32Array(memory, imagesAt).set(used);

  const [lineBytes, strides] = [
    8 * READING.channels * knots,
    [ny > 1 ? 4 * nx : 0, nz > 1 ? 4 * nx * ny : 0],
  ];
  const common = [knots, nx, ny, nz, ...strides, 4 * nx * ny * nz, 4 * size, imagesAt - 4 * first * size];
  const ofSample = [...common, snapshot, lastBefore, last * (1 + MOST_AHEAD), weight];
  for (let z = 0; z < nz; z++)
    for (let y = 0; y < ny; y++) {
      const place = (y * (lines - 1)) / (ny - 1 || 1);
      const [below, above] = [Math.floor(place), Math.ceil(place)].map(
        (line) => 8 * size + (z * lines + line) * lineBytes,
      );
      run(8 * nx * (z * ny + y), y, z, below, above, place % 1, ...ofSample);
    }
  into.set(doubles.subarray(0, size));
}
