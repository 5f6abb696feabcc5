import * as z from 'zod';
import { configSchema } from './schema';
import { nearMiss, quoteAll, suggest } from './suggestion';

export type KeyPath = (string | number)[];

/** Something wrong at a path in the config, not yet tied to a line. */
export interface Complaint {
  path: KeyPath;
  /** Whether the key itself is at fault, rather than its value. */
  atKey?: boolean;
  cause: string;
  /** The JSON that was probably meant there. */
  fix?: string;
}

export type JsonSchema = z.core.JSONSchema.JSONSchema;

export function configJsonSchema(): JsonSchema {
  return z.toJSONSchema(configSchema, { io: 'input', target: 'draft-7' });
}

/** Making it takes longer than all else in checking a config, which the editor does as one types. */
let knownSchema: JsonSchema | undefined;

function schemaAt(schema: JsonSchema, [key, ...rest]: KeyPath): JsonSchema {
  if (key === undefined) return schema;
  const holder =
    schema.anyOf?.find(({ type }) => type === (typeof key === 'number' ? 'array' : 'object')) ?? schema;
  const child =
    typeof key === 'number' ? holder.items : (holder.properties?.[key] ?? holder.additionalProperties);
  return schemaAt(child as JsonSchema, rest);
}

/** The kinds of problem: built-in, data and command. */
export function problemVariants(root: JsonSchema): JsonSchema[] {
  const { oneOf, anyOf } = schemaAt(root, ['problem']);
  return oneOf ?? anyOf ?? [];
}

export function problemTypes(variant: JsonSchema): string[] {
  return wordsOf(schemaAt(variant, ['type']));
}

/** The schema with only the kind of problem that the input asks for. If that is none, it tells the types on offer. */
function narrowedSchema(input: unknown): JsonSchema {
  const root = (knownSchema ??= configJsonSchema());
  const variants = problemVariants(root);
  const problem: JsonSchema = variants.find((variant) =>
    problemTypes(variant).includes(valueAt(input, ['problem', 'type']) as string),
  ) ?? {
    type: 'object',
    properties: { type: { enum: variants.flatMap(problemTypes) } },
  };
  return { ...root, properties: { ...root.properties, problem } };
}

export function wordsOf(schema: JsonSchema): string[] {
  return (schema.anyOf?.flatMap(wordsOf) ?? schema.enum ?? [schema.const]).filter(
    (word) => typeof word === 'string',
  );
}

/** What a schema accepts, in words: "a whole number from 2 to 1000". */
export function describeSchema(schema: JsonSchema): string {
  if (schema.anyOf) return schema.anyOf.map(describeSchema).join(' or ');
  const words = wordsOf(schema);
  if (words.length > 0) return words.length > 1 ? `one of ${quoteAll(words)}` : quoteAll(words);
  if (schema.type === 'array')
    return `a list${schema.maxItems ? ` of up to ${schema.maxItems} items` : ''}, each ${describeSchema(schema.items as JsonSchema)}`;
  if (schema.type === 'boolean') return 'true or false';
  if (schema.type === 'string') return 'text';
  if (schema.type === 'object')
    return `an object in { }${schema.required?.length ? ` with ${quoteAll(schema.required)}` : ''}`;
  const { minimum, exclusiveMinimum, maximum = Number.MAX_SAFE_INTEGER } = schema;
  const bounded = maximum < Number.MAX_SAFE_INTEGER;
  const noun = schema.type === 'integer' ? 'a whole number' : 'a number';
  if (exclusiveMinimum !== undefined)
    return `${noun} above ${exclusiveMinimum}${bounded ? ` and up to ${maximum}` : ''}`;
  if (minimum === undefined) return noun;
  return bounded ? `${noun} from ${minimum} to ${maximum}` : `${noun} of ${minimum} or more`;
}

function valueAt(root: unknown, path: KeyPath): unknown {
  return path.reduce((value, key) => (value as Record<string | number, unknown> | undefined)?.[key], root);
}

