import { DivergenceError } from '../divergence';
import { annealedRate, initAdam, updateAdam, type DescentState } from './adam';
import { differentiate, type Objective } from './objective';

export interface Schedule {
  epochs: number;
  learningRate: number;
  annealing: boolean;
}

/** Called after each step with the loss terms that the step started from. */
export type AfterStep = (state: DescentState, losses: Record<string, number>) => void | Promise<void>;

/** Minimises the objective with Adam, changing its parameters in place, and then frees it. */
export async function descend(
  objective: Objective,
  { epochs, learningRate, annealing }: Schedule,
  afterStep: AfterStep,
  saved?: DescentState,
): Promise<void> {
  try {
    const { parameters } = objective;
    // Another version may have chosen another architecture for the same settings. Its steps are then of no use.
    const fits =
      String(saved?.parameters.map(({ data }) => data.length)) ===
      String(parameters.map(({ data }) => data.length));
    if (fits) saved?.parameters.forEach(({ data }, k) => parameters[k].data.set(data));
    const adam = saved && fits ? saved.adam : initAdam(parameters);
    for (let epoch = adam.steps; epoch < epochs; epoch++) {
      const { terms, total, gradients } = differentiate(objective);
      if (!Number.isFinite(total))
        throw new DivergenceError({ cause: 'loss', loss: total, epoch: epoch + 1 });
      updateAdam(
        adam,
        parameters,
        gradients,
        annealing ? annealedRate(learningRate, epoch, epochs) : learningRate,
      );
      await afterStep({ parameters, adam }, terms);
    }
  } finally {
    objective.dispose();
  }
}
