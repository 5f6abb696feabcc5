/** Training blew up. It ends the run, unless it was only a trial of some settings. */
export class DivergenceError extends Error {
  constructor(
    symptom: string,
    advice: string = 'Try a lower training.learningRate, or smaller weights under loss.',
  ) {
    super(`Training diverged: ${symptom}. ${advice}`);
  }
}
