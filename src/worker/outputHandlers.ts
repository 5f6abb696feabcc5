import { basename } from 'node:path';
import { calibrate } from '../analysis/calibrate/calibrate';
import { readMeasurements } from '../analysis/calibrate/readMeasurements';
import { pathFrom, type Origin } from '../analysis/keptReports';
import { frontRows, paretoFront } from '../analysis/optimise/paretoFront';
import { calibrationRows, optimumRows } from '../analysis/reportRows';
import { atUserPath } from '../config/inputError';
import { filesOfSource } from '../formats/series/sources';
import { formatCsv } from '../formats/text/table';
import { fileFingerprint } from '../problems/fingerprint';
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
import { fixedTimesOf } from '../outputs/recipeTypes';
import type { AnswerOf, Asked, Handlers, OutputCalls } from '../protocol/workerMessages';
import type { Model } from '../rom/model';
import { hasShapes, shapePredictor } from '../rom/shape';
import { RunFolder } from '../runs/runFolder';
import { outputMistakes, readRecipes, writtenOutputs } from '../runs/runOutputs';
import { readModel } from '../runs/storedModels';

const LAST_FILES = 4;

/** Answers the host's questions about the outputs of one model. */
export function outputHandlers(signal: AbortSignal, listener: Listener): Handlers<keyof OutputCalls> {
  let read: { model: Model; fingerprint: string } | undefined;
  // A run that trains replaces its model, so the fingerprint is taken when that is read.
  const readOnce = (run: string): NonNullable<typeof read> =>
    (read ??= { model: readModel(new RunFolder(run)), fingerprint: fileFingerprint('model.npz', run) });
  const modelOf = (run: string): Model => readOnce(run).model;
  const originOf = ({ run, outputs, inputs }: Asked, paths: string[] = []): Origin => {
    const nameOf = (path: string): string => pathFrom(new RunFolder(run), path);
    const files = [...paths, ...(inputs === undefined ? [] : [inputs])].flatMap((path) =>
      // Any new solve changes the last files of a series.
      atUserPath(path, () => [path, ...filesOfSource(path).slice(-LAST_FILES)]),
    );
    return {
      model: readOnce(run).fingerprint,
      outputs,
      files: Object.fromEntries(files.map((path) => [nameOf(path), fileFingerprint(path, '.')])),
      inputs: inputs && nameOf(inputs),
    };
  };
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
    outputMistakes: ({ run, text, source }) =>
      outputMistakes(text, source, modelOf(run), new RunFolder(run).readConfig().problem.fixed),
    outputSpans({ run, name, outputs }): AnswerOf<'outputSpans'> {
      const surrogate = openSurrogate(new RunFolder(run), { outputs }, modelOf(run));
      const [output] = surrogate.outputs.filter((one) => one.name === name);
      // A driven model is under its first case's history, which may end before that time.
      if (fixedTimesOf(output).some((time) => timeComplaint(surrogate.model, time)))
        throw new RangeError('The history ends earlier.');
      return outputSpans(surrogate, output);
    },
    outputAt({ run, quantity, node, point }): AnswerOf<'outputAt'> {
      const own = modelOf(run);
      const { mesh } = own.layout;
      const shaped =
        mesh && point && hasShapes(own) ? { ...mesh, points: shapePredictor(own, mesh)(point) } : mesh;
      return {
        output: outputAtNode({ ...own.layout, mesh: shaped }, quantity, node),
        isSteady: isSteady(own),
      };
    },
    async sweep({ settings, ...asked }): Promise<AnswerOf<'sweep'>> {
      const origin = originOf(asked);
      const { report, rows } = await sweepReport(await open(asked), settings, work);
      return { report, origin, table: formatCsv(rows) };
    },
    async front({ goals, ...asked }): Promise<AnswerOf<'front'>> {
      const origin = originOf(asked);
      const report = await paretoFront(await open(asked), goals, work);
      return { report, origin, table: formatCsv(frontRows(report)) };
    },
    async optimise(request): Promise<AnswerOf<'optimise'>> {
      const { problem } = new RunFolder(request.run).readConfig();
      const canCheck = isBuiltIn(problem) || problem.type === 'command';
      const origin = originOf(request);
      const report = { ...(await optimumReport(await open(request), request.goal, work)), canCheck };
      return { report, origin, table: formatCsv(optimumRows(report)) };
    },
    async checkOptimum({ configPath, optimum, ...asked }): Promise<AnswerOf<'checkOptimum'>> {
      const note = (message: string): void => listener({ type: 'note', message });
      const [run, origin] = [new RunFolder(asked.run), originOf(asked)];
      const solver = solverOf(run, configPath, { signal, note });
      const checked = await checkOptimum(await open(asked), optimum, solver, {
        run,
        objective: optimum.objective,
      });
      const report = { ...optimum, ...checked };
      return { report, origin, table: formatCsv(optimumRows(report)) };
    },
    async calibrate({ paths, noise, ...asked }): Promise<AnswerOf<'calibrate'>> {
      const [origin, surrogate] = [originOf(asked, paths), await open(asked)];
      const measurements = await readMeasurements(surrogate, new RunFolder(asked.run).readConfig(), paths);
      const found = await calibrate(surrogate, measurements, { noise }, work);
      const point = Object.fromEntries(
        Object.entries(found.parameters).map(([name, { value }]) => [name, value]),
      );
      const report = { ...found, point, files: paths.map((path) => basename(path)) };
      return { report, origin, table: formatCsv(calibrationRows(report)) };
    },
  };
}
