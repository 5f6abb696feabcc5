import type { Measure } from '../data/errorMeasures';

/** What each measure means, for a tooltip. */
export const MEASURE_MEANINGS: Record<Measure, string> = {
  relative:
    "Relative error: the largest, over time, of the miss's norm over the snapshot's norm. It is the paper's measure.",
  scaled:
    "Scaled error: a field's largest miss, divided by its largest change, or by its size if that is less. A steady field's change is its departure from its own mean. The worst field counts.",
};

export const WEIGHTED_NORM = 'Errors count each value by the size of its cell.';
