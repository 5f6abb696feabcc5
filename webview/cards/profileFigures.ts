import type { RunView } from '../../src/protocol/dashboardMessages';
import { errorProfiles, placeOf } from '../../src/protocol/shared';
import { finiteLimits, type Figure } from '../plot/figure';
import { scatteredOf } from './mapFigure';
import { parameterAxis } from './parameterAxes';

/** For each parameter, the worst and the mean error over the others, with any scattered measurements. All share one scale. */
export function profileFigures(view: RunView): Figure[] {
  const profiles = [...errorProfiles(view)];
  const samples = view.record.samples.map(({ parameters }) => parameters);
  const inPercent = (errors: number[]): number[] => errors.map((error) => 100 * error);
  const scattered = scatteredOf(view);
  const measured = inPercent(scattered.map(({ error }) => error));
  const top =
    1.1 * finiteLimits([0, ...measured, ...profiles.flatMap(([, { worst }]) => inPercent(worst))])[1];
  return profiles.map(([name, { kind, values, categories, worst, mean }]) => ({
    description: `Worst and mean ${kind} error along ${name}`,
    x: parameterAxis(name, view.ranges[name], samples),
    y: { title: 'Error (%)', min: 0, max: top },
    hidesLegend: true,
    series: [
      { label: 'worst', x: values, y: inPercent(worst), colour: 1, style: categories ? 'points' : 'line' },
      { label: 'mean', x: values, y: inPercent(mean), colour: 0, style: categories ? 'points' : 'dashed' },
      {
        label: 'measured',
        x: scattered.map(({ parameters }) => placeOf(view.ranges[name], parameters[name])),
        y: measured,
        colour: 3,
        style: 'points',
      },
    ],
  }));
}
