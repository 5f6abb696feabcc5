import type { FieldFrame, FieldLayout } from '../../src/protocol/dashboardMessages';
import { axisValues } from '../../src/protocol/shared';
import { finiteLimits, type Figure, type HeatImage, type Series } from '../plot/figure';

type Grid = FieldLayout['grids'][number];

type Axis = Grid['axes'][number];

/** A stretched axis is drawn with this many even steps for each of its own, or with the most if that is fewer. */
const [STEPS_PER_POINT, MOST_STEPS] = [4, 1024];

/** Even, rising places along an axis, and the nearest of its points to each. */
function evenPlaces({ first, last, count, coordinates }: Axis): { places: number[]; nearest: number[] } {
  const points = coordinates ? Math.max(count, Math.min(STEPS_PER_POINT * count, MOST_STEPS)) : count;
  const places = axisValues({ min: Math.min(first, last), max: Math.max(first, last), points });
  if (!coordinates) return { places, nearest: places.map((_, k) => k) };
  const step = last > first ? 1 : -1;
  let point = step > 0 ? 0 : count - 1;
  const nearest = places.map((place) => {
    while (Math.abs(coordinates[point + step] - place) < Math.abs(coordinates[point] - place)) point += step;
    return point;
  });
  return { places, nearest };
}

function symmetricLimits(values: ArrayLike<number>): [number, number] {
  const reach = Math.max(...finiteLimits(values).map(Math.abs));
  return [-reach, reach];
}

function lineFigures(
  { axes: [axis] }: Grid,
  { predicted, reference, referenceName = 'reference', noisy, limits }: FieldFrame,
  error: Float32Array | undefined,
  name: string,
): Figure[] {
  const x = Array.from(axis.coordinates ?? evenPlaces(axis).places);
  // A single number makes no line, so it is a marker in the middle.
  const isSingle = axis.count === 1;
  const reach = isSingle ? 1 : 0;
  const across = {
    title: axis.name,
    min: Math.min(axis.first, axis.last) - reach,
    max: Math.max(axis.first, axis.last) + reach,
  };
  const [low, high] = finiteLimits(limits);
  const margin = (noisy ? 0.2 : 0.05) * (high - low);
  const line = (
    label: string,
    y: Float32Array | undefined,
    colour: Series['colour'],
    style: Series['style'],
  ): Series[] => (y ? [{ label, x, y, colour, style: isSingle ? 'markers' : style }] : []);
  return [
    {
      description: `Predicted ${name}`,
      x: across,
      y: { title: name, min: low - margin, max: high + margin },
      series: [
        ...line('predicted', predicted, 0, 'line'),
        ...line(referenceName, reference, 1, 'wide'),
        ...line('noisy data', noisy, 'text', 'dots'),
      ],
    },
    ...(error
      ? [
          {
            description: `Error in ${name}`,
            x: across,
            y: { title: `predicted − ${referenceName}` },
            series: line('error', error, 3, 'line'),
          },
        ]
      : []),
  ];
}

function imageFigures(
  { axes: [up, across] }: Grid,
  { predicted, reference, referenceName = 'reference', noisy, limits }: FieldFrame,
  error: Float32Array | undefined,
  name: string,
): Figure[] {
  const [{ places: x, nearest: columns }, { places: y, nearest: rows }] = [across, up].map(evenPlaces);
  const evened = (values: Float32Array): Float32Array =>
    across.coordinates || up.coordinates
      ? new Float32Array(x.length * y.length).map(
          (_, k) => values[rows[Math.floor(k / x.length)] * across.count + columns[k % x.length]],
        )
      : values;
  // A field that swings both ways about zero is best read on a diverging scale.
  const isSigned = Math.min(-limits[0], limits[1]) > 0.25 * Math.max(-limits[0], limits[1]);
  const shared: Pick<HeatImage, 'limits' | 'scale'> = isSigned
    ? { limits: symmetricLimits(limits), scale: 'diverging' }
    : { limits: finiteLimits(limits), scale: 'sequential' };
  const picture = (
    title: string,
    values: Float32Array | undefined,
    colours: typeof shared = shared,
  ): Figure[] =>
    values
      ? [
          {
            description: title,
            x: { title: across.name },
            y: { title: up.name },
            image: { title, x, y, values: evened(values), ...colours },
          },
        ]
      : [];
  return [
    ...picture(`Predicted ${name}`, predicted),
    ...picture(`${referenceName === 'reference' ? 'Reference' : 'Denoised'} ${name}`, reference),
    ...picture(`Noisy ${name}`, noisy),
    ...picture(`Predicted − ${referenceName}`, error, {
      limits: symmetricLimits(error ?? []),
      scale: 'diverging',
    }),
  ];
}

/** Lines for a field in one dimension, images for one in two: the prediction, and whatever else exists there. */
export function fieldFigures(layout: FieldLayout, frame: FieldFrame): Figure[] {
  const [grid, name] = [layout.grids[frame.field], layout.fields[frame.field]];
  const error = frame.reference?.map((value, k) => frame.predicted[k] - value);
  return (grid.axes.length === 1 ? lineFigures : imageFigures)(grid, frame, error, name);
}
