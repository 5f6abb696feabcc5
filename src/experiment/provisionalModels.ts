import { unlessBusy } from '../formats/busyFiles';
import { writtenChoices } from '../messages/choices';
import { modelledFields } from '../messages/modelNames';
import { candidatePoints } from '../parameters/candidates';
import { baselineOf, estimatedFigures, storeModel, type FittedRound } from './storeModel';

/** Storing provisional models may take at most one part in this many of a run's time. */
const COST_RATIO = 15;

/** Stores the best model so far, so that it can be used while training goes on, and after a stop. */
export class ProvisionalModels {
  private nextMs = 0;

  /** `prepare` is not called if the last model was stored too recently. */
  async offer(prepare: () => FittedRound | Promise<FittedRound>): Promise<void> {
    const started = performance.now();
    if (started < this.nextMs) return;
    const round = await prepare();
    const { config, reporter, scorer, dataset, result } = round;
    const candidates = candidatePoints(config.parameters);
    const estimates = scorer.withoutResiduals([...candidates, ...config.probes]);
    const baseline = await baselineOf(round);
    unlessBusy(() => {
      storeModel(round, { ...scorer.model, isProvisional: true }, baseline, estimates);
      reporter.update({
        ...estimatedFigures(scorer.model, estimates.slice(0, candidates.length), config),
        provisional: {
          samples: dataset.points.length,
          version: (reporter.record.provisional?.version ?? 0) + 1,
        },
        choices: writtenChoices(result.choices, modelledFields(scorer.model)),
        findings: undefined,
        diagnosis: undefined,
      });
      reporter.modelIsUsable();
    });
    const now = performance.now();
    this.nextMs = now + COST_RATIO * (now - started);
  }
}
