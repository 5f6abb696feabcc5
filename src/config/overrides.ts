import { parse, type ParseError } from 'jsonc-parser';
import { InputError } from './inputError';
import type { KeyPath } from './schemaComplaints';

/** One `--set key.path=value`. */
export interface Override {
  /** How the user wrote it, for messages. */
  source: string;
  path: KeyPath;
  value: unknown;
}

/** The value is JSON where it can be read as JSON, and text otherwise, so words need no quotes. */
export function parseOverride(assignment: string): Override {
  const source = `--set ${assignment}`;
  const [, key, text] = /^([^=]*)=(.*)$/s.exec(assignment) ?? [];
  const keys = key?.trim().split('.') ?? [''];
  if (keys.some((part) => part === '' || part === '__proto__'))
    throw InputError.at(source, 'write it as key.path=value, such as noise.level=0.1.');
  const errors: ParseError[] = [];
  const parsed: unknown = parse(text, errors, { allowTrailingComma: true });
  return {
    source,
    path: keys.map((part) => (/^\d+$/.test(part) ? Number(part) : part)),
    value: errors.length > 0 ? text.trim() : parsed,
  };
}

/** Changes `root` in place, creating the objects on the way that it lacks. */
export function applyOverride(root: unknown, { source, path, value }: Override): void {
  let holder = root;
  path.forEach((key, depth) => {
    const fits = Array.isArray(holder)
      ? typeof key === 'number' && key <= holder.length
      : typeof holder === 'object' && holder !== null;
    if (!fits) throw InputError.at(source, `"${path.slice(0, depth).join('.')}" has no part "${key}".`);
    const parts = holder as Record<string | number, unknown>;
    if (depth === path.length - 1) parts[key] = value;
    else if (!Object.hasOwn(parts, key)) parts[key] = typeof path[depth + 1] === 'number' ? [] : {};
    holder = parts[key];
  });
}
