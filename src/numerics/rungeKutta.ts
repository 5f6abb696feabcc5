/** Writes dy/dt at `state` into `rate`. */
export type RateFunction = (state: Float64Array, rate: Float64Array) => void;

/** Advances `state` in place by one step of length `dt`. */
export type Stepper = (state: Float64Array, dt: number) => void;

/** The classical fourth-order Runge-Kutta method for an autonomous system. A step allocates nothing. */
export function rungeKutta4(size: number, rateOf: RateFunction): Stepper {
  const rate = new Float64Array(size);
  const trial = new Float64Array(size);
  const total = new Float64Array(size);
  const accumulate = (state: Float64Array, weight: number, advance: number): void => {
    for (let i = 0; i < size; i++) {
      total[i] += weight * rate[i];
      trial[i] = state[i] + advance * rate[i];
    }
  };
  return (state, dt) => {
    total.fill(0);
    rateOf(state, rate);
    accumulate(state, 1, dt / 2);
    rateOf(trial, rate);
    accumulate(state, 2, dt / 2);
    rateOf(trial, rate);
    accumulate(state, 2, dt);
    rateOf(trial, rate);
    for (let i = 0; i < size; i++) state[i] += (dt / 6) * (total[i] + rate[i]);
  };
}
