/** The two measures of error. assessment/errorMeasures.ts has their formulas. */
export type Measure = 'relative' | 'scaled';

/** What each means, for a tooltip. */
export const MEASURE_MEANINGS: Record<Measure, string> = {
  relative:
    "Relative error: the largest, over time, of the miss's norm over the snapshot's norm. It is the paper's measure.",
  scaled:
    "Scaled error: a field's largest miss over time, divided by its largest change, or by its size if that is less. The worst field counts. An offset such as 300 K hides nothing.",
};

export const WEIGHTED_NORM = 'Errors count each value by the size of its cell.';

/** An estimated error, and the range that should hold the true one nine times in ten. All are fractions. */
export interface ErrorRange {
  error: number;
  low: number;
  high: number;
}
