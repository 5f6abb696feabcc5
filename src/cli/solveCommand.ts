import { dirname } from 'node:path';
import { loadConfig } from '../config/loadConfig';
import { InputError } from '../config/inputError';
import { inputNames, isBuiltIn } from '../config/problemSchema';
import { readHistory } from '../problems/files/readHistory';
import { solveChecked } from '../experiment/workers/tasks';
import { createBuiltIn } from '../problems/builtIn/createBuiltIn';
import { openProblem } from '../problems/createProblem';
import { interruptibleRuntime } from './exit';
import { checkOutputName } from './fieldFiles/writeFields';
import { writeAndDescribe } from './fieldReport';
import { parsePoint } from './pointArguments';

export async function solveCommand(
  configPath: string,
  { param = [], inputs, out }: { param?: string[]; inputs?: string; out: string },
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
  if (inputs !== undefined && !problem.histories)
    throw InputError.at('--inputs', 'this problem has no solver that takes inputs.');
  const history = inputs === undefined ? undefined : await readHistory(inputs, inputNames(config.problem));
  const solution = await solveChecked(
    problem,
    (history && problem.histories?.pointWith(point, history)) ?? point,
  );
  console.log(
    await writeAndDescribe(out, {
      layout: solution.layout,
      times: Array.from(solution.times),
      statesAt: () => solution,
    }),
  );
}
