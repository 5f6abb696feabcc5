import { BUILT_IN_PROBLEMS, parametersOf } from './builtInProblems';
import { candidateCount, gridCounts } from './parameterSpace';
import type { Config, ParameterRanges, Point } from './schema';
import type { Complaint, KeyPath } from './schemaComplaints';
import { suggest } from './suggestion';

const MAX_CANDIDATES = 200_000;
/** Grid points times snapshots: 2 GB for each field of one trajectory. */
const MAX_TRAJECTORY_VALUES = 250_000_000;

/** Complaints about a value that the problem cannot take for one of its parameters. */
function checkValue({ problem }: Config, name: string, value: number, path: KeyPath): Complaint[] {
  const outOfBounds = parametersOf(problem.type)[name].positive && value <= 0;
  return outOfBounds
    ? [{ path, cause: `parameter "${name}" of ${problem.type} must be above 0, not ${value}.` }]
    : [];
}

/** Complaints about a point that does not give exactly the parameters that vary. */
function checkNames(ranges: ParameterRanges, point: Point, path: KeyPath): Complaint[] {
  const names = Object.keys(ranges);
  const unknown = Object.keys(point).filter((name) => !names.includes(name));
  if (unknown.length > 0) {
    return unknown.map((name) => ({
      path: [...path, name],
      atKey: true,
      cause: `unknown parameter "${name}". ${suggest(name, names)}`,
    }));
  }
  return names
    .filter((name) => !Object.hasOwn(point, name))
    .map((name) => ({ path, cause: `no value is given for parameter "${name}".` }));
}

function* checkParameters(config: Config): Generator<Complaint> {
  const { problem, parameters } = config;
  const known = Object.keys(parametersOf(problem.type));
  const unknown = (path: KeyPath, name: string): Complaint => ({
    path,
    atKey: true,
    cause: `${problem.type} has no parameter "${name}". ${suggest(name, known)}`,
  });

  if (Object.keys(parameters).length === 0)
    yield { path: ['parameters'], cause: `"parameters" needs at least one range. ${suggest('', known)}` };
  for (const [name, { min, max }] of Object.entries(parameters)) {
    const path = ['parameters', name];
    if (!known.includes(name)) yield unknown(path, name);
    else if (min > max)
      yield { path: [...path, 'min'], cause: `parameter "${name}" has min ${min} above max ${max}.` };
    else if (min === max)
      yield {
        path: [...path, 'min'],
        cause: `parameter "${name}" has min equal to max. To hold it at ${min}, move it to "problem.fixed".`,
      };
    else yield* checkValue(config, name, min, [...path, 'min']);
  }
  for (const [name, value] of Object.entries(problem.fixed)) {
    const path = ['problem', 'fixed', name];
    if (!known.includes(name)) yield unknown(path, name);
    else if (name in parameters)
      yield { path, atKey: true, cause: `parameter "${name}" is both fixed and listed under "parameters".` };
    else yield* checkValue(config, name, value, path);
  }
}

function* checkSize({ problem }: Config): Generator<Complaint> {
  const { dimensions, resolution, steps } = { ...BUILT_IN_PROBLEMS[problem.type], ...problem };
  const values = resolution ** dimensions * (steps + 1);
  if (values > MAX_TRAJECTORY_VALUES) {
    yield {
      path: ['problem', 'resolution'],
      cause: `one trajectory would hold ${values} values, and the limit is ${MAX_TRAJECTORY_VALUES}. Lower "resolution" or "steps".`,
    };
  }
}

function* checkSampling({ parameters, sampling: { type, samples } }: Config): Generator<Complaint> {
  const dimensions = Object.keys(parameters).length;
  const [corners, candidates] = [2 ** dimensions, candidateCount(parameters)];
  const path = ['sampling', 'samples'];
  if (candidates > MAX_CANDIDATES) {
    yield {
      path: ['parameters'],
      cause: `the ranges span ${candidates} candidates, and the limit is ${MAX_CANDIDATES}. Lower their "points".`,
    };
  } else if (samples < corners) {
    yield {
      path,
      cause: `"sampling.samples" is ${samples}, but the corners of the parameter space alone take ${corners}.`,
    };
  } else if (type === 'greedy' && samples > candidates) {
    yield {
      path,
      cause: `"sampling.samples" is ${samples}, but there are only ${candidates} candidates. Lower it, or raise "points".`,
    };
  } else if (type === 'grid' && !gridCounts(samples, dimensions)) {
    const side = Math.floor(samples ** (1 / dimensions));
    yield {
      path,
      cause: `${samples} samples do not form a grid over ${dimensions} parameters. Try ${side ** dimensions} or ${(side + 1) ** dimensions}.`,
    };
  }
}

function* checkTraining({ parameters, method, autoencoder, refinements }: Config): Generator<Complaint> {
  const needed = Object.keys(parameters).length + 1;
  if (refinements.start === 'parameters' && autoencoder.latent !== 'auto' && autoencoder.latent < needed) {
    yield {
      path: ['autoencoder', 'latent'],
      cause: `the "parameters" start needs ${needed} latent variables: time and one for each parameter.`,
    };
  }
  if (method === 'pod' && !refinements.basis)
    yield { path: ['refinements', 'basis'], cause: 'the "pod" method needs the basis.' };
}

/** Mistakes that span several keys, in a config whose keys are each valid. */
export function crossCheck(config: Config): Complaint[] {
  const aboutParameters = [...checkParameters(config)];
  // The other checks would only repeat a mistake in the parameters.
  if (aboutParameters.length > 0) return aboutParameters;
  const aboutProbes = config.probes.flatMap((probe, i) => checkPoint(config, probe, ['probes', i]));
  return [...checkSize(config), ...checkSampling(config), ...aboutProbes, ...checkTraining(config)];
}

/** Complaints about a point at which the problem is to be solved. */
export function checkPoint(config: Config, point: Point, path: KeyPath): Complaint[] {
  const aboutNames = checkNames(config.parameters, point, path);
  return aboutNames.length > 0
    ? aboutNames
    : Object.entries(point).flatMap(([name, value]) => checkValue(config, name, value, [...path, name]));
}
