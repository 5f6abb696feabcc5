import { checkPoint } from '../config/crossChecks';
import { InputError } from '../config/inputError';
import type { Config, Point } from '../config/schema';

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** The point that some `--param NAME=VALUE` options give, with the names in the config's order. */
export function parsePoint(assignments: readonly string[], config: Config): Point {
  const values = new Map<string, number>();
  for (const assignment of assignments) {
    const [name, text, ...rest] = assignment.split('=').map((part) => part.trim()) as (string | undefined)[];
    const refuse = (cause: string): InputError => InputError.at(`--param ${assignment}`, cause);
    if (!name || text === undefined || rest.length > 0)
      throw refuse('write it as NAME=VALUE, with one --param for each parameter.');
    if (!DECIMAL.test(text) || !Number.isFinite(Number(text)))
      throw refuse(`"${text}" is not a number. Write it like 0.85.`);
    if (values.has(name)) throw refuse(`parameter "${name}" is given twice.`);
    values.set(name, Number(text));
  }
  const point = Object.fromEntries(values);
  const complaints = checkPoint(config, point, []);
  if (complaints.length > 0)
    throw new InputError(complaints.map(({ cause }) => ({ source: '--param', cause })));
  return Object.fromEntries(Object.keys(config.parameters).map((name) => [name, point[name]]));
}
