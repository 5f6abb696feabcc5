import { readCasesTable, userPath } from '../config/casesTable';
import { usualPoints } from '../config/completeConfig';
import type { Config } from '../config/schema';
import { withWholeSeries } from '../problems/files/caseFiles';
import { caseKey, shapeModesOf } from '../problems/files/shapeModes';

/** "shape1", "shape2" and so on, without those that are taken. */
function freeNames(count: number, taken: string[]): string[] {
  const names: string[] = [];
  for (let k = 1; names.length < count; k++)
    if (!taken.some((name) => name.toLowerCase() === `shape${k}`)) names.push(`shape${k}`);
  return names;
}

/** A study of shapes that its parameters do not tell gets the shapes' modes as further ones. Any other config stays as it is. */
export async function withShapeParameters(config: Config, folder: string): Promise<Config> {
  const { problem, parameters: given } = config;
  if (problem.type !== 'data' || problem.inputs || problem.shapes) return config;
  const own = Object.keys(given);
  const table = readCasesTable(
    userPath(folder, problem.cases),
    own.length > 0 ? own : undefined,
    given,
    true,
  );
  const cases = withWholeSeries(table.cases);
  const modes = await shapeModesOf(problem, given, cases, folder);
  if (modes.length === 0) return config;

  const names = freeNames(modes.length, [...own, ...table.ignored, ...Object.keys(problem.fixed)]);
  const points = usualPoints(own.length + modes.length);
  const ranges: Config['parameters'] = {};
  for (const [name, span] of Object.entries(given))
    ranges[name] = span.values || config.sampling.candidates === 'grid' ? span : { ...span, points };
  modes.forEach((values, j) => {
    const known = values.filter((_, k) => cases[k].split === 'train');
    ranges[names[j]] = { min: Math.min(...known), max: Math.max(...known), points };
  });
  const shapes = Object.fromEntries(
    cases.map(({ file }, k) => [caseKey(folder, file), modes.map((values) => values[k])]),
  );
  return { ...config, problem: { ...problem, shapes }, parameters: ranges };
}
