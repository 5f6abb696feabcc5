// What can be said of the outputs from the config alone. The rest needs a model: see `rom/outputs/recipe.ts`.
import type { OutputConfigs } from './outputSchema';
import type { Config } from './schema';
import type { Complaint } from './schemaComplaints';
import { suggest } from './suggestion';

/** What readers call an array with no name of its own. Its fields are named by the file's contents. */
const UNNAMED_ARRAYS = ['array', 'values', 'arr_0'];

export function* checkOutputShapes(outputs: OutputConfigs): Generator<Complaint> {
  for (const [name, { space, at }] of Object.entries(outputs)) {
    const place = { path: ['outputs', name], atKey: true };
    if (name === '' || name !== name.trim() || /[<>=≤≥]/.test(name))
      yield {
        ...place,
        cause: `${JSON.stringify(name)} cannot name an output: a name has no <, > or =, and no space at either end.`,
      };
    else if (!space === !at)
      yield {
        ...place,
        cause: `output "${name}" ${at ? 'has both "space" and "at". Give one' : 'needs "space" (max, min, mean or integral), or "at" with the coordinates of a place'}.`,
      };
  }
}

/** Whether a field of this name can come from the variable: as "U" does, or "U_x", "U2" or "Re U". */
function mayComeFrom(field: string, variable: string): boolean {
  const own = field.replace(/^(Re|Im) /, '');
  return [variable, variable.replace(/^.*[/.]/, '')].some(
    (stem) => own.startsWith(stem) && /^(\d*|_.+)$/.test(own.slice(stem.length)),
  );
}

export function* checkOutputs({ outputs = {}, problem }: Config): Generator<Complaint> {
  yield* checkOutputShapes(outputs);
  const variables = 'variable' in problem ? [problem.variable ?? []].flat() : [];
  if (variables.length === 0 || variables.some((name) => UNNAMED_ARRAYS.includes(name))) return;
  for (const [name, { field }] of Object.entries(outputs))
    if (![...variables, 'coordinates'].some((variable) => mayComeFrom(field, variable)))
      yield {
        path: ['outputs', name, 'field'],
        cause: `unknown field "${field}" in output "${name}". ${suggest(field, variables)}`,
      };
}
