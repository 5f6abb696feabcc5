import { dirname } from 'node:path';
import { loadConfig } from '../config/loadConfig';
import { isBuiltIn } from '../config/problemSchema';
import { solveChecked } from '../experiment/workers/tasks';
import { createBuiltIn } from '../problems/builtIn/createBuiltIn';
import { openProblem } from '../problems/createProblem';
import { interruptibleRuntime } from './exit';
import { checkOutputName } from './fieldFiles/writeFields';
import { writeAndDescribe } from './fieldReport';
import { parsePoint } from './pointArguments';

export async function solveCommand(
  configPath: string,
  { param = [], out }: { param?: string[]; out: string },
): Promise<void> {
  const config = loadConfig(configPath);
  const point = parsePoint(param, config);
  checkOutputName(out);
  const problem = isBuiltIn(config.problem)
    ? createBuiltIn(config.problem)
    : openProblem(config, {
        folder: dirname(configPath),
        signal: interruptibleRuntime().signal,
        note: console.error,
      });
  const solution = await solveChecked(problem, point);
  console.log(
    await writeAndDescribe(out, {
      layout: solution.layout,
      times: Array.from(solution.times),
      statesAt: () => solution,
    }),
  );
}
