import { observe } from '../../src/data/observation';
import { gridPoints } from '../../src/parameters/lattices';
import { createBuiltIn } from '../../src/problems/builtIn/createBuiltIn';
import { withNoise } from '../../src/problems/noise';
import { buildDataset } from '../../src/space/dataset';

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
    { ranges: config.parameters, hasInitialStates: !config.refinements.noiseEstimate },
    config.refinements,
  );
}
