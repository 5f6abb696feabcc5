// Results as the snapshots of a case, so that the core models them as it does any field.
import { atUserPath, InputError } from '../../config/inputError';
import { quoteAll } from '../../config/suggestion';
import { timesComplaint, valueAt, type Trajectory } from '../../data/trajectory';
import { BrokenCase } from '../../formats/formatError';
import { fromRows } from '../../numerics/matrix';
import { lastOf, maximum, minimumBy, spreadIndices } from '../../numerics/vector';
import type { CaseResult } from './caseResults';

/** A solver reports at every step, which is far more often than a curve needs. */
const MOST_TIMES = 2000;

/** The finest curve's times, over the span that all cover. */
function sharedTimes(curves: CaseResult[]): number[] {
  const all = curves.map(({ times = [0] }) => times);
  const [start, end] = [maximum(all.map(([first]) => first)), Math.min(...all.map((own) => lastOf(own)))];
  const times = minimumBy(all, ({ length }) => -length).filter((time) => time >= start && time <= end);
  const complaint = timesComplaint(times);
  if (complaint)
    atUserPath(curves[0].file, () => {
      throw new BrokenCase(
        'tooShort',
        `${complaint} For a number in place of a curve, give the result a "time".`,
      );
    });
  const stride = Math.ceil(times.length / MOST_TIMES);
  return spreadIndices(0, times.length - 1, Math.ceil(times.length / stride)).map((n) => times[n]);
}

/** The named results, which are all numbers or all curves, each as a variable with one value. Throws the first one's fault. */
export function trajectoryOfResults(
  found: Map<string, CaseResult | InputError>,
  names: string[],
  areCurves: boolean,
): Trajectory {
  const results = names.map((name) => {
    const one = found.get(name) as CaseResult | InputError;
    if (one instanceof InputError) throw one;
    return one;
  });
  const times = areCurves ? sharedTimes(results) : [0];
  const spans = results.flatMap(({ span }) => (span ? [span] : []));
  return {
    ...fromRows(
      times.map((time) => results.map((one) => (areCurves ? valueAt(one, time) : lastOf(one.values)))),
    ),
    times: Float64Array.from(times),
    layout: {
      fields: names,
      axes: [{ name: 'index', count: 1, first: 0, last: 0 }],
      fileShape: [names.length],
      variables: names.map((name, k) => ({
        name,
        shape: [],
        isResult: true,
        ...(results[k].units && { units: results[k].units }),
      })),
    },
    origin: {
      file: results[0].file,
      reading: `the reported ${quoteAll(names)}${areCurves ? ` at ${times.length} times` : ''}`,
      notes: results.flatMap(({ note }) => note ?? []),
      ...(spans.length > 0 && { span: minimumBy(spans, ([, end]) => end) }),
    },
  };
}
