import { describe, expect, it } from 'vitest';
import { lossFigure } from '../../webview/cards/curveFigures';
import { availableQuantities, mapFigure, mapLayer } from '../../webview/cards/mapFigure';
import { fineStops } from '../../webview/cards/parameterAxes';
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

  it("marks all of a round's picks, and measured points from any slice", () => {
    const ranges = { p: unit(2), q: unit(2), r: unit(2) };
    const record = { samples: [0, 1, 2, 3].map((k) => ({ parameters: { p: k / 3, q: 0, r: 0 } })) };
    const rounds = [1, 3].map((samples) => ({ samples, candidates: [], indicators: [] }));
    const solves = [{ parameters: { p: 1, q: 1, r: 1 }, error: 0.5, place: 'unseen' }];
    const scattered = [{ parameters: { p: 0, q: 0, r: 0 }, error: 0.25 }];
    const view: any = { ranges, record, rounds, scattered, solves, measurements: solves };
    expect([0, 1].map((round) => mapLayer(view, 'indicator', round).picks.length)).toEqual([2, 1]);
    const { image, badges } = mapFigure(ranges, mapLayer(view, 'measured', 0), { p: 0, q: 0, r: 0 }, [
      'p',
      'q',
    ]);
    expect([image.values[0], image.values[3]]).toEqual([25, 50]);
    expect(badges.at(-1)).toMatchObject({ shape: 'diamond', x: 1, y: 1, emphasis: 'normal' });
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
    expect(layer.picks).toEqual([{ p: 1, q: 1 }]);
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

it('opens on the error, and on the indicator only while there is none', () => {
  const first = (view) => availableQuantities({ scattered: [], measurements: [], solves: [], ...view })[0];
  expect(
    [{}, { estimates: [], scattered: [{ parameters: {} }] }, { estimates: [], measured: {} }].map(first),
  ).toEqual(['indicator', 'estimated', 'measured']);
});

it('offers the measured error once, where a grid and single solves have it', () => {
  const view: any = { measured: {}, scattered: [], measurements: [], solves: [{ parameters: {} }] };
  expect(availableQuantities(view)).toEqual(['measured', 'baseline', 'indicator']);
});

it('takes a parameter as logarithmic if the config or its samples say so, and then slides by ratio', () => {
  const span = { min: 1, max: 16, points: 21 };
  const middleStop = (changes, samples) => fineStops({ ...span, ...changes }, samples)[50];
  expect(middleStop({}, [1, 2, 4, 8, 16])).toBe(4);
  expect(middleStop({}, [1, 6, 11, 16])).toBe(8.5);
  expect(middleStop({ scale: 'log' }, [1, 6, 11, 16])).toBe(4);
  expect(middleStop({ scale: 'linear' }, [1, 2, 4, 8, 16])).toBe(8.5);
});

it('lays tables of different lengths side by side', () => {
  expect(sideBySide([[['a']], [['b'], [1]]])).toEqual([
    ['a', '', 'b'],
    ['', '', 1],
  ]);
});
