// Which of a series' times are read, where some lack a field.
import { plural } from '../../config/wording';
import { timesComplaint } from '../../data/trajectory';
import { FormatError } from '../../formats/formatError';
import type { Series } from '../../formats/series/series';

/**
 * Those of the `steps` that have all the fields. A solver writes what it derives only after the start, and may write
 * each field at an interval of its own. A single time that is only partly there stays, and is refused as damaged.
 */
export function stepsWithFields(
  series: Series,
  steps: number[],
  names: string[],
  needsTrajectory: boolean,
): { steps: number[]; note?: string } {
  const lackedAt = (step: number): string[] => {
    const held = series.fieldNames?.(step) ?? series.snapshot(step).fields.map(({ name }) => name);
    return names.filter((name) => !held.includes(name));
  };
  if (steps.length < 2) return { steps };
  const [first, ...later] = steps;
  const absent = lackedAt(first).at(0);
  // Looking at every time of another format would read each file twice.
  const lacking =
    series.fieldNames || lackedAt(later[0]).length > 0
      ? later.filter((step) => lackedAt(step).length > 0)
      : [];
  const isDamage =
    lacking.length === 1 && (lacking[0] === later.at(-1) || lackedAt(lacking[0]).length < names.length);
  const dropped = new Set(isDamage || lacking.length === later.length ? [] : lacking);
  if (dropped.size === 0)
    return absent === undefined
      ? { steps }
      : { steps: later, note: `its first time, ${series.times[first]}, lacks "${absent}", and is left out.` };
  const kept = (absent === undefined ? steps : later).filter((step) => !dropped.has(step));
  const fact = `"${lackedAt(lacking[0])[0]}" is missing at some times, such as ${series.times[lacking[0]]}, so of ${plural(steps.length, 'time')} only ${kept.length} have all the fields`;
  if (needsTrajectory && timesComplaint(kept.map((_, n) => n)))
    throw new FormatError(`${fact}, which is too few. List the fields to model in "problem.variable".`);
  return { steps: kept, note: `${fact}, and are read.` };
}
