// What two cases are matched by. A front's height changes with the parameters, so it is known by its slopes, each divided
// by the typical slope around it.
import { blurredInSpace, emptyVolume, resized, slopeAlong, type Volume } from './volume';

/** In nodes: the blur before slopes are taken, and the reach of "around it". */
const [SMOOTHING, SURROUNDINGS] = [0.6, 3];
/** An axis is halved while it has this many nodes: in time, and in space. */
const [HALVED_TIMES, HALVED_NODES] = [10, 8];
/** The coarsest level is the first with fewer nodes than this along every axis of space. */
const COARSEST = 12;

export function halved(shape: number[]): number[] {
  return shape.map((count, axis) =>
    count >= (axis === 0 ? HALVED_TIMES : HALVED_NODES) ? Math.ceil(count / 2) : count,
  );
}

/** For each field, the slope along each axis of space, and its size. A field's own units drop out. */
function edgesOf(image: Volume): Volume {
  const { shape, channels: fields, data } = image;
  const smooth = blurredInSpace(image, SMOOTHING);
  const slopes = shape.slice(1).map((_, axis) => slopeAlong(smooth, axis + 1).data);
  const [squares, usual] = [emptyVolume(shape, fields), new Float64Array(fields)];
  for (const slope of slopes) for (let k = 0; k < data.length; k++) squares.data[k] += slope[k] * slope[k];
  for (let k = 0; k < data.length; k++) usual[k % fields] += (squares.data[k] * fields) / data.length;
  const [around, each] = [blurredInSpace(squares, SURROUNDINGS).data, slopes.length + 1];
  const edges = emptyVolume(shape, fields * each);
  for (let k = 0; k < data.length; k++) {
    // The field's usual slope keeps ripples on a plateau from counting as fronts.
    const size = Math.sqrt(around[k] + usual[k % fields]) || 1;
    for (let axis = 0; axis < slopes.length; axis++) edges.data[k * each + axis] = slopes[axis][k] / size;
    edges.data[k * each + slopes.length] = Math.sqrt(squares.data[k]) / size;
  }
  return edges;
}

/** The edges of fields over time, from a coarse level up to the image's own. */
export function edgePyramid(image: Volume): Volume[] {
  const isCoarsest = Math.max(...image.shape.slice(1)) < COARSEST;
  return [...(isCoarsest ? [] : edgePyramid(resized(image, halved(image.shape)))), edgesOf(image)];
}
