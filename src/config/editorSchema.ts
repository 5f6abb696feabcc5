import { BUILT_IN_TYPES, parametersOf, type BuiltInType } from './builtInProblems';
import {
  configJsonSchema,
  problemTypes,
  problemVariants,
  wordsOf,
  type JsonSchema,
} from './schemaComplaints';

/** Offers a problem's own parameter names once its type is set. */
function parameterCompletions(type: BuiltInType): object {
  const named = (schemaFor: (value: number) => object): object => ({
    properties: Object.fromEntries(
      Object.entries(parametersOf(type)).map(([name, parameter]) => [name, schemaFor(parameter.default)]),
    ),
  });
  const rangeAround = (value: number): object => ({
    defaultSnippets: [
      {
        body: {
          min: Number((0.9 * value).toPrecision(3)),
          max: Number((1.1 * value).toPrecision(3)),
          points: 21,
        },
      },
    ],
  });
  const values = named((value) => ({ default: value }));
  return {
    if: {
      required: ['problem'],
      properties: { problem: { required: ['type'], properties: { type: { const: type } } } },
    },
    then: {
      properties: {
        parameters: named(rangeAround),
        probes: { items: values },
        problem: { properties: { fixed: values } },
      },
    },
  };
}

const SNIPPETS: Record<string, string | undefined> = { object: '^{$1}', array: '^[$1]', string: '^"$1"' };

/** What a schema offers, with nothing that a value could break. Alternatives become one schema with all their offers. */
function offersOf(schema: JsonSchema): JsonSchema {
  const branches = ({ anyOf, ...own }: JsonSchema): JsonSchema[] => anyOf?.flatMap(branches) ?? [own];
  const [all, words] = [branches(schema), wordsOf(schema)];
  const inner = (key: 'items' | 'additionalProperties'): JsonSchema | undefined => {
    const found = all.map((one) => one[key]).find((one) => typeof one === 'object');
    return found && offersOf(found as JsonSchema);
  };
  const properties = all.flatMap((one) => Object.entries(one.properties ?? {}));
  const examples = [...words, ...(all.some(({ type }) => type === 'boolean') ? [true, false] : [])];
  const bodies = all.flatMap((one) => (wordsOf(one).length === 0 && SNIPPETS[String(one.type)]) || []);
  return {
    description: schema.description,
    default: typeof schema.default === 'object' ? undefined : schema.default,
    ...(examples.length > 0 && { examples }),
    ...(bodies.length > 0 && {
      defaultSnippets: bodies.map((body) => ({ label: body.replace(/\^|\$1/g, ''), body })),
    }),
    ...(properties.length > 0 && {
      properties: Object.fromEntries(properties.map(([key, one]) => [key, offersOf(one as JsonSchema)])),
    }),
    items: inner('items'),
    additionalProperties: inner('additionalProperties'),
  };
}

/**
 * The JSON Schema for VS Code, which only completes and describes. Its checks would be mere warnings, and of a key that takes
 * "auto" or a number they name only "auto". So every mistake is left to our own diagnostics.
 */
export function editorSchema(): string {
  const schema = configJsonSchema();
  const [variants, offers] = [problemVariants(schema), offersOf(schema)];
  const problem = {
    ...offersOf({ ...(schema.properties?.problem as JsonSchema), type: 'object' }),
    properties: { type: { examples: variants.flatMap(problemTypes) } },
    allOf: variants.map((variant) => ({
      if: { required: ['type'], properties: { type: { enum: problemTypes(variant) } } },
      then: { properties: offersOf(variant).properties },
    })),
  };
  return JSON.stringify({
    $schema: schema.$schema,
    ...offers,
    properties: { ...offers.properties, problem },
    allOf: BUILT_IN_TYPES.map(parameterCompletions),
    allowComments: true,
    allowTrailingCommas: true,
  });
}
