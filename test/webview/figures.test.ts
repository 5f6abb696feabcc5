import { describe, expect, it } from 'vitest';
import { lossFigure } from '../../webview/cards/curveFigures';
import { fieldFigures } from '../../webview/cards/fieldFigures';
import { mapFigure, mapLayer } from '../../webview/cards/mapFigure';
import { figureRows, sideBySide } from '../../webview/plot/figure';

const unit = (points) => ({ min: 0, max: 1, points });

describe('the parameter map', () => {
  it('takes the slice through the selected point, and fades samples outside it', () => {
    const ranges = { p: unit(2), q: unit(3), r: unit(2) };
    const layer = {
      title: 'T',
      values: [...Array(12).keys()],
      samples: [
        { p: 0, q: 0.5, r: 0 },
        { p: 1, q: 1, r: 1 },
      ],
    };
    const { image, badges } = mapFigure(ranges, layer, { p: 0, q: 0.5, r: 0 }, ['r', 'p']);
    expect(image.values).toEqual([2, 3, 8, 9]);
    expect(badges.map(({ emphasis }) => emphasis)).toEqual(['normal', 'faint']);
  });

  it('colours unscored cells like their neighbours, but exports only the scored ones', () => {
    const ranges = { p: unit(2), q: unit(3) };
    const record = { samples: [{ parameters: { p: 0, q: 0 } }, { parameters: { p: 1, q: 1 } }] };
    const layer = mapLayer(
      { ranges, record, rounds: [{ samples: 1, candidates: [5, 0], indicators: [9, 1] }] } as any,
      'indicator',
      0,
    );
    const figure = mapFigure(ranges, layer, { p: 0, q: 0 }, ['p', 'q']);
    expect(layer.pick).toEqual({ p: 1, q: 1 });
    expect(figure.image.values).toEqual([1, 1, 1, 9, 9, 9]);
    expect(figureRows(figure)).toEqual([
      ['p', 'q', 'Residual indicator'],
      [0, 0, 1],
      [1, 1, 9],
    ]);
  });
});

it('marks the epochs at which samples were added, and drops a term that is always zero', () => {
  const figure = lossFigure(
    [4, 4, 5, 6].map((samples, k) => ({ epoch: 10 * k, samples, terms: { reconstruction: 1, latent: 0 } })),
  );
  expect(figure.marks).toEqual([10, 20]);
  expect(figure.series.map(({ label }) => label)).toEqual(['reconstruction']);
});

it('pictures a 2D field with its fastest axis across, and its error about zero', () => {
  const layout = {
    fields: ['f'],
    times: [0],
    grids: [
      {
        axes: [
          { name: 'v', first: 0, last: 1, count: 2 },
          { name: 'x', first: 0, last: 4, count: 3 },
        ],
      },
    ],
  };
  const frame = {
    field: 0,
    predicted: Float32Array.of(1, 2, 3, 4, 5, 6),
    reference: Float32Array.of(1, 2, 3, 4, 5, 8),
    limits: [0, 8] as [number, number],
  };
  const figures = fieldFigures(layout, frame);
  expect(figures.map(({ description }) => description)).toEqual([
    'Predicted f',
    'Reference f',
    'Predicted − reference',
  ]);
  expect(figureRows(figures[0])[4]).toEqual([0, 1, 4]);
  expect(figures[2].image).toMatchObject({ limits: [-2, 2], scale: 'diverging' });
});

it('draws a stretched, falling axis at its own coordinates', () => {
  const up = { name: 'lat', count: 3, first: 11, last: 0, coordinates: Float64Array.of(11, 8, 0) };
  const figuresOn = (axes, predicted) =>
    fieldFigures(
      { fields: ['f'], grids: [{ axes, slicedAxes: [] }], times: [0], canSolve: false },
      { field: 0, predicted: Float32Array.from(predicted), limits: [1, 3] },
    );
  const [{ image }] = figuresOn([up, { name: 'x', count: 2, first: 0, last: 1 }], [1, 1, 2, 2, 3, 3]);
  expect(
    Array.from(image.values)
      .filter((_, k) => k % 2)
      .join(''),
  ).toBe('333332222211');
  expect(figuresOn([up], [1, 2, 3])[0]).toMatchObject({
    x: { min: 0, max: 11 },
    series: [{ x: [11, 8, 0] }],
  });
});

it('lays tables of different lengths side by side', () => {
  expect(sideBySide([[['a']], [['b'], [1]]])).toEqual([
    ['a', '', 'b'],
    ['', '', 1],
  ]);
});
