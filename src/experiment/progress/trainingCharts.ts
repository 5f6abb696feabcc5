import { unlessBusy } from '../../formats/busyFiles';
import { odeOf, type Surrogate } from '../../models/kinds';
import type { EpochReport } from '../../models/progress';
import type { Design } from '../../parameters/ranges';
import type { RunFolder } from '../../runs/runFolder';
import type { Dataset } from '../../space/dataset';
import { sampleTrajectories } from './latentTrajectories';

/** Each refresh rewrites a file that the dashboard then reads, so they are at least this far apart. */
const TRAJECTORY_INTERVAL_MS = 1000;
/** Refreshing the trajectories may take at most one part in this many of the training time. */
const TRAJECTORY_COST_RATIO = 30;

/** Writes what the charts show while a run trains: the losses, and the latest latent trajectories. */
export class TrainingCharts {
  private nextTrajectoriesMs = 0;

  /** `epoch` counts the charted Adam steps so far. */
  constructor(
    private readonly run: RunFolder,
    public epoch: number,
  ) {
    run.dropLossesAfter(epoch);
  }

  /** Whether the trajectories have waited long enough to be drawn again. */
  get isDue(): boolean {
    return performance.now() >= this.nextTrajectoriesMs;
  }

  onEpoch({ isCharted, losses, model }: EpochReport, dataset: Dataset): void {
    if (this.isDue) {
      const { ode, design } = model();
      this.onFitted(ode, dataset, design);
    }
    if (!isCharted) return;
    this.epoch++;
    // Every fifth epoch at first, and ever fewer, so that a very long run still has only a few thousand records.
    const stride = 5 * 2 ** Math.floor(Math.log2(Math.max(this.epoch / 2000, 1)));
    if (this.epoch < 5 || this.epoch % stride === 0)
      this.run.appendLoss({ epoch: this.epoch, samples: dataset.points.length, terms: losses });
  }

  onFitted(surrogate: Surrogate, dataset: Dataset, design: Design = dataset.set): void {
    const ode = odeOf(surrogate);
    if (!ode) return;
    const started = performance.now();
    unlessBusy(() => this.run.write('latent', sampleTrajectories(surrogate, ode, design, dataset)));
    const now = performance.now();
    this.nextTrajectoriesMs = now + Math.max(TRAJECTORY_INTERVAL_MS, TRAJECTORY_COST_RATIO * (now - started));
  }
}
