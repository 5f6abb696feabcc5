import type { Config } from '../../config/schema';
import { mainEpochs } from '../../models/wglasdi/mainTraining';
import { sum } from '../../numerics/vector';
import { batchSize } from '../../sampling/greedy';
import { fitSettingsOf } from '../settings';

/** An Adam step has a fixed cost, about that of this many samples. */
const STEP_OVERHEAD = 4;
/** Rebuilding the basis and scoring take about as long as this many steps a round. */
const ROUND_OVERHEAD = 50;
/** And a search without networks as this many: a rough one, and the last. */
const LINEAR_SEARCH_STEPS = [160, 650];
/**
 * The shares of the progress bar before the first fit and after the last. They are nominal: neither time is
 * known ahead.
 */
const SOLVING_SHARE = 0.05;
const ESTIMATING_SHARE = 0.05;

/** Turns a place in the work into the fraction of the whole run that is done. */
export class Schedule {
  /** The samples that each round fits. */
  private readonly sizes: number[];
  private readonly costs: number[];

  constructor(config: Config, initialSamples: number) {
    const budget = config.sampling.samples;
    this.sizes = [initialSamples];
    for (let size = initialSamples; size < budget;) {
      size = Math.min(size + batchSize(config, Math.max(size, 1)), budget);
      this.sizes.push(size);
    }
    this.costs = this.sizes.map((size) => {
      const [isLast, { methods, networks }] = [size >= budget, fitSettingsOf(config)];
      const epochs =
        methods[0] === 'networks' ? mainEpochs(networks, { isLast }) : LINEAR_SEARCH_STEPS[Number(isLast)];
      return (epochs + ROUND_OVERHEAD) * (size + STEP_OVERHEAD);
    });
  }

  solving(part: number): number {
    return SOLVING_SHARE * part;
  }

  fitting(samples: number, isLast: boolean, part: number): number {
    const round = isLast
      ? this.costs.length - 1
      : Math.max(
          this.sizes.findLastIndex((size) => size <= samples),
          0,
        );
    const done = sum(this.costs.slice(0, round)) + part * this.costs[round];
    return SOLVING_SHARE + ((1 - SOLVING_SHARE - ESTIMATING_SHARE) * done) / sum(this.costs);
  }

  estimating(part: number): number {
    return 1 - ESTIMATING_SHARE * (1 - part);
  }
}
