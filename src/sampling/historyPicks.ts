// The solves of a problem with inputs: a point, and the name of a history.
import type { Config } from '../config/schema';
import { Random } from '../numerics/random';
import { range } from '../numerics/vector';
import { START, type Point } from '../parameters/ranges';
import { historyName } from '../problems/command/histories';
import { candidateAt } from './candidates';
import { spreadDesign } from './initialSamples';

/** Each fold then leaves out one. */
const FIRST_SOLVES = 4;
/** Histories are numbered from here on for each seed, and those that only measure a model from the second. */
const [PER_SEED, FIRST_TEST] = [1_000_000, 900_001];

/** Spread over the ranges, and to their ends. The histories are numbered from `first`. */
function designOf(config: Config, count: number, first: number): Point[] {
  const [dimensions, pointAt] = [Object.keys(config.parameters).length, candidateAt(config)];
  const design = spreadDesign(
    Math.max(count, 2),
    dimensions,
    new Random(config.seed, `histories from ${first}`),
  );
  return range(count).map((k) => ({
    ...pointAt(design[k]),
    [START]: historyName(PER_SEED * config.seed + first + k),
  }));
}

/** Half the budget, unless the user's own cases are as many. Without greedy sampling, all of it. */
export function firstHistories(config: Config, given: Point[] = []): Point[] {
  const { type, samples } = config.sampling;
  const count =
    type === 'grid'
      ? samples
      : Math.min(
          Math.max(FIRST_SOLVES, Math.ceil(samples / 2), Object.keys(config.parameters).length + 2),
          samples,
        );
  return [...given, ...designOf(config, Math.max(count - given.length, 0), 1)];
}

/** What a round chooses among, once so many solves have been tried. */
export function candidateHistories(config: Config, tried: number): Point[] {
  return designOf(config, 48, 100 * tried + 1);
}

/** No training picks these. */
export function testHistories(config: Config, count: number): Point[] {
  return designOf(config, count, FIRST_TEST);
}
