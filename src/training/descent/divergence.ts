/** What a `DivergenceError` says, as plain data that can leave a thread. */
export interface Divergence {
  symptom: string;
  advice?: string;
}

/** Training blew up. It ends the run, unless it was only a trial of some settings. */
export class DivergenceError extends Error {
  constructor(
    readonly symptom: string,
    readonly advice: string = 'Try a lower training.learningRate, or smaller weights under loss.',
  ) {
    super(`Training diverged: ${symptom}. ${advice}`);
  }
}

/** Any other error is thrown again. */
export function divergenceOf(error: unknown): Divergence {
  if (!(error instanceof DivergenceError)) throw error;
  return { symptom: error.symptom, advice: error.advice };
}

export function throwDivergence({ symptom, advice }: Divergence): never {
  throw new DivergenceError(symptom, advice);
}
