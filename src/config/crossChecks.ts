import { product, range, sum } from '../numerics/vector';
import { gridShapeOf, pickLevels, spaceSize, startsAtCorners } from '../parameters/lattices';
import type { ParameterRanges, Point } from '../parameters/ranges';
import { parametersOf } from './builtInProblems';
import { valueComplaint } from './categories';
import { checkParameter, checkProblem } from './problemChecks';
import { checkInputs } from './inputChecks';
import { inputNames, isBuiltIn } from './problemSchema';
import { checkResults } from './resultChecks';
import type { Config } from './schema';
import type { Complaint, KeyPath } from './schemaComplaints';
import { suggest } from './suggestion';

const MAX_PARAMETERS = 100;
const MAX_HIDDEN_WEIGHTS = 20_000_000;
const MAX_LIBRARY_TERMS = 2000;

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

/** Why a parameter is neither a range nor a list of categories, if it is not. */
function kindComplaint(
  name: string,
  { min, max, points, scale, values }: ParameterRanges[string],
  problem: Config['problem'],
): string | undefined {
  if (!values)
    return Number.isNaN(min + max)
      ? `"parameters.${name}.${Number.isNaN(min) ? 'min' : 'max'}" is missing. It must be a number.`
      : undefined;
  if (isBuiltIn(problem))
    return `the parameters of ${problem.type} are numbers, so "${name}" cannot have "values".`;
  const twice = values.find((value, k) => values.indexOf(value) !== k);
  if (twice !== undefined) return `${JSON.stringify(twice)} is listed twice for parameter "${name}".`;
  return min !== 0 || max !== values.length - 1 || points !== values.length || scale
    ? `parameter "${name}" has "values", which have no order. Leave out "min", "max", "points" and "scale".`
    : undefined;
}

function* checkParameters({ problem, parameters }: Config): Generator<Complaint> {
  if (Object.keys(parameters).length === 0 && problem.type !== 'data' && inputNames(problem).length === 0) {
    const advice = isBuiltIn(problem)
      ? suggest('', Object.keys(parametersOf(problem.type)))
      : 'Write it like "a": { "min": 0, "max": 1 }.';
    yield {
      path: ['parameters'],
      cause: `"parameters" is missing or empty, and needs at least one range. ${advice}`,
    };
  }
  for (const [name, span] of Object.entries(parameters)) {
    const { min, max, scale } = span;
    const ofKind = kindComplaint(name, span, problem);
    if (ofKind) {
      yield { path: ['parameters', name], atKey: true, cause: ofKind };
      continue;
    }
    const path = ['parameters', name, 'min'];
    const complaints = checkParameter(problem, name, min, ['parameters', name], path);
    if (complaints.length > 0) yield* complaints;
    else if (min > max) yield { path, cause: `parameter "${name}" has min ${min} above max ${max}.` };
    else if (min === max)
      yield {
        path,
        cause: `parameter "${name}" has min equal to max. To hold it at ${min}, move it to "problem.fixed".`,
      };
    else if (scale === 'log' && min <= 0)
      yield { path, cause: `parameter "${name}" has a logarithmic scale, so its min must be above 0.` };
  }
  for (const [name, value] of Object.entries(problem.fixed)) {
    const path = ['problem', 'fixed', name];
    if (Object.hasOwn(parameters, name))
      yield { path, atKey: true, cause: `parameter "${name}" is both fixed and listed under "parameters".` };
    else yield* checkParameter(problem, name, value, path);
  }
}

