import { BUILT_IN_PROBLEMS, BUILT_IN_TYPES, parametersOf } from '../src/config/builtInProblems';
import { configJsonSchema, problemVariants, wordsOf, type JsonSchema } from '../src/config/schemaComplaints';

const code = (value: string): string => `\`${value}\``;

const KINDS: Record<string, string | undefined> = { integer: 'integer', array: 'list', string: 'text' };

/** Its words, or else its kind. Bounds are left to the message that refuses a value. */
function valuesOf(schema: JsonSchema): string[] {
  if (schema.anyOf) return schema.anyOf.flatMap(valuesOf);
  const words = wordsOf(schema);
  return words.length > 0 ? words.map(code) : [KINDS[String(schema.type)] ?? String(schema.type)];
}

function entry(key: string, schema: JsonSchema, isRequired: boolean): string {
  const isEmpty = typeof schema.default === 'object';
  const usual = typeof schema.default === 'string' ? schema.default : JSON.stringify(schema.default);
  const values = valuesOf(schema);
  // A default tells its own kind.
  const shown =
    schema.default === undefined || isEmpty
      ? values
      : [`**${code(usual)}**`, ...(values.length > 1 ? values.filter((value) => value !== code(usual)) : [])];
  return `- ${code(key)} (${[...shown, ...(isRequired ? ['required'] : [])].join(', ')}): ${schema.description}`;
}

/** A line for each key below `schema`, but for those that are `omitted`. */
function entriesOf(schema: JsonSchema, omitted: string[] = [], prefix = ''): string[] {
  return Object.entries((schema.properties ?? {}) as Record<string, JsonSchema>).flatMap(([name, child]) => {
    const each = child.additionalProperties as JsonSchema | undefined;
    if (omitted.includes(name)) return [];
    if (child.properties) return entriesOf(child, [], `${prefix}${name}.`);
    if (each?.properties) return entriesOf(each, [], `${prefix}${name}.NAME.`);
    return entry(prefix + name, child, schema.required?.includes(name) ?? false);
  });
}

const section = (heading: string, entries: string[]): string => `## ${heading}\n\n${entries.join('\n')}`;

/** Keys that several types of problem have alike are listed once. */
function problemSections(root: JsonSchema): string[] {
  const [builtIn, data, command, common] = problemVariants(root).map((one) => entriesOf(one, ['type']));
  const own = (entries: string[], ...others: string[][]): string[] =>
    entries.filter((line) => !others.some((other) => other.includes(line)));
  const types = BUILT_IN_TYPES.map((type) => {
    const { description, resolution, steps } = BUILT_IN_PROBLEMS[type];
    const values = Object.entries(parametersOf(type)).map(([name, one]) => `${name}=${one.default}`);
    return `- ${code(type)}: ${description} By default, ${code([...values, `resolution=${resolution}`, `steps=${steps}`].join(' '))}.`;
  });
  return [
    section('`problem` of type `data`', own(data, command)),
    section('`problem` of type `command`', own(command, data)),
    section('`problem` of either type', own(data, own(data, command))),
    `${section('Built-in problems', types)}\n\nThey take \`fixed\` too, and:\n\n${own(builtIn, common).join('\n')}`,
  ];
}

const NAMED = ['parameters', 'outputs'];
const TUNING = ['autoencoder', 'dynamics', 'loss', 'training', 'refinements'];

/** The generated part of docs/config.md. */
export function configReference(): Record<string, string> {
  const root = configJsonSchema();
  const at = (name: string): JsonSchema => root.properties?.[name] as JsonSchema;
  const nested = (name: string): string => section(code(name), entriesOf(at(name)));
  return {
    keys: [
      section('Top level', entriesOf(root, ['$schema', 'problem', 'sampling', ...NAMED, ...TUNING])),
      ...problemSections(root),
      ...NAMED.map((name) =>
        section(code(`${name}.NAME`), entriesOf(at(name).additionalProperties as JsonSchema)),
      ),
      ...['sampling', ...TUNING].map(nested),
    ].join('\n\n'),
  };
}
