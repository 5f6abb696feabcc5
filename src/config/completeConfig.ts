import { maximum } from '../numerics/vector';
import { candidateCount } from '../parameters/candidates';
import { spaceSize } from '../parameters/lattices';
import type { ParameterRanges } from '../parameters/ranges';
import { readCasesTable, userPath } from './casesTable';
import { InputError } from './inputError';
import { inputNames, isBuiltIn, type ProblemConfig } from './problemSchema';
import { resultColumns, resultNames } from './resultSchema';
import type { Config, WrittenConfig } from './schema';
import { NO_FILE_COLUMN } from './tableHeader';

/** Values of each parameter, by the number of parameters: a grid of about a thousand, and past five a lattice too large for one. */
const [POINTS_BY_DIMENSIONS, POINTS_OF_MANY] = [[21, 21, 21, 9, 5, 4], 9];
/** As in three of the paper's four examples. */
const USUAL_SAMPLES = 16;
const USUAL_HISTORIES = 8;
/** The usual rule of thumb for a Gaussian process. It takes over where the corners grow too many. */
const MOST_SAMPLES_PER_PARAMETER = 10;

export const usualPoints = (parameters: number): number =>
  POINTS_BY_DIMENSIONS.at(parameters) ?? POINTS_OF_MANY;

type WrittenRanges = NonNullable<WrittenConfig['parameters']>;

/** The parameters that vary over the training cases, the ones that do not, and how many cases there are. */
function surveyCases<Problem extends ProblemConfig>(
  problem: Problem,
  table: string,
  written: WrittenRanges,
  folder: string,
): { ranges: WrittenRanges; problem: Problem; count: number } {
  const listed = Object.keys(written);
  const { path, names, units, cases, hasFiles } = readCasesTable(
    userPath(folder, table),
    listed.length > 0 ? listed : undefined,
    written,
    inputNames(problem).length > 0,
    resultNames(problem).length > 0 ? resultColumns(problem) : undefined,
  );
  if (!hasFiles && (problem.type !== 'data' || resultNames(problem).length === 0))
    throw InputError.at(path, NO_FILE_COLUMN);
  const training = cases.filter(({ split }) => split === 'train');
  const [ranges, fixed] = [{ ...written }, { ...problem.fixed }];
  const isOpen = ({ min, max, values }: WrittenRanges[string]): boolean =>
    (min ?? max ?? values) === undefined;
  for (const name of listed.length > 0 ? listed.filter((name) => isOpen(written[name])) : names) {
    if (typeof training[0].point[name] === 'string') {
      ranges[name] = { values: [...new Set(training.map(({ point }) => String(point[name])))] };
      continue;
    }
    const values = training.map(({ point }) => Number(point[name]));
    const [min, max] = [-maximum(values.map((value) => -value)), maximum(values)];
    if (min < max) ranges[name] = { ...(listed.length > 0 && written[name]), min, max };
    else {
      fixed[name] = min;
      delete ranges[name];
    }
    const stray = min === max && cases.find(({ point }) => point[name] !== min);
    if (stray) {
      const cause = `this test case has ${name} = ${stray.point[name]}, but every training case has ${min}, so the model cannot follow ${name}.`;
      throw new InputError([{ source: path, line: stray.line, cause }]);
    }
  }
  names.forEach((name, k) => {
    if (units[k] && Object.hasOwn(ranges, name)) ranges[name] = { units: units[k], ...ranges[name] };
  });
  // A solver can make up for a category that the table lacks.
  for (const [name, { values }] of problem.type === 'data' ? Object.entries(ranges) : []) {
    const named = [...(values ?? []), ...(values ? cases.map(({ point }) => point[name]) : [])];
    const unseen = named.find((value) => !training.some(({ point }) => point[name] === value));
    if (unseen === undefined) continue;
    const cause = `no training case has ${name} = ${JSON.stringify(unseen)}, and one category says nothing of another.`;
    throw new InputError([
      { source: path, line: cases.find(({ point }) => point[name] === unseen)?.line, cause },
    ]);
  }
  return {
    ranges,
    problem: { ...problem, fixed, ...(!hasFiles && { fields: false }) },
    count: training.length,
  };
}

function usualSamples(ranges: ParameterRanges, type: Config['sampling']['type']): number {
  const { dimensions, combinations } = spaceSize(ranges);
  if (dimensions === 0) return combinations;
  const side = Math.ceil((USUAL_SAMPLES / combinations) ** (1 / dimensions) - 1e-9);
  if (type === 'grid') return combinations * Math.max(side, 2) ** dimensions;
  const each = Math.min(2 ** dimensions + 2 * dimensions, MOST_SAMPLES_PER_PARAMETER * dimensions);
  return Math.min(Math.max(USUAL_SAMPLES, combinations * each), candidateCount(ranges));
}

/** `cases` is the number of training cases in the problem's table. A solver adds half the usual budget to them, or more. */
function budgetOf({ problem, sampling }: WrittenConfig, ranges: ParameterRanges, cases?: number): number {
  if (problem.type === 'data' && cases !== undefined) return Math.min(sampling.samples ?? cases, cases);
  if (sampling.samples !== undefined) return Math.max(sampling.samples, cases ?? 0);
  // Each history explores many states, so a driven problem needs few.
  const usual =
    inputNames(problem).length > 0
      ? USUAL_HISTORIES + 2 * Object.keys(ranges).length
      : usualSamples(ranges, sampling.type);
  return Math.max(usual, (cases ?? 0) + Math.ceil(usual / 2));
}

/**
 * Fills in the defaults that depend on other keys, or on the table of cases, which is relative to `folder`.
 * Without a folder no file is read: a run's own config is complete already.
 */
export function completeConfig(written: WrittenConfig, folder?: string): Config {
  const { sampling, parameters: given = {} } = written;
  const table = 'cases' in written.problem ? written.problem.cases : undefined;
  const { ranges, problem, count } =
    table !== undefined && folder !== undefined
      ? surveyCases(written.problem, table, given, folder)
      : { ranges: given, problem: written.problem, count: undefined };

  const parameters = Object.fromEntries(
    Object.entries(ranges).map(([name, span]): [string, ParameterRanges[string]] => {
      const { values, units, scale = 'auto' } = span;
      // An end that is missing is reported by the checks that follow.
      const {
        min = values ? 0 : NaN,
        max = (values?.length ?? NaN) - 1,
        points = values?.length ?? usualPoints(Object.keys(ranges).length),
      } = span;
      return [
        name,
        {
          min,
          max,
          points,
          ...(units && { units }),
          ...(scale !== 'auto' && { scale }),
          ...(values && { values }),
        },
      ];
    }),
  );
  const samples = budgetOf(written, parameters, count);
  // Whoever counts a parameter's points may need those very values, such as whole numbers.
  const hasPoints = Object.values(ranges).some(({ points, values }) => points !== undefined && !values);
  const candidates = sampling.candidates ?? (hasPoints ? 'grid' : 'fill');
  // One call of the user's residual, or none, serves many candidates.
  const subset = sampling.subset ?? (isBuiltIn(problem) ? 128 : 1024);
  const refinements = { ...written.refinements };
  delete refinements.trajectoryFit;
  return {
    ...written,
    refinements,
    problem,
    parameters,
    sampling: { ...sampling, samples, candidates, subset },
  };
}
