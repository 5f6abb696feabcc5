import { BUILT_IN_TYPES, parametersOf, type BuiltInType } from './builtInProblems';
import { configJsonSchema, problemTypes, problemVariants, type JsonSchema } from './schemaComplaints';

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

/** The JSON Schema for VS Code. Unknown keys are left to our own diagnostics, which can suggest the right one. */
export function editorSchema(): string {
  const schema = configJsonSchema();
  const allOf = BUILT_IN_TYPES.map(parameterCompletions);
  // Chosen by the type, since an editor explains a failed choice among alternatives poorly.
  const variants = problemVariants(schema);
  const problem = {
    type: 'object',
    description: (schema.properties?.problem as JsonSchema).description,
    required: ['type'],
    properties: { type: { enum: variants.flatMap(problemTypes) } },
    allOf: variants.map((variant) => ({
      if: { required: ['type'], properties: { type: { enum: problemTypes(variant) } } },
      then: variant,
    })),
  };
  return JSON.stringify(
    {
      ...schema,
      properties: { ...schema.properties, problem },
      allOf,
      allowComments: true,
      allowTrailingCommas: true,
    },
    (key, value: unknown) => (key === 'additionalProperties' && value === false ? undefined : value),
  );
}
