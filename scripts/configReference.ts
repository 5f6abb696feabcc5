import { BUILT_IN_PROBLEMS, BUILT_IN_TYPES, parametersOf } from '../src/config/builtInProblems';
import {
  configJsonSchema,
  describeSchema,
  problemTypes,
  problemVariants,
  type JsonSchema,
} from '../src/config/schemaComplaints';
import { markdownTable } from './markdown';

function rowsFor(schema: JsonSchema, prefix: string): string[][] {
  return Object.entries((schema.properties ?? {}) as Record<string, JsonSchema>).flatMap(([name, child]) => {
    const key = prefix + name;
    const each = child.additionalProperties as JsonSchema | undefined;
    if (name.startsWith('$')) return [];
    if (key === 'problem') return problemRows(schema);
    if (child.properties) return rowsFor(child, `${key}.`);
    if (each?.properties) return rowsFor(each, `${key}.NAME.`);
    const fallback =
      child.default !== undefined
        ? `\`${JSON.stringify(child.default)}\``
        : schema.required?.includes(name)
          ? 'required'
          : 'none';
    return [[`\`${key}\``, describeSchema(child), fallback, child.description ?? '']];
  });
}

/** The keys of every kind of problem, each once, with the kinds that have it. */
function problemRows(root: JsonSchema): string[][] {
  const variants = problemVariants(root).map((variant) => ({
    types: problemTypes(variant),
    rows: rowsFor(variant, 'problem.').slice(1),
  }));
  const kindOf = ({ types }: { types: string[] }): string =>
    types.length > 1 ? 'built-in' : `\`${types[0]}\``;
  const distinct = new Map(variants.flatMap(({ rows }) => rows.map((cells) => [cells[0], cells])));
  return [
    [
      '`problem.type`',
      describeSchema({ enum: variants.flatMap(({ types }) => types) }),
      'required',
      'Where the snapshots come from.',
    ],
    ...[...distinct.values()].map(([key, values, fallback, meaning]) => {
      const owners = variants.filter(({ rows }) => rows.some(([other]) => other === key));
      return [
        key,
        values,
        fallback,
        owners.length < variants.length ? `For ${owners.map(kindOf).join(' and ')}. ${meaning}` : meaning,
      ];
    }),
  ];
}

/** The generated parts of docs/config.md, by name. */
export function configReference(): Record<string, string> {
  const problems = BUILT_IN_TYPES.map((type) => {
    const { description, resolution, steps } = BUILT_IN_PROBLEMS[type];
    const parameters = Object.entries(parametersOf(type)).map(
      ([name, parameter]) => `\`${name}\` (${parameter.default})`,
    );
    return [`\`${type}\``, description, parameters.join(', '), String(resolution), String(steps)];
  });
  return {
    problems: markdownTable(
      ['Type', 'What it is', 'Parameters (value if not listed)', '`resolution`', '`steps`'],
      problems,
    ),
    keys: markdownTable(['Key', 'Values', 'Default', 'Meaning'], rowsFor(configJsonSchema(), '')),
  };
}
