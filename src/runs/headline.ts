import type { Measure } from '../data/errorMeasures';
import type { Evaluation, Measurement, RunRecord } from './records';

/** A run's largest errors as its record has them, in the measure that leads. What users are told is its verdict, which counts later solves too. */
export interface Headline {
  measure: Measure;
  /** Never below the measured one. */
  estimated?: number;
  measured?: number;
}

export interface FieldError {
  name: string;
  error: number;
}

export function headlineOf(record: RunRecord): Headline {
  const { measure = 'relative' } = record;
  const [estimated, measured] =
    measure === 'scaled'
      ? [record.estimatedMaxScaledError, record.measuredMaxScaledError]
      : [record.estimatedMaxError, record.measuredMaxError];
  return {
    measure,
    measured,
    estimated: estimated === undefined ? undefined : Math.max(estimated, measured ?? 0),
  };
}

/** The largest error of each field, estimated or measured, where there are several. */
export function largestByField(
  { estimatedByField = [] }: RunRecord,
  measured: FieldError[] = [],
): FieldError[] {
  return estimatedByField.map(({ name, error }) => ({
    name,
    error: Math.max(error, measured.find((one) => one.name === name)?.error ?? 0),
  }));
}

/** A measurement with its figures in a given measure under the plain keys. */
export function inMeasure(measure: Measure, measurement: Measurement): Measurement {
  const { scaledError = NaN, baselineScaledError = NaN, ...plain } = measurement;
  return measure === 'scaled' ? { ...plain, error: scaledError, baselineError: baselineScaledError } : plain;
}

/** The largest error of each field, where there are several. The scaled error takes a vector's components together. */
export function errorsByField(measure: Measure, { variables, fields }: Evaluation): FieldError[] | undefined {
  return measure === 'scaled'
    ? variables?.map(({ name, maxScaledError }) => ({ name, error: maxScaledError }))
    : fields?.map(({ name, maxError }) => ({ name, error: maxError }));
}
