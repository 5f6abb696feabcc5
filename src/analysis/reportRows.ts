// An optimum and a calibration as rows of a spreadsheet, with a header.
import type { CalibrationReport, OptimumReport } from './reports';

type Rows = (string | number)[][];

/** The parameters, and the outputs that are numbers, with the solver's once it has checked them. */
export function optimumRows({ parameters, outputs, outputRanges, solved }: OptimumReport): Rows {
  const checked = (name?: string): Rows[number] =>
    solved ? [name !== undefined && Object.hasOwn(solved, name) ? Number(solved[name]) : ''] : [];
  return [
    ['kind', 'name', 'value', 'low', 'high', ...(solved ? ['solver'] : [])],
    ...Object.entries(parameters).map(([name, value]) => ['parameter', name, value, '', '', ...checked()]),
    ...Object.entries(outputs).flatMap(([name, value]) => {
      const { low, high } = outputRanges[name];
      return typeof value === 'number'
        ? [['output', name, value, Number(low), Number(high), ...checked(name)]]
        : [];
    }),
  ];
}

/** A category has no range, but may have other values that are plausible. */
export function calibrationRows({ parameters }: CalibrationReport): Rows {
  const hasCategories = Object.values(parameters).some(({ plausible }) => plausible);
  return [
    ['parameter', 'value', 'low', 'high', ...(hasCategories ? ['plausible'] : [])],
    ...Object.entries(parameters).map(([name, { value, low = '', high = '', plausible = [] }]) => [
      ...[name, value, low, high],
      ...(hasCategories ? [plausible.join(' or ')] : []),
    ]),
  ];
}
