// What can be said of the outputs from the config alone. The rest needs a model: see `outputs/recipe.ts`.
import { namesIn, parseExpression } from './expression';
import type { OutputConfig, OutputConfigs } from './outputSchema';
import { inputNames } from './problemSchema';
import { resultNames } from './resultSchema';
import type { Config } from './schema';
import type { Complaint } from './schemaComplaints';
import { suggest } from './suggestion';

/** What readers call an array with no name of its own. Its fields are named by the file's contents. */
const UNNAMED_ARRAYS = ['array', 'values', 'arr_0'];
/** An expression knows these, unless something else has the name. */
export const BUILT_IN_NAMES = ['pi', 'time'];

/** The end of a sentence about an output. Without a key, the output as a whole is at fault. */
type Misuse = [cause: string, key?: keyof OutputConfig];

function misuseOfField(output: OutputConfig): Misuse | undefined {
  const { space, on, at, along, points, position, shear } = output;
  const isOnSurface = space === 'flux' || space === 'force';
  if (at && space) return ['has both "space" and "at". Give one.'];
  const places = (['at', 'along', 'on'] as const).filter((key) => output[key]);
  if (places.length > 1) return [`has both "${places[0]}" and "${places[1]}". Give one.`];
  if (!space && !at && !along)
    return [
      `needs "space" (max, min, mean or integral)${on ? '' : ', or "at" with the coordinates of a place'}.`,
    ];
  if (along && (isOnSurface || space === 'sum'))
    return ['can take only the max, min, mean or integral along a line.', 'space'];
  if (along?.some(({ length }) => length !== along[0].length))
    return ['has places with different numbers of coordinates.', 'along'];
  if (along?.every((place) => String(place) === String(along[0])))
    return ['has a line of no length.', 'along'];
  if (isOnSurface && !on) return [`needs "on", with the surface that the ${space} is taken over.`, 'space'];
  if (points !== undefined && !along) return ['has "points", which needs "along".', 'points'];
  if (position && (along ?? (space !== 'max' && space !== 'min')))
    return ['has "position", which needs "space" max or min, over the domain or a part.', 'position'];
  if (shear !== undefined && space !== 'force') return ['has "shear", which only a force takes.', 'shear'];
  return undefined;
}

function misuseOf(output: OutputConfig): Misuse | undefined {
  const { field, expression, time } = output;
  if (typeof time === 'object' && (time.above === undefined) === (time.below === undefined))
    return ['needs one threshold, either "above" or "below".', 'time'];
  if (expression === undefined)
    return field === undefined ? ['needs a "field" or an "expression".'] : misuseOfField(output);
  const other = (Object.keys(output) as (keyof OutputConfig)[]).find(
    (key) => key !== 'expression' && key !== 'time' && output[key] !== undefined,
  );
  if (other) return [`has an "expression", so it cannot have "${other}".`, other];
  const parsed = parseExpression(expression);
  return 'cause' in parsed ? [`has a mistake in its expression: ${parsed.cause}`, 'expression'] : undefined;
}

function namesUsedBy({ expression }: OutputConfig): string[] {
  const parsed = typeof expression === 'string' ? parseExpression(expression) : undefined;
  return parsed && 'expression' in parsed ? namesIn(parsed.expression) : [];
}

/** Each output that one needs, through any others, with an output that names it. It needs itself only in a cycle. */
function usersOfNeeded(outputs: OutputConfigs, name: string): Map<string, string> {
  const [users, queue] = [new Map<string, string>(), [name]];
  for (const user of queue)
    for (const used of namesUsedBy(outputs[user]))
      if (Object.hasOwn(outputs, used) && !users.has(used)) {
        users.set(used, user);
        queue.push(used);
      }
  return users;
}

/** One output, and those that its expression needs. */
export function withNeeded(outputs: OutputConfigs, name: string): OutputConfigs {
  return Object.fromEntries([name, ...usersOfNeeded(outputs, name).keys()].map((one) => [one, outputs[one]]));
}

function cycleThrough(outputs: OutputConfigs, name: string): Misuse | undefined {
  const users = usersOfNeeded(outputs, name);
  if (!users.has(name)) return undefined;
  const chain = [name];
  do chain.unshift(users.get(chain[0]) ?? name);
  while (chain[0] !== name);
  return [`depends on itself: ${chain.join(' → ')}.`, 'expression'];
}

export function* checkOutputShapes(outputs: OutputConfigs): Generator<Complaint> {
  for (const [name, output] of Object.entries(outputs)) {
    const [cause, key] = misuseOf(output) ?? cycleThrough(outputs, name) ?? [];
    const place = { path: ['outputs', name], atKey: true };
    if (name === '' || name !== name.trim() || /[<>=≤≥]/.test(name))
      yield {
        ...place,
        cause: `${JSON.stringify(name)} cannot name an output: a name has no <, > or =, and no space at either end.`,
      };
    else if (cause)
      yield { ...(key ? { path: [...place.path, key] } : place), cause: `output "${name}" ${cause}` };
  }
}

export const unknownName = (name: string, known: string[]): string =>
  `"${name}" is no output, parameter or input. ${suggest(name, known)}`;

/** Whether a field of this name can come from the variable: as "U" does, or "U_x", "U2" or "Re U". */
function mayComeFrom(field: string, variable: string): boolean {
  const own = field.replace(/^(Re|Im) /, '');
  return [variable, variable.replace(/^.*[/.]/, '')].some(
    (stem) => own.startsWith(stem) && /^(\d*|_.+)$/.test(own.slice(stem.length)),
  );
}

function* checkNames({ outputs = {}, parameters, problem }: Config): Generator<Complaint> {
  // Parameters that come from the shapes are known only to a model.
  if (Object.keys(parameters).length === 0) return;
  const known = [
    ...Object.keys(outputs),
    ...Object.keys({ ...parameters, ...problem.fixed }),
    ...inputNames(problem),
    ...resultNames(problem),
  ];
  for (const [name, output] of Object.entries(outputs)) {
    const unknown = namesUsedBy(output).find((one) => ![...known, ...BUILT_IN_NAMES].includes(one));
    if (unknown !== undefined)
      yield {
        path: ['outputs', name, 'expression'],
        cause: `output "${name}": ${unknownName(
          unknown,
          known.filter((one) => one !== name),
        )}`,
      };
  }
}

export function* checkOutputs(config: Config): Generator<Complaint> {
  const { outputs = {}, problem } = config;
  yield* checkOutputShapes(outputs);
  yield* checkNames(config);
  const variables = 'variable' in problem ? [problem.variable ?? []].flat() : [];
  if (variables.length === 0 || variables.some((name) => UNNAMED_ARRAYS.includes(name))) return;
  // A patch may have fields that are no variable, such as wallShearStress, and only the model knows them.
  for (const [name, { field, on }] of Object.entries(outputs))
    if (
      field !== undefined &&
      on === undefined &&
      ![...variables, 'coordinates'].some((one) => mayComeFrom(field, one))
    )
      yield {
        path: ['outputs', name, 'field'],
        cause: `unknown field "${field}" in output "${name}". ${suggest(field, variables)}`,
      };
}
