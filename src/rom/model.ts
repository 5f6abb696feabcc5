import type { Measure } from '../data/errorMeasures';
import type { DrivenOde } from '../models/driven/drivenOde';
import { odeOf, type Surrogate } from '../models/kinds';
import type { Frame } from '../space/dataset';
import type { Estimated } from '../validate/errorModel';
import type { ForecastCheck } from '../validate/forecastCheck';
import type { HistoryErrors } from './historyErrors';

/** A trained reduced-order model: a space, a surrogate in it, and what is known of its errors. It is plain data. */
export interface Model extends Frame, Estimated {
  surrogate: Surrogate;
  forecast?: ForecastCheck;
  /** A model of each reported result that this one's state does not hold. */
  results?: Record<string, Model>;
  /** A driven model has these in place of `errors`. */
  historyErrors?: HistoryErrors;
  /** Whether a driven model is under a history that it was given, and not its first case's. */
  isUnderHistory?: boolean;
  /** Whether training went on after it was stored. */
  isProvisional?: boolean;
}

export type DrivenModel = Model & { surrogate: DrivenOde };

export function isDriven(model: Model): model is DrivenModel {
  return model.surrogate.kind === 'driven';
}

export function takesStart(model: Model): boolean {
  return hasOde(model) || isDriven(model);
}

/** The measure that its errors are reported in. */
export function leadingOf(model: Model): Measure {
  return isDriven(model) ? 'scaled' : (model.errors?.leading ?? 'relative');
}

/** Whether it can start from any state, and go on past its last snapshot. */
export function hasOde({ surrogate }: Model): boolean {
  return !!odeOf(surrogate);
}

/** The number of values in a state. */
export function valueCount({ space }: Frame): number {
  return space.basis.mean.length;
}
