import { gridPoints } from '../../src/config/parameterSpace';
import { createBuiltIn } from '../../src/problems/builtIn/createBuiltIn';
import { withNoise } from '../../src/problems/noise';
import { buildDataset } from '../../src/preprocess/dataset';
import { observe } from '../../src/preprocess/observation';

export function datasetOf(config, samples, problem: any = createBuiltIn(config.problem)) {
  const observations = gridPoints(config.parameters, samples).map((point) =>
    observe(
      point,
      withNoise(problem.solve(point), config.noise.level, config.seed, point),
      config.refinements,
    ),
  );
  return buildDataset(
    observations,
    { ranges: config.parameters, hasInitialStates: true },
    config.refinements,
  );
}
