// The tables and sentences of a sweep, an optimum and a calibration. A table's first row is its header.
import type { CalibrationReport, OptimumReport, SweepReport } from '../../src/protocol/dashboardMessages';
import {
  formatLimit,
  formatNumber,
  formatPercent,
  formatPoint,
  formatValue,
  withRange,
} from '../../src/protocol/shared';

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
  const under = limits.length > 0 ? ` with ${limits.map(formatLimit).join(' and ')}` : '';
  return [
    `The ${sense} ${objective}${under.replaceAll('<=', '≤').replaceAll('>=', '≥')} is at `,
    formatPoint(parameters),
  ];
}

/** The outputs that are numbers, with the solver's once it has checked them. */
export function optimumTable({ outputs, outputRanges, solved }: OptimumReport): string[][] {
  const rows = Object.entries(outputs).flatMap(([name, value]) => {
    if (typeof value !== 'number') return [];
    const [low, high] = [Number(outputRanges[name].low), Number(outputRanges[name].high)];
    const checked =
      solved && (Object.hasOwn(solved, name) ? withRange(Number(solved[name]), low, high)[0] : '');
    return [[name, ...withRange(value, low, high), ...(checked === undefined ? [] : [checked])]];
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
