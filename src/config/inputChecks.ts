// Mistakes in a config whose problem has inputs that vary in time.
import { inputNames, MAX_INPUTS, type CommandConfig } from './problemSchema';
import type { Config } from './schema';
import type { Complaint } from './schemaComplaints';

/** A history has a row or two for each time scale. */
const MAX_TIME_SCALES = 10_000;

export function* checkInputs({ problem, parameters, method, sampling }: Config): Generator<Complaint> {
  const [names, path] = [inputNames(problem), ['problem', 'inputs']];
  if (problem.type === 'command' && names.length === 0 && (problem.inputs ?? problem.duration) !== undefined)
    yield {
      path: ['problem', problem.inputs ? 'inputs' : 'duration'],
      atKey: true,
      cause: 'list some inputs, like "inputs": { "power": { "min": 0, "max": 50, "timeScale": 2 } }.',
    };
  if (names.length === 0 || (problem.type !== 'data' && problem.type !== 'command')) return;
  const twice = names.find((name, k) => names.indexOf(name) !== k || Object.hasOwn(parameters, name));
  if (twice !== undefined)
    yield {
      path,
      cause: `"${twice}" is ${Object.hasOwn(parameters, twice) ? 'both an input and a parameter' : 'listed twice'}.`,
    };
  const modelled = names.find((name) => [problem.variable].flat().includes(name));
  if (modelled !== undefined) yield { path, cause: `"${modelled}" is both an input and a "variable".` };
  if (problem.steady)
    yield { path: ['problem', 'steady'], cause: 'steady cases have no time in which "inputs" could vary.' };
  if (method !== 'auto' && method !== 'wglasdi')
    yield {
      path: ['method'],
      cause: `the "${method}" method takes no inputs. Use "auto", or "wglasdi" for a network.`,
    };
  if (problem.type !== 'command') return;
  if (names.length > MAX_INPUTS)
    yield { path, atKey: true, cause: `there are ${names.length} inputs, and the limit is ${MAX_INPUTS}.` };
  for (const [name, { min, max, timeScale }] of Object.entries(problem.inputs ?? {})) {
    if (min >= max)
      yield { path: [...path, name, 'min'], cause: `input "${name}" needs a min below its max.` };
    if (durationOfHistories(problem) > MAX_TIME_SCALES * timeScale)
      yield {
        path: [...path, name, 'timeScale'],
        cause: `a history may last ${MAX_TIME_SCALES} times the shortest "timeScale". Raise that, or lower "duration".`,
      };
  }
  for (const key of ['initial', 'residual'] as const)
    if (problem[key])
      yield {
        path: ['problem', key],
        atKey: true,
        cause: `a problem with "inputs" has no use for "${key}".`,
      };
  if (sampling.samples < 2)
    yield { path: ['sampling', 'samples'], cause: 'a problem with "inputs" needs at least 2 solves.' };
}

/** Long enough for a dozen changes of the slowest input. */
export function durationOfHistories({
  duration,
  inputs = {},
}: Pick<CommandConfig, 'inputs' | 'duration'>): number {
  return duration ?? 12 * Math.max(...Object.values(inputs).map(({ timeScale }) => timeScale));
}
