import { BUILT_IN_PROBLEMS, parametersOf } from './builtInProblems';
import { placeholdersIn } from './placeholders';
import { isBuiltIn, type BuiltInConfig, type CommandConfig, type ProblemConfig } from './problemSchema';
import type { Config } from './schema';
import type { Complaint, KeyPath } from './schemaComplaints';
import { nearMiss, suggest } from './suggestion';

/** Grid points times snapshots: 2 GB for each field of one trajectory. */
const MAX_TRAJECTORY_VALUES = 250_000_000;
const FILE_PLACEHOLDERS = ['out', 'points', 'states'];

const ofHistory = ({ inputs }: CommandConfig): string[] => (inputs ? ['inputs'] : []);

/** Complaints about a name that the problem cannot have as a parameter, or a value that it cannot take. */
export function checkParameter(
  problem: ProblemConfig,
  name: string,
  value: number,
  path: KeyPath,
  valuePath: KeyPath = path,
): Complaint[] {
  if (problem.type === 'command' && [...FILE_PLACEHOLDERS, ...ofHistory(problem)].includes(name))
    return [
      { path, atKey: true, cause: `{${name}} stands for a file, so no parameter can be named "${name}".` },
    ];
  if (!isBuiltIn(problem)) return [];
  const known = parametersOf(problem.type);
  if (!Object.hasOwn(known, name))
    return [
      {
        path,
        atKey: true,
        cause: `${problem.type} has no parameter "${name}". ${suggest(name, Object.keys(known))}`,
      },
    ];
  return known[name].positive && value <= 0
    ? [{ path: valuePath, cause: `parameter "${name}" of ${problem.type} must be above 0, not ${value}.` }]
    : [];
}

function* checkSize(problem: BuiltInConfig): Generator<Complaint> {
  const { dimensions, resolution, steps } = { ...BUILT_IN_PROBLEMS[problem.type], ...problem };
  const values = resolution ** dimensions * (steps + 1);
  if (values > MAX_TRAJECTORY_VALUES) {
    yield {
      path: ['problem', 'resolution'],
      cause: `one trajectory would hold ${values} values, and the limit is ${MAX_TRAJECTORY_VALUES}. Lower "resolution" or "steps".`,
    };
  }
}

function* checkCommands(problem: CommandConfig, varying: string[]): Generator<Complaint> {
  const parameters = [...varying, ...Object.keys(problem.fixed)];
  const placeholders = {
    solve: {
      needed: problem.template === undefined ? ['out', ...ofHistory(problem), ...varying] : [],
      known: ['out', ...ofHistory(problem), ...parameters],
    },
    initial: { needed: ['out'], known: ['out', 'points', ...parameters] },
    residual: { needed: ['out', 'states'], known: FILE_PLACEHOLDERS },
  };
  for (const key of ['solve', 'initial', 'residual'] as const) {
    const [args, { needed, known }, path] = [problem[key], placeholders[key], ['problem', key]];
    if (!args) continue;
    if (args.length === 1 && /\s.*\{out\}/.test(args[0]))
      yield {
        path,
        cause: `"${key}" runs without a shell, so each argument needs its own quotes: ["python3", "solver.py", "{out}"].`,
      };
    for (const [k, arg] of args.entries()) {
      const doubled = parameters.find((name) => arg.includes(`{{${name}}}`));
      if (doubled && problem.template !== undefined)
        yield {
          path: [...path, k],
          cause: `in a command, write {${doubled}}. Double braces are for the files of the template.`,
        };
      // Braces inside a longer argument may be the program's own.
      const unknown = placeholdersIn([arg]).find(
        (name) => !known.includes(name) && (arg === `{${name}}` || arg.endsWith(`={${name}}`)),
      );
      if (unknown)
        yield {
          path: [...path, k],
          cause: `{${unknown}} stands for nothing here. ${suggest(unknown, known)}`,
        };
    }
    const isSlipFor = (name: string): boolean =>
      placeholdersIn(args).some((used) => !known.includes(used) && nearMiss(used, [name]));
    for (const name of needed.filter(
      (name) => !args.some((arg) => arg.includes(`{${name}}`)) && !isSlipFor(name),
    ))
      yield { path, atKey: true, cause: `"problem.${key}" must pass {${name}} to the program.` };
  }
}

function* checkOutput({ template, output }: CommandConfig): Generator<Complaint> {
  const path = ['problem', 'output'];
  if (output === undefined) return;
  if (template === undefined)
    yield {
      path,
      atKey: true,
      cause: '"output" names a file in the copy of a "template", and there is none.',
    };
  else if (/^([\\/]|[a-z]:)|(^|[\\/])\.\.([\\/]|$)/i.test(output))
    yield {
      path,
      cause: '"output" must be a path inside the copy of the template, such as "results/u.xdmf".',
    };
}

/** Mistakes that span the keys of the problem. */
export function* checkProblem({ problem, parameters }: Config): Generator<Complaint> {
  if (isBuiltIn(problem)) yield* checkSize(problem);
  if (isBuiltIn(problem) || problem.type === 'library') return;
  if (problem.steady && (problem.time ?? problem.timeAxis) !== undefined)
    yield {
      path: ['problem', 'steady'],
      cause: 'steady cases have no time, so leave out "time" and "timeAxis".',
    };
  if (typeof problem.time === 'object' && problem.time.end <= problem.time.start)
    yield {
      path: ['problem', 'time', 'end'],
      cause: `time must increase, but "end" is ${problem.time.end} and "start" ${problem.time.start}.`,
    };
  if (problem.type !== 'command') return;
  yield* checkCommands(problem, Object.keys(parameters));
  yield* checkOutput(problem);
}
