// JSON has no NaN or infinity. They are written as {"$number": "NaN"}, which no text of a user's can be mistaken for.

export function stringifyJson(value: unknown, indent?: number): string {
  return JSON.stringify(
    value,
    (_, item: unknown) =>
      typeof item === 'number' && !Number.isFinite(item) ? { $number: String(item) } : item,
    indent,
  );
}

export function parseJson(text: string): unknown {
  return JSON.parse(text, (_, item: unknown) =>
    typeof item === 'object' && item !== null && '$number' in item ? Number(item.$number) : item,
  );
}
