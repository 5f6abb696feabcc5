import { BUILT_IN_PROBLEMS, parametersOf, type ProblemType } from '../src/config/builtInProblems';
import { configJsonSchema, describeSchema, type JsonSchema } from '../src/config/schemaComplaints';
import { markdownTable } from './markdown';

function rowsFor(schema: JsonSchema, prefix: string): string[][] {
  return Object.entries((schema.properties ?? {}) as Record<string, JsonSchema>).flatMap(([name, child]) => {
    const key = prefix + name;
    const each = child.additionalProperties as JsonSchema | undefined;
    if (name.startsWith('$')) return [];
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

/** The generated parts of docs/config.md, by name. */
export function configReference(): Record<string, string> {
  const problems = (Object.keys(BUILT_IN_PROBLEMS) as ProblemType[]).map((type) => {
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
