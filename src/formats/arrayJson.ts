// JSON that keeps typed arrays, in Node.js and in a browser alike.
import { parseJson, stringifyJson } from './json';

const KINDS = { Float32Array, Int32Array };
/** Single precision has no more. */
const DIGITS = 7;

function mapped(value: unknown, change: (item: object) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  return (
    change(value) ??
    (Array.isArray(value)
      ? value.map((item) => mapped(item, change))
      : Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapped(item, change)])))
  );
}

export function stringifyWithArrays(value: unknown): string {
  return stringifyJson(
    mapped(value, (item) =>
      item instanceof Float32Array
        ? { $array: 'Float32Array', values: Array.from(item, (one) => Number(one.toPrecision(DIGITS))) }
        : item instanceof Int32Array
          ? { $array: 'Int32Array', values: Array.from(item) }
          : undefined,
    ),
  );
}

export function parseWithArrays(text: string): unknown {
  return mapped(parseJson(text), (item) => {
    const { $array: kind, values } = item as { $array?: keyof typeof KINDS; values: number[] };
    return kind && Object.hasOwn(KINDS, kind) ? new KINDS[kind](values) : undefined;
  });
}
