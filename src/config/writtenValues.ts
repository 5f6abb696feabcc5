const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** A finite number as typed on a command line or in an input box. */
export function parseNumber(text: string): number | undefined {
  return DECIMAL.test(text.trim()) && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

/** A span of time, typed as "0:1" or "0 to 1". */
export function parseSpan(text: string): { start: number; end: number } | undefined {
  const [start, end, ...rest] = text.split(/:|\bto\b/).map(parseNumber);
  return start !== undefined && end !== undefined && start < end && rest.length === 0
    ? { start, end }
    : undefined;
}
