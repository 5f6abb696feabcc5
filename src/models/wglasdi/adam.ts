import type { Matrix } from '../../numerics/matrix';
import { wholePower } from '../../numerics/wholePower';

// Adam (Kingma and Ba, 2015). Its second decay is usually 0.999, whose memory of 1000 steps is longer than a trial here.
// Its ε is usually 1e-8, which would damp the small gradients of a start that is already accurate.
const FIRST_DECAY = 0.9;
const SECOND_DECAY = 0.99;
const EPSILON = 1e-10;

/** Adam's running means of each gradient and of its square. */
export interface AdamState {
  steps: number;
  first: Float64Array[];
  second: Float64Array[];
}

/** Where a descent stands: enough to go on with it in another process. */
export interface DescentState {
  parameters: Matrix[];
  adam: AdamState;
}

export function initAdam(parameters: readonly Matrix[]): AdamState {
  const blank = (): Float64Array[] => parameters.map(({ data }) => new Float64Array(data.length));
  return { steps: 0, first: blank(), second: blank() };
}

/** One step, which changes the parameters and the state in place. */
export function updateAdam(
  state: AdamState,
  parameters: readonly Matrix[],
  gradients: readonly Float32Array[],
  rate: number,
): void {
  state.steps++;
  const firstScale = rate / (1 - wholePower(FIRST_DECAY, state.steps));
  const secondScale = 1 / (1 - wholePower(SECOND_DECAY, state.steps));
  parameters.forEach(({ data }, k) => {
    const [first, second, gradient] = [state.first[k], state.second[k], gradients[k]];
    for (let i = 0; i < data.length; i++) {
      first[i] += (1 - FIRST_DECAY) * (gradient[i] - first[i]);
      second[i] += (1 - SECOND_DECAY) * (gradient[i] * gradient[i] - second[i]);
      data[i] -= (firstScale * first[i]) / (Math.sqrt(secondScale * second[i]) + EPSILON);
    }
  });
}

/**
 * The learning rate at an epoch; the paper has no such schedule. It rises linearly over 50 steps, or a fifth of
 * a short training, which protects a good start while Adam's means settle. It falls along half a cosine to 1 %
 * of the peak.
 */
export function annealedRate(peak: number, epoch: number, epochs: number): number {
  const warmUp = Math.min(1, (epoch + 1) / Math.min(50, 0.2 * epochs));
  return peak * warmUp * (0.01 + 0.495 * (1 + Math.cos((Math.PI * epoch) / epochs)));
}
