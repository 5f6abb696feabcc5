import { readCasesTable, userPath } from '../config/casesTable';
import { usualPoints } from '../config/completeConfig';
import type { Config } from '../config/schema';
import { transpose, fromRows, rowsOf } from '../numerics/matrix';
import { caseKey, shapeModesOf, shapeName } from '../problems/files/shapeModes';

/** A study of shapes with no parameters gets the shapes' modes as its parameters. Any other config stays as it is. */
export async function withShapeParameters(config: Config, folder: string): Promise<Config> {
  const { problem, parameters } = config;
  if (problem.type !== 'data' || problem.inputs || Object.keys(parameters).length > 0) return config;
  const shapes = await shapeModesOf(problem, folder);
  if (!shapes) return config;
  const training = readCasesTable(userPath(folder, problem.cases), undefined, {}, true).cases.filter(
    ({ split }) => split === 'train',
  );
  const modes = rowsOf(
    transpose(fromRows(training.map(({ file }) => shapes[caseKey(folder, file)]).filter(Boolean))),
  );
  const ranges = modes.map((values, k): [string, Config['parameters'][string]] => [
    shapeName(k),
    { min: Math.min(...values), max: Math.max(...values), points: usualPoints(modes.length) },
  ]);
  return { ...config, problem: { ...problem, shapes }, parameters: Object.fromEntries(ranges) };
}
