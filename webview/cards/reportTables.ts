// The tables and sentences of a sweep, an optimum and a calibration. A table's first row is its header.
import type {
  CalibrationReport,
  FrontReport,
  OptimumReport,
  SweepReport,
} from '../../src/protocol/dashboardMessages';
import {
  formatLimit,
  formatNumber,
  formatPercent,
  formatPoint,
  formatValue,
  plural,
  withRange,
} from '../../src/protocol/shared';

export const withSigns = (text: string): string => text.replaceAll('<=', '≤').replaceAll('>=', '≥');

const underLimits = (limits: OptimumReport['limits']): string =>
  limits.length > 0 ? ` with ${withSigns(limits.map(formatLimit).join(' and '))}` : '';

/** A threshold that is never reached has an infinite time, and a sensor outside the shape has no value. */
export function valueAndRange(value: number, low: number, high: number): [value: string, range: string] {
  if (Number.isNaN(value)) return ['no value', ''];
  return value === Infinity ? ['never', ''] : withRange(value, low, high);
}

export function describeSweep({ samples, distributions, outputs }: SweepReport): string {
  const given = Object.entries(distributions).map(([name, text]) => `${name} = ${text}`);
  if (given.length === 0) return `Over ${plural(samples, 'point')}, spread evenly over the ranges:`;
  const rest =
    given.length < Object.keys(outputs[0].total).length ? ', and the rest even over their ranges' : '';
  return `Over ${plural(samples, 'point')}, with ${given.join(', ')}${rest}:`;
}

/** It leads up to the point of the compromise. */
export function describeFront({ objectives, limits, front }: FrontReport): string {
  const goals = `${objectives.map(({ name, sense }) => `the ${sense} ${name}`).join(' and ')}${underLimits(limits)}`;
  return front.length > 1
    ? `Between ${goals}, the best compromise is at `
    : `There is no trade-off: ${goals} are both at `;
}

/** The two goals, and then the other parameters. */
export function frontTable({ objectives, front, knee }: FrontReport): string[][] {
  const goals = objectives.map(({ name }) => name);
  const others = Object.keys(front[0].parameters).filter((name) => !goals.includes(name));
  return [
    ['', ...goals, ...others],
    ...front.map(({ parameters, values }, k) => [
      k === knee ? '★' : '',
      ...[...values, ...others.map((name) => parameters[name])].map((value) => formatValue(value, 4)),
    ]),
  ];
}

export function sweepTable({ outputs }: SweepReport): string[][] {
  return [
    ['output', 'mean', 'deviation', '5 % to 95 %', "model's error"],
    ...outputs.map(({ output, mean, deviation, low, high, error }) => {
      const [middle, span] = withRange(mean, low, high);
      return [output, middle, formatNumber(deviation), span, `± ${formatNumber(error, 2)}`];
    }),
  ];
}

export function describeOptimum({
  sense,
  objective,
  limits,
  parameters,
}: OptimumReport): [goal: string, place: string] {
  return [`The ${sense} ${objective}${underLimits(limits)} is at `, formatPoint(parameters)];
}

/** The outputs that are numbers, with the solver's once it has checked them. */
export function optimumTable({ outputs, outputRanges, solved }: OptimumReport): string[][] {
  const rows = Object.entries(outputs).flatMap(([name, value]) => {
    if (typeof value !== 'number') return [];
    const [low, high] = [Number(outputRanges[name].low), Number(outputRanges[name].high)];
    const checked =
      solved && (Object.hasOwn(solved, name) ? valueAndRange(Number(solved[name]), low, high)[0] : '');
    return [[name, ...valueAndRange(value, low, high), ...(checked === undefined ? [] : [checked])]];
  });
  return [['output', 'value', '90 % range', ...(solved ? ['solver'] : [])], ...rows];
}

export function calibrationTable({ parameters }: CalibrationReport): string[][] {
  return [
    ['parameter', 'value', '90 % range'],
    ...Object.entries(parameters).map(([name, { value, low, high, plausible }]) =>
      plausible
        ? [name, String(value), plausible.join(' or ')]
        : [name, ...withRange(Number(value), Number(low), Number(high))],
    ),
  ];
}

/** The measurements that are single numbers. */
export function numberFitTable({ fits }: CalibrationReport): string[][] {
  return [
    ['output', 'measured', 'fit'],
    ...fits
      .filter(({ kind }) => kind === 'number')
      .map(({ name, measured, fitted }) => [
        name,
        measured.values.map((value) => formatValue(value)).join(', '),
        formatValue(fitted.values[0]),
      ]),
  ];
}

export function describeMisfit({ files, misfit, expectedMisfit }: CalibrationReport): string {
  const expected =
    expectedMisfit === undefined
      ? ''
      : ` Noise and the model's error account for ${formatPercent(expectedMisfit)}.`;
  return `The misfit to ${files.join(', ')} is ${formatPercent(misfit)}.${expected}`;
}