function describeValue(value: unknown): string {
  if (typeof value === 'number') return String(value);
  const text = JSON.stringify(value);
  return text.length > 40 ? `${text.slice(0, 40)}…` : text;
}

const TRUTHS: Record<string, boolean | undefined> = {
  true: true,
  yes: true,
  on: true,
  1: true,
  false: false,
  no: false,
  off: false,
  0: false,
};

/** The value that a wrong one probably stands for: a word that is spelt much like it, or the same in the right type or within bounds. */
function meantValue(schema: JsonSchema, value: unknown): unknown {
  if (typeof value === 'object') return undefined;
  if (schema.anyOf) return schema.anyOf.map((one) => meantValue(one, value)).find((one) => one !== undefined);
  const [text, words] = [(value as string | number | boolean).toString().trim(), wordsOf(schema)];
  if (words.length > 0) return typeof value === 'string' ? nearMiss(text, words) : undefined;
  if (schema.type === 'boolean')
    return Object.hasOwn(TRUTHS, text.toLowerCase()) ? TRUTHS[text.toLowerCase()] : undefined;
  if (schema.type === 'array') {
    // Text with spaces may be several items.
    const item = /\s/.test(text) ? undefined : meantValue(schema.items as JsonSchema, value);
    return item === undefined ? undefined : [item];
  }
  if (schema.type === 'string') return text || undefined;
  const { minimum = -Infinity, maximum = Infinity, exclusiveMinimum = -Infinity } = schema;
  const number = Math.min(Math.max(text === '' ? NaN : Number(text), minimum), maximum);
  if (!Number.isFinite(number) || number <= Number(exclusiveMinimum)) return undefined;
  return schema.type === 'number' || (schema.type === 'integer' && Number.isInteger(number))
    ? number
    : undefined;
}

function nameOf(path: KeyPath): string {
  return path.length === 0 ? 'the config' : `"${path.join('.')}"`;
}

function unknownKey(root: JsonSchema, path: KeyPath, key: string): Complaint {
  const known = Object.keys(schemaAt(root, path).properties ?? {}).filter((name) => !name.startsWith('$'));
  const home = Object.keys(root.properties ?? {}).find((section) =>
    Object.hasOwn(schemaAt(root, [section]).properties ?? {}, key),
  );
  const nearest = nearMiss(key, known);
  const advice = home && !nearest ? `It belongs under "${home}".` : suggest(key, known);
  return {
    path: [...path, key],
    atKey: true,
    fix: nearest && JSON.stringify(nearest),
    cause: `unknown key "${key}"${path.length > 0 ? ` in ${nameOf(path)}` : ''}. ${advice}`,
  };
}

/** Zod's issues in the user's terms. */
export function explainIssues(issues: z.core.$ZodIssue[], input: unknown): Complaint[] {
  const root = narrowedSchema(input);
  const misspelt = issues.flatMap((issue) =>
    issue.code === 'unrecognized_keys'
      ? issue.keys.map((key) => ({ within: issue.path.join('.'), key }))
      : [],
  );
  return issues.flatMap((issue): Complaint[] => {
    const path = issue.path as KeyPath;
    if (issue.code === 'unrecognized_keys') return issue.keys.map((key) => unknownKey(root, path, key));
    const [schema, value] = [schemaAt(root, path), valueAt(input, path)];
    if (value === undefined) {
      const isExplained = misspelt.some(
        ({ within, key }) => within === path.slice(0, -1).join('.') && nearMiss(key, [String(path.at(-1))]),
      );
      return isExplained
        ? []
        : [
            {
              path,
              cause: `${nameOf(path)} is missing. It must be ${describeSchema(schema)}.`,
            },
          ];
    }
    const fix = JSON.stringify(meantValue(schema, value)) as string | undefined;
    const advice = fix ? ` Did you mean ${fix}?` : '';
    return [
      {
        path,
        fix,
        cause: `${nameOf(path)} must be ${describeSchema(schema)}, not ${describeValue(value)}.${advice}`,
      },
    ];
  });
}
