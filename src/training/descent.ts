import { annealedRate, initAdam, updateAdam } from './adam';
import { DivergenceError } from './monitor';
import { differentiate, type Objective } from './objective';

export interface Schedule {
  epochs: number;
  learningRate: number;
  annealing: boolean;
}

/** Called after each step with the loss terms that the step started from. */
export type AfterStep = (epoch: number, losses: Record<string, number>) => void | Promise<void>;

/** Minimises the objective with Adam, changing its parameters in place, and then frees it. */
export async function descend(
  objective: Objective,
  { epochs, learningRate, annealing }: Schedule,
  afterStep: AfterStep,
): Promise<void> {
  try {
    const adam = initAdam(objective.parameters);
    for (let epoch = 0; epoch < epochs; epoch++) {
      const { terms, total, gradients } = differentiate(objective);
      if (!Number.isFinite(total))
        throw new DivergenceError(`the loss became ${total} at epoch ${epoch + 1}`);
      updateAdam(
        adam,
        objective.parameters,
        gradients,
        annealing ? annealedRate(learningRate, epoch, epochs) : learningRate,
      );
      await afterStep(epoch, terms);
    }
  } finally {
    objective.dispose();
  }
}