function* checkSampling({ problem, parameters, sampling }: Config): Generator<Complaint> {
  const { type, samples } = sampling;
  const { dimensions, combinations } = spaceSize(parameters);
  const [corners, count] = [combinations * 2 ** dimensions, Object.keys(parameters).length];
  const pickable = product(Object.values(parameters).map((span) => pickLevels(span, sampling).length));
  const [path, hasTable] = [['sampling', 'samples'], 'cases' in problem && problem.cases !== undefined];
  if (count > MAX_PARAMETERS) {
    yield {
      path: ['parameters'],
      cause: `${count} parameters vary, and the limit is ${MAX_PARAMETERS}. Hold some fixed, or list only those that matter under "parameters".`,
    };
  } else if (problem.type === 'data' || inputNames(problem).length > 0) {
    return;
  } else if (hasTable) {
    if (type === 'grid')
      yield {
        path: ['sampling', 'type'],
        cause: 'only "greedy" sampling adds to the cases in "problem.cases".',
      };
  } else if (type === 'greedy' && !startsAtCorners(parameters) && samples < combinations * (dimensions + 1)) {
    yield {
      path,
      cause: `"sampling.samples" is ${samples}, but it takes ${combinations * (dimensions + 1)} to tell the effects of these parameters apart.`,
    };
  } else if ((type === 'grid' || startsAtCorners(parameters)) && samples < corners) {
    yield {
      path,
      cause: `"sampling.samples" is ${samples}, but the corners of the parameter space alone take ${corners}.`,
    };
  } else if (type === 'greedy' && samples > pickable) {
    yield {
      path,
      cause: `"sampling.samples" is ${samples}, but there are only ${pickable} candidates. Lower it, or raise "points".`,
    };
  } else if (type === 'grid' && !gridShapeOf(parameters, samples)) {
    const side = Math.floor((samples / combinations) ** (1 / (dimensions || 1)));
    const sizes = new Set([side, side + 1].map((count) => combinations * count ** dimensions));
    yield {
      path,
      cause: `${samples} samples do not form a grid over ${Object.keys(parameters).length} parameters. Try ${[...sizes].join(' or ')}.`,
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

function* checkDynamics({ method, dynamics }: Config): Generator<Complaint> {
  const path = ['dynamics', 'coefficients'];
  if (dynamics.coefficients === 'shared' && dynamics.threshold > 0)
    yield { path, cause: '"dynamics.threshold" works on "perSample" coefficients only.' };
  if (method !== 'wlasdi') return;
  if (dynamics.coefficients === 'shared')
    yield { path, cause: 'the "wlasdi" method identifies "perSample" coefficients only.' };
  for (const key of ['clock', 'memory'] as const)
    if (dynamics[key] === true)
      yield { path: ['dynamics', key], cause: `the "wlasdi" method has no ${key}.` };
}

function* checkModelSize({
  autoencoder: { hidden, latent },
  dynamics: { degree },
}: Config): Generator<Complaint> {
  const weights = hidden === 'auto' ? 0 : sum(hidden.slice(1).map((width, k) => width * hidden[k]));
  if (weights > MAX_HIDDEN_WEIGHTS)
    yield {
      path: ['autoencoder', 'hidden'],
      cause: `these layers would have ${weights} weights between them, and the limit is ${MAX_HIDDEN_WEIGHTS}.`,
    };
  if (latent === 'auto' || degree === 'auto') return;
  const terms = Math.round(product(range(degree).map((k) => (latent + k + 1) / (k + 1))));
  if (terms > MAX_LIBRARY_TERMS)
    yield {
      path: ['dynamics', 'degree'],
      cause: `the library would have ${terms} terms, and the limit is ${MAX_LIBRARY_TERMS}. Lower the degree or the latent size.`,
    };
}

/** Mistakes that span several keys, in a config whose keys are each valid. */
export function crossCheck(config: Config): Complaint[] {
  const aboutParameters = [...checkParameters(config)];
  // The other checks would only repeat a mistake in the parameters.
  if (aboutParameters.length > 0) return aboutParameters;
  const aboutProbes = config.probes.flatMap((probe, i) => checkPoint(config, probe, ['probes', i]));
  return [
    ...checkProblem(config),
    ...checkInputs(config),
    ...checkResults(config),
    ...checkSampling(config),
    ...aboutProbes,
    ...checkTraining(config),
    ...checkDynamics(config),
    ...checkModelSize(config),
  ];
}

/** Complaints about a point at which the problem is to be solved. */
export function checkPoint(config: Config, point: Point, path: KeyPath): Complaint[] {
  const aboutNames = checkNames(config.parameters, point, path);
  return aboutNames.length > 0
    ? aboutNames
    : Object.entries(point).flatMap(([name, value]) => {
        const cause = valueComplaint(name, config.parameters[name], value);
        return cause
          ? [{ path: [...path, name], cause }]
          : checkParameter(config.problem, name, Number(value), [...path, name]);
      });
}
