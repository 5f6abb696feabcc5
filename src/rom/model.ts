import { odeOf, type Surrogate } from '../models/kinds';
import type { Frame } from '../space/dataset';
import type { Estimated } from '../validate/errorModel';
import type { ForecastCheck } from '../validate/forecastCheck';

/** A trained reduced-order model: a space, a surrogate in it, and what is known of its errors. It is plain data. */
export interface Model extends Frame, Estimated {
  surrogate: Surrogate;
  forecast?: ForecastCheck;
  /** Whether training went on after it was stored. */
  isProvisional?: boolean;
}

/** Whether it can start from any state, and go on past its last snapshot. */
export function hasOde({ surrogate }: Model): boolean {
  return !!odeOf(surrogate);
}

/** The number of values in a state. */
export function valueCount({ space }: Frame): number {
  return space.basis.mean.length;
}
