// A sweep, an optimum, a front and a calibration, with all that the dashboard draws of them.
import { range } from '../numerics/vector';
import type { Point } from '../parameters/ranges';
import type { Calibration } from './calibrate/calibrate';
import { namedReader, optimise, type CheckedOptimum, type Goal } from './optimise/optimise';
import type { ParetoFront } from './optimise/paretoFront';
import { outputAcross, planeThrough, type OutputAcross, type Plane } from './outputs/across';
import type { ModelWithOutputs } from './outputs/surrogate';
import { Pacer, partOf, type Work } from './search/pacer';
import type { Chance } from './sweep/chances';
import { sweep, sweepRows, type SweptOutput } from './sweep/sweep';

export interface SweepSettings {
  samples: number;
  /** As typed, by parameter. */
  distributions: Record<string, string>;
  limits: string[];
}

export interface SweepReport extends SweepSettings {
  chances: Chance[];
  /** Each is drawn through the middle of the ranges, on the plane of the two parameters that matter most to it. */
  outputs: (SweptOutput & OutputAcross)[];
  warnings: string[];
}

export interface OptimumReport extends CheckedOptimum {
  objective: string;
  sense: 'least' | 'greatest';
  /** Through the optimum. Each parameter is on one of them. */
  planes: Plane[];
  canCheck: boolean;
}

export interface CalibrationReport extends Calibration {
  point: Point;
  /** The names of the measured files. */
  files: string[];
}

export type FrontReport = ParetoFront;

export interface Reports {
  sweep: SweepReport;
  optimum: OptimumReport;
  front: FrontReport;
  calibration: CalibrationReport;
}

/** The share of the work that comes before the drawing. */
const MAIN_PART = 0.75;

export async function sweepReport(
  surrogate: ModelWithOutputs,
  settings: SweepSettings,
  work: Work = {},
): Promise<{ report: SweepReport; rows: (string | number)[][] }> {
  const swept = await sweep(surrogate, settings, partOf(work, 0, MAIN_PART));
  const [names, all] = [Object.keys(surrogate.model.ranges), Object.entries(swept.outputs)];
  const [outputs, share] = [Array<SweepReport['outputs'][number]>(), (1 - MAIN_PART) / all.length];
  for (const [k, [name, output]] of all.entries()) {
    const leading = names.toSorted((a, b) => output.total[b] - output.total[a]).slice(0, 2);
    const axes = names.filter((one) => leading.includes(one));
    const part = partOf(work, MAIN_PART + k * share, MAIN_PART + (k + 1) * share);
    outputs.push({ ...output, ...(await outputAcross(surrogate, name, { axes }, part)) });
  }
  const { chances, warnings } = swept;
  return { report: { ...settings, outputs, chances, warnings }, rows: sweepRows(swept) };
}

export async function optimumReport(
  surrogate: ModelWithOutputs,
  goal: Goal,
  work: Work = {},
): Promise<Omit<OptimumReport, 'canCheck'>> {
  const optimum = await optimise(surrogate, goal, partOf(work, 0, MAIN_PART));
  const [objective, parameters] = [goal.minimise ?? goal.maximise ?? '', Object.keys(optimum.parameters)];
  const names = [objective, ...optimum.limits.map(({ name }) => name)];
  const [read, pacer] = [namedReader(surrogate, names), new Pacer(partOf(work, MAIN_PART, 1))];
  const [planes, count] = [[optimum.plane], Math.ceil(parameters.length / 2)];
  for (const k of range(count).slice(1)) {
    // With an odd number of parameters, the last plane shares one with the plane before it.
    const axes = parameters.slice(0, 2 * k + 2).slice(-2);
    pacer.begin('mapping', k / (count - 1));
    planes.push(await planeThrough(surrogate, { through: optimum.parameters, axes }, names, read, pacer));
  }
  return { ...optimum, objective, sense: goal.minimise === undefined ? 'greatest' : 'least', planes };
}
