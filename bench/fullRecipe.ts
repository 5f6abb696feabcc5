// The paper's recipe for 1D Burgers at full size, with its error as training goes on, beside our defaults on the same data.
import { loadConfig } from '../src/config/loadConfig';
import type { BuiltInConfig } from '../src/config/problemSchema';
import type { Config } from '../src/config/schema';
import { observe } from '../src/data/observation';
import { fitSettingsOf } from '../src/experiment/settings';
import type { EpochReport, Monitor } from '../src/models/progress';
import { maximum } from '../src/numerics/vector';
import { candidatePoints } from '../src/parameters/candidates';
import { gridPoints } from '../src/parameters/lattices';
import type { Point } from '../src/parameters/ranges';
import { createBuiltIn } from '../src/problems/builtIn/createBuiltIn';
import { withNoise } from '../src/problems/noise';
import type { Model } from '../src/rom/model';
import { createPredictor } from '../src/rom/predict';
import { buildDataset, type Dataset } from '../src/space/dataset';
import { estimatedModel } from '../src/training/estimates';
import { fitModel } from '../src/training/fitModel';
import { measureError } from '../src/validate/measuredError';
import { example } from './cases';

const LIMIT_SECONDS = 3600;
/** The error is measured whenever training has taken this many times as long as at the last measurement. */
const GROWTH = 1.5;
/** Along the way, on a grid of this many points. */
const FEW_POINTS = 25;

export interface Milestone {
  epochs: number;
  /** Processor time from the first solve on, without that of measuring. */
  seconds: number;
  maxError: number;
}

export interface FullRecipe {
  recipe: Milestone[];
  /** The recipe's last model and ours, on all candidates. */
  finalError: number;
  ours: Milestone & { finalError: number };
}

class TimeIsUp extends Error {}

function processorSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

function maxErrorOf(config: Config, model: Model, points: Point[]): number {
  const [problem, predict] = [createBuiltIn(config.problem as BuiltInConfig), createPredictor(model)];
  return maximum(
    points.map(
      (point) =>
        measureError(problem.solve(point), predict(point, { initialState: problem.initialState(point) }))
          .relative,
    ),
  );
}

/** `onEpoch` hears of each Adam step, and can have the model as it then is. */
async function trainOnGrid(
  config: Config,
  onEpoch?: (epoch: EpochReport, model: () => Model) => void,
): Promise<Model> {
  const { parameters, sampling, noise, seed, refinements } = config;
  const problem = createBuiltIn(config.problem as BuiltInConfig);
  const observations = gridPoints(parameters, sampling.samples).map((point) =>
    observe(point, withNoise(problem.solve(point), noise.level, seed, point), refinements),
  );
  const domain = { ranges: parameters, hasInitialStates: !refinements.noiseEstimate };
  const dataset = buildDataset(observations, domain, refinements) as Dataset;
  const monitor: Monitor = ({ epoch }) =>
    epoch && onEpoch?.(epoch, () => ({ ...dataset.frame, surrogate: epoch.model().ode }));
  const result = await fitModel(dataset, fitSettingsOf(config), { isLast: true, monitor });
  const exactStarts = dataset.points.map((point) => problem.initialState(point));
  return estimatedModel(dataset, result, {
    leading: 'relative',
    bounds: [],
    exactStarts,
    isDenoised: refinements.noiseEstimate,
  }).model;
}

export async function measureFullRecipe(limitSeconds: number = LIMIT_SECONDS): Promise<FullRecipe> {
  const [paper, defaults] = ['examples/paper/burgers1d.wglasdi.json', example('burgers1d')].map((path, k) =>
    loadConfig(path, k > 0 ? ['method=auto'] : []),
  );
  const [few, all] = [gridPoints(paper.parameters, FEW_POINTS), candidatePoints(paper.parameters)];
  let started = processorSeconds();
  const model = await trainOnGrid(defaults);
  const seconds = processorSeconds() - started;
  const ours = {
    epochs: 0,
    seconds,
    maxError: maxErrorOf(defaults, model, few),
    finalError: maxErrorOf(defaults, model, all),
  };

  const recipe: Milestone[] = [];
  let finalError = NaN;
  started = processorSeconds();
  await trainOnGrid(paper, (epoch, modelNow) => {
    const spent = processorSeconds() - started;
    const isOver = epoch.isLastStep || spent >= limitSeconds;
    if (!(isOver || spent >= GROWTH * (recipe.at(-1)?.seconds ?? 0))) return;
    recipe.push({
      epochs: epoch.descent.adam.steps,
      seconds: spent,
      maxError: maxErrorOf(paper, modelNow(), few),
    });
    console.log(' ', recipe.at(-1));
    started = processorSeconds() - spent;
    if (!isOver) return;
    finalError = maxErrorOf(paper, modelNow(), all);
    throw new TimeIsUp();
  }).catch((error: unknown) => {
    if (!(error instanceof TimeIsUp)) throw error;
  });
  return { recipe, finalError, ours };
}
