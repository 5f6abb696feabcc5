// The studies trained with equal weights and with weights by cell size, each measured in both norms.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { loadConfig } from '../src/config/loadConfig';
import { valueWeights } from '../src/data/valueWeights';
import { maximum } from '../src/numerics/vector';
import { openProblem } from '../src/problems/createProblem';
import { createPredictor } from '../src/rom/predict';
import { readModel } from '../src/runs/storedModels';
import { measureError } from '../src/validate/measuredError';
import { trainCases } from './harness';
import { studyCases } from './studies';

const WEIGHTINGS = ['equal', 'cell size'];

export interface WeightingResult {
  study: string;
  /** The largest weight of a value over the smallest. */
  grading: number;
  /** [trained with, measured in], in the order of `WEIGHTINGS`: the largest scaled error of a test case. */
  errors: number[][];
}

export async function measureWeighting(): Promise<WeightingResult[]> {
  const results: WeightingResult[] = [];
  for (const { label: study, config } of studyCases()) {
    if (!existsSync(join(dirname(config), 'mesh.npz'))) continue;
    const cases = WEIGHTINGS.map((weighting) => ({
      label: `${study}, ${weighting}`,
      config,
      settings: ['problem.mesh=mesh.npz', `problem.weighting=${weighting}`],
    }));
    const problem = openProblem(loadConfig(config, cases[1].settings), { folder: dirname(config) });
    const truths = await Promise.all(
      (problem.cases?.test ?? []).map(async (point) => ({ point, truth: await problem.solve(point) })),
    );
    const weights = Array.from(valueWeights(truths[0].truth.layout) ?? []);
    const grading = maximum(weights) * maximum(weights.map((weight) => 1 / weight));
    // On an even mesh the two are the same.
    if (!(grading > 4)) continue;
    const errors = (await trainCases('weighting', cases)).runs.map((run) => {
      const predict = createPredictor(readModel(run));
      return [false, true].map((isWeighted) =>
        maximum(
          truths.map(
            ({ point, truth }) =>
              measureError({ ...truth, layout: { ...truth.layout, isWeighted } }, predict(point)).scaled,
          ),
        ),
      );
    });
    results.push({ study, grading, errors });
  }
  return results;
}
