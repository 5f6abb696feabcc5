import type {
  ComparisonView,
  LossRecord,
  PointDetails,
  RunView,
  LatentCurves,
} from '../../src/protocol/dashboardMessages';
import { maximum } from '../../src/protocol/shared';
import { finiteLimits, type Axis, type Figure, type Series } from '../plot/figure';

// The line charts, as pure functions of the records.

const LOSS_NAMES: Record<string, string | undefined> = {
  latent: 'latent derivative',
  decoded: 'decoded derivative',
  coefficients: 'coefficient penalty',
};

const spanning = (title: string, values: ArrayLike<number>): Axis => ({
  title,
  min: values[0],
  max: values[values.length - 1],
});
/** Zero has no place on a log axis. */
const positive = (value: number): number => (value > 0 ? value : NaN);

export function lossFigure(losses: LossRecord[]): Figure {
  const epochs = losses.map(({ epoch }) => epoch);
  const series = Object.keys(losses[0].terms).map((term, colour): Series => ({
    label: LOSS_NAMES[term] ?? term,
    x: epochs,
    y: losses.map(({ terms }) => positive(terms[term])),
    colour,
    style: 'line',
  }));
  return {
    description: `Loss terms over ${epochs.at(-1)} epochs`,
    x: { title: 'Epoch', min: 0, max: epochs.at(-1), wholeNumbers: true },
    y: { title: 'Weighted loss', isLog: true },
    series: series.filter(({ y }) => Array.from(y).some(Number.isFinite)),
    marks: losses
      .filter((record, k) => (losses[k + 1]?.samples ?? 0) > record.samples)
      .map(({ epoch }) => epoch),
  };
}

function roundSeries(label: string, rounds: RunView['rounds'], colour: number): Series {
  return {
    label,
    x: rounds.map(({ samples }) => samples),
    y: rounds.map(({ indicators }) => maximum(indicators)),
    colour,
    style: 'markers',
  };
}

/** On a log axis once the values span a decade; a narrower one would have no round ticks. */
function roundsChart(description: string, series: Series[]): Figure {
  const [low, high] = finiteLimits(series.flatMap(({ y }) => Array.from(y)));
  const scale = high > 10 * low ? { isLog: true } : { min: 0 };
  return {
    description,
    x: { title: 'Samples trained on', wholeNumbers: true },
    y: { title: 'Largest indicator', ...scale },
    series,
  };
}

export function roundsFigure({ rounds, estimates, record }: RunView): Figure {
  const final = estimates
    ? [
        {
          ...rounds[0],
          samples: record.samples.length,
          indicators: estimates.map(({ indicator }) => indicator),
        },
      ]
    : [];
  return roundsChart('Largest indicator in each greedy round', [
    roundSeries('largest indicator', [...rounds, ...final], 0),
  ]);
}

export function residualFigure({ times, values }: NonNullable<PointDetails['residual']>): Figure {
  return {
    description: 'Residual over time at the selected point',
    x: spanning('Time', times),
    y: { title: '‖residual‖ / ‖state‖', min: 0 },
    series: [{ label: 'residual', x: times, y: values, colour: 0, style: 'line' }],
  };
}

export const LATENT_VIEWS = { values: 'z', rates: 'dz/dt', phase: 'Phase portrait' };

/** `shown` holds the latent variables to draw: for a phase portrait, two. */
export function latentFigure(
  times: number[],
  trajectories: LatentCurves,
  view: keyof typeof LATENT_VIEWS,
  shown: number[],
): Figure {
  const isRate = view === 'rates';
  const sources = [
    { name: 'encoder', style: 'wide', lines: isRate ? trajectories.encoderRate : trajectories.encoder },
    { name: 'DI', style: 'dashed', lines: isRate ? trajectories.identifiedRate : trajectories.identified },
  ] as const;
  const known = sources.flatMap(({ lines, ...source }) => (lines ? [{ ...source, lines }] : []));
  const description = `Latent trajectories, ${known.map(({ name }) => name).join(' against ')}, as ${LATENT_VIEWS[view]}`;
  if (view === 'phase') {
    const series = known.map(({ name, style, lines }): Series => ({
      label: name,
      x: lines[shown[0]],
      y: lines[shown[1]],
      colour: 0,
      style,
    }));
    return { description, x: { title: `z${shown[0] + 1}` }, y: { title: `z${shown[1] + 1}` }, series };
  }
  const curves = known.flatMap(({ name, style, lines }) =>
    shown
      .filter((j) => j < lines.length)
      .map((j, colour): Series => ({
        label: `z${j + 1} (${name})`,
        legend: `z${j + 1}`,
        x: times,
        y: lines[j],
        colour,
        style,
      })),
  );
  // Empty series, which only put the two line styles in the legend.
  const keys = known.map(({ name, style }): Series => ({ label: name, x: [], y: [], colour: 'text', style }));
  return {
    description,
    x: spanning('Time', times),
    y: { title: LATENT_VIEWS[view] },
    series: [...keys, ...curves],
  };
}

/** Errors, losses and greedy rounds of several runs, overlaid. A chart for which no run has data is left out. */
export function comparisonFigures({ measure, names, runs }: ComparisonView): Figure[] {
  const errors = runs.flatMap(({ errors }, k): Series[] => {
    if (!errors) return [];
    const y = errors.values.map((error) => 100 * error).sort((a, b) => a - b);
    const x = y.map((_, rank) => (100 * rank) / (y.length - 1));
    return [
      {
        label: `${names[k]} (${errors.kind})`,
        x,
        y,
        colour: k,
        style: errors.kind === 'measured' ? 'line' : 'dashed',
      },
    ];
  });
  const losses = runs.map(({ losses }, k): Series => {
    const totals = losses.map(({ terms }) => positive(Object.values(terms).reduce((a, b) => a + b)));
    return { label: names[k], x: losses.map(({ epoch }) => epoch), y: totals, colour: k, style: 'line' };
  });
  const figures: Figure[] = [
    {
      description: 'Errors of each run, sorted',
      x: { title: 'Candidates, best first (%)', min: 0, max: 100 },
      y: { title: `${measure === 'scaled' ? 'Scaled' : 'Relative'} error (%)`, min: 0 },
      series: errors,
    },
    {
      description: 'Total loss of each run',
      x: { title: 'Epoch', min: 0, wholeNumbers: true },
      y: { title: 'Total loss', isLog: true },
      series: losses,
    },
    roundsChart(
      'Largest indicator of each run, by round',
      runs.map(({ rounds }, k) => roundSeries(names[k], rounds, k)),
    ),
  ];
  return figures.filter(({ series }) => series?.some(({ x }) => x.length > 0));
}
