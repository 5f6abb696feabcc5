// A new run that begins with an earlier one's samples, and with the points that were solved since.
import { basename, relative, resolve, sep } from 'node:path';
import { valueComplaint } from '../../config/categories';
import { InputError } from '../../config/inputError';
import { inputNames } from '../../config/problemSchema';
import type { Config } from '../../config/schema';
import { formatPoint } from '../../config/wording';
import type { History } from '../../data/history';
import { fromRows } from '../../numerics/matrix';
import { namesOutsideRange, parametersOnly, pointKey, START, type Point } from '../../parameters/ranges';
import type { Problem } from '../../problems/problem';
import { canBecomeSample, measuredPoints, solvesIn } from '../../runs/evidence';
import { readEvidence } from '../../runs/knownErrors';
import type { RunRecord, Sample } from '../../runs/records';
import { RunFolder } from '../../runs/runFolder';
import { requireFinished } from '../../runs/storedModels';

/** The earlier run, and which of its solves to add. The default is all. */
export interface Growth {
  run: string;
  points?: Point[];
}

type Beginning = Pick<RunRecord, 'grownFrom' | 'samples' | 'failures'>;

function fits(config: Config, point: Point): boolean {
  const ranges = Object.entries(config.parameters);
  return (
    Object.keys(parametersOnly(point)).length === ranges.length &&
    ranges.every(([name, span]) => !valueComplaint(name, span, point[name])) &&
    namesOutsideRange(config.parameters, point).length === 0 &&
    START in point === inputNames(config.problem).length > 0
  );
}

/** Checks the request, and returns what gives the beginning of a new run's record. The solves are kept, and none is made again. */
export function beginningFrom({ run, points }: Growth, config: Config): (newRun: RunFolder) => Beginning {
  const earlier = new RunFolder(run);
  requireFinished(earlier);
  if (config.problem.type === 'data')
    throw InputError.at(run, 'a model of data has no solves to add. Add rows to its table of cases instead.');
  const [evidence, wanted] = [readEvidence(earlier), points && new Set(points.map(pointKey))];
  const solves = wanted
    ? measuredPoints(evidence, 'relative').filter(({ parameters }) => wanted.has(pointKey(parameters)))
    : solvesIn(evidence, 'relative');
  const added = solves
    .filter(canBecomeSample)
    .map(({ parameters, history }): Sample => ({ parameters, origin: 'initial', isAdded: true, history }));
  if (added.length === 0)
    throw InputError.at(
      run,
      'this run has no solve within its ranges that is not a sample yet. Solve at a point first, or check an optimum.',
    );
  const { samples, failures } = evidence.record;
  const all = [...samples.map((one) => ({ ...one, leftOutError: undefined })), ...added];
  const misfit = all.find(({ parameters }) => !fits(config, parameters));
  if (misfit)
    throw InputError.at(
      run,
      `its sample at ${formatPoint(misfit.parameters)} does not fit this config's parameters.`,
    );
  return (newRun) => ({
    grownFrom: basename(resolve(run)),
    samples: all,
    failures: failures?.map((one) => ({
      ...one,
      log: relative(newRun.path, resolve(run, one.log)).replaceAll(sep, '/'),
    })),
  });
}

/** Tells the solver of the histories that the user gave. Their points only name them. */
export function declareHistories(
  { histories }: Problem,
  samples: Pick<Sample, 'parameters' | 'history'>[],
): void {
  for (const { parameters, history } of samples)
    if (history) histories?.pointWith(parameters, storedHistory(history));
}

export function storedHistory({ times, values }: NonNullable<Sample['history']>): History {
  return { times: Float64Array.from(times), values: fromRows(values) };
}
