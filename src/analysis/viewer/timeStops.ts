import { valueAtIndex } from '../../numerics/resampling';
import { lastOf, linspace } from '../../numerics/vector';

/** Few snapshots get stops between them, up to about this many in all, so that time plays smoothly. */
const TIME_STOPS = 160;
/** How far the slider reaches past the last snapshot, as a fraction of the span. */
const SHOWN_LEAD = 0.5;

/** Where the time slider stops for a model with snapshots at these times. */
export function timeStops(times: Float64Array, canForecast: boolean): Float64Array {
  const parts = Math.max(Math.floor(TIME_STOPS / times.length), 1);
  const inSpan = Float64Array.from({ length: parts * (times.length - 1) + 1 }, (_, n) =>
    valueAtIndex(times, n / parts),
  );
  const [end, span] = [lastOf(times), lastOf(times) - times[0]];
  const later = linspace(
    end,
    end + SHOWN_LEAD * span,
    canForecast ? Math.ceil(SHOWN_LEAD * inSpan.length) : 1,
  );
  return Float64Array.from([...inSpan, ...later.subarray(1)]);
}
