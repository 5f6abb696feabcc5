import type { FieldFrame, FieldLayout } from '../../src/protocol/dashboardMessages';
import { axisValues } from '../../src/protocol/shared';
import { finiteLimits, type Figure, type HeatImage, type Series } from '../plot/figure';

type Grid = FieldLayout['grids'][number];

const coordinatesOf = ({ first, last, count }: Grid['axes'][number]): number[] =>
  axisValues({ min: first, max: last, points: count });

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
  const x = coordinatesOf(axis);
  // A single number makes no line, so it is a marker in the middle.
  const isSingle = axis.count === 1;
  const reach = isSingle ? 1 : 0;
  const across = { title: axis.name, min: axis.first - reach, max: axis.last + reach };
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
  const [x, y] = [coordinatesOf(across), coordinatesOf(up)];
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
            image: { title, x, y, values, ...colours },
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
