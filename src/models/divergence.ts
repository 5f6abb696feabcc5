/** What blew up, as plain data that can leave a thread. */
export type Divergence =
  | { cause: 'loss'; loss: number; epoch: number }
  /** `size` is its RMS over that of the data. */
  | { cause: 'reconstruction'; size: number }
  | { cause: 'ode' }
  | { cause: 'noDrivenFit' };

/** Training blew up. It ends the run, unless it was only a trial of some settings. */
export class DivergenceError extends Error {
  constructor(readonly divergence: Divergence) {
    super(divergence.cause);
  }
}

/** Any other error is thrown again. */
export function divergenceOf(error: unknown): Divergence {
  if (!(error instanceof DivergenceError)) throw error;
  return error.divergence;
}
