import { basename } from 'node:path';
import { calibrate } from '../analysis/calibrate/calibrate';
import { readMeasurements } from '../analysis/calibrate/readMeasurements';
import { checkOptimum, solverOf } from '../analysis/optimise/checkOptimum';
import { timeComplaint } from '../messages/predictions';
import { underHistoryIn } from '../runs/runHistory';
import { openSurrogate, withParameters } from '../analysis/outputs/openSurrogate';
import { outputSpans } from '../analysis/outputs/span';
import type { ModelWithOutputs } from '../analysis/outputs/surrogate';
import { usualOutputs } from '../analysis/outputs/usualOutputs';
import { optimumReport, sweepReport } from '../analysis/reports';
import type { Work } from '../analysis/search/pacer';
import { outputAtNode } from '../analysis/viewer/outputAtNode';
import { isBuiltIn } from '../config/problemSchema';
import { isSteady } from '../data/trajectory';
import type { Listener } from '../experiment/progress/events';
import type { AnswerOf, Asked, Handlers, OutputCalls } from '../protocol/workerMessages';
import type { Model } from '../rom/model';
import { RunFolder } from '../runs/runFolder';
import { outputMistakes, readRecipes, writtenOutputs } from '../runs/runOutputs';
import { readModel } from '../runs/storedModels';

/** Answers the host's questions about the outputs of one model. */
export function outputHandlers(signal: AbortSignal, listener: Listener): Handlers<keyof OutputCalls> {
  let model: Model | undefined;
  const modelOf = (run: string): Model => (model ??= readModel(new RunFolder(run)));
  const open = async ({ run, outputs, inputs }: Asked): Promise<ModelWithOutputs> =>
    withParameters(
      openSurrogate(new RunFolder(run), { outputs }, await underHistoryIn(modelOf(run), inputs)),
    );
  const work: Work = { signal, onProgress: (progress) => listener({ type: 'progress', ...progress }) };
  return {
    outputs({ run, configPath: config }): AnswerOf<'outputs'> {
      const recipes = readRecipes(new RunFolder(run), modelOf(run), { config });
      return {
        outputs: writtenOutputs(new RunFolder(run), { config }).outputs ?? {},
        scalars: recipes.flatMap(({ name, time }) => (time === undefined ? [] : name)),
        usual: usualOutputs(modelOf(run)),
      };
    },
    outputMistakes: ({ run, text, source }) => outputMistakes(text, source, modelOf(run)),
    outputSpans({ run, name, output }): AnswerOf<'outputSpans'> {
      const surrogate = openSurrogate(new RunFolder(run), { outputs: { [name]: output } }, modelOf(run));
      // A driven model is under its first case's history, which may end before that time.
      if (typeof output.time === 'number' && timeComplaint(surrogate.model, output.time))
        throw new RangeError('The history ends earlier.');
      return outputSpans(surrogate, surrogate.outputs[0]);
    },
    outputAt: ({ run, quantity, node }) => ({
      output: outputAtNode(modelOf(run).layout, quantity, node),
      isSteady: isSteady(modelOf(run)),
    }),
    sweep: async (request) => sweepReport(await open(request), request.samples, work),
    async optimise(request): Promise<AnswerOf<'optimise'>> {
      const { problem } = new RunFolder(request.run).readConfig();
      const canCheck = isBuiltIn(problem) || problem.type === 'command';
      return { ...(await optimumReport(await open(request), request.goal, work)), canCheck };
    },
    async checkOptimum({ configPath, optimum, ...asked }): Promise<AnswerOf<'checkOptimum'>> {
      const note = (message: string): void => listener({ type: 'note', message });
      const run = new RunFolder(asked.run);
      const solver = solverOf(run, configPath, { signal, note });
      return {
        ...optimum,
        ...(await checkOptimum(await open(asked), optimum, solver, { run, objective: optimum.objective })),
      };
    },
    async calibrate({ paths, noise, ...asked }): Promise<AnswerOf<'calibrate'>> {
      const surrogate = await open(asked);
      const measurements = await readMeasurements(surrogate, new RunFolder(asked.run).readConfig(), paths);
      const found = await calibrate(surrogate, measurements, { noise }, work);
      const point = Object.fromEntries(
        Object.entries(found.parameters).map(([name, { value }]) => [name, value]),
      );
      return { ...found, point, files: paths.map((path) => basename(path)) };
    },
  };
}
