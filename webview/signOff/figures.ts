// The charts that only the report has.
import type { Drawings, Parity } from '../../src/protocol/signOff';
import { paddedAxis, type Figure, type Series } from '../plot/figure';

/** With more dots than this, they are drawn small and without their ranges. */
const MOST_LARGE_DOTS = 60;

export function parityFigure({ name, truths, predictions, low = [], high = [] }: Parity): Figure {
  const isSparse = truths.length <= MOST_LARGE_DOTS;
  const { min = 0, max = 1 } = paddedAxis('', [
    ...truths,
    ...predictions,
    ...(isSparse ? [...low, ...high] : []),
  ]);
  // A value that is not a number breaks the line between two bars.
  const bars: Series = {
    label: '90 % range',
    x: low.flatMap((_, k) => [truths[k], truths[k], truths[k]]),
    y: low.flatMap((value, k) => [Math.max(value, min), Math.min(high[k], max), NaN]),
    colour: 0,
    style: 'line',
  };
  return {
    description: `Parity plot of ${name}`,
    x: { title: `true ${name}`, min, max },
    y: { title: `predicted ${name}`, min, max },
    hidesLegend: true,
    series: [
      { label: name, x: truths, y: predictions, colour: 0, style: isSparse ? 'points' : 'smallPoints' },
      ...(isSparse ? [bars] : []),
      { label: 'equal', x: [min, max], y: [min, max], colour: 'text', style: 'dashed' },
    ],
  };
}

export function inputFigure({ name, times, values }: Drawings['inputs'][number]): Figure {
  return {
    description: `History of ${name}`,
    x: { title: 'time', min: times[0], max: times.at(-1) },
    y: paddedAxis(name, values),
    series: [{ label: name, x: times, y: values, colour: 2, style: 'line' }],
  };
}
