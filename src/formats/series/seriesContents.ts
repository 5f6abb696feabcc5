// A series seen as a file of arrays, so that whatever lists or reads arrays works on it too.
import { countOf } from '../../mesh/mesh';
import type { Contents, StoredVariable } from '../contents';
import { FormatError, inFile, quote } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import type { NdArray } from '../ndArray';
import { STILL_WRITING } from './memberFiles';
import { checkCount, type Series, type Snapshot, type StoredField } from './series';

/** Follows the name of a field on points where one on cells has that name too, as converters write them. */
export const ON_POINTS = '@points';

/** With fewer times than this, a series is no trajectory. */
export const FEWEST_TIMES = 8;

function withDistinctNames(snapshot: Snapshot): Snapshot {
  const onCells = new Set(snapshot.fields.flatMap(({ name, location }) => (location === 'cell' ? name : [])));
  const fields = snapshot.fields.map((field) =>
    field.location === 'point' && onCells.has(field.name)
      ? { ...field, name: field.name + ON_POINTS }
      : field,
  );
  return { ...snapshot, fields };
}

export function fieldIn({ file, fields }: Snapshot, name: string): StoredField {
  const field = fields.find((one) => one.name === name);
  if (!field)
    throw new FormatError(
      `this time lacks ${quote(name)}, which others have. ${STILL_WRITING}`,
      undefined,
      file,
    );
  return field;
}

/** [points or cells], with an axis for the components if there are several. */
function fieldShape(snapshot: Snapshot, field: StoredField): number[] {
  const count = field.location
    ? countOf(snapshot.mesh(), field.location)
    : field.read().length / field.components;
  return field.components > 1 ? [count, field.components] : [count];
}

/** The fields of a series are those of its first two times and its last. */
export function seriesContents(format: string, stored: Series, close?: () => void): Contents {
  const { times } = stored;
  if (times.length === 0) throw new FormatError(`it holds no snapshot. ${STILL_WRITING}`);
  const odd = times.findIndex((time) => !Number.isFinite(time));
  if (odd >= 0) throw new FormatError(`the time of snapshot ${odd} is not a number.`);
  let latest: { step: number; snapshot: Snapshot } | undefined;
  const snapshot = (step: number): Snapshot =>
    (latest = latest?.step === step ? latest : { step, snapshot: withDistinctNames(stored.snapshot(step)) })
      .snapshot;

  const variables = new Map<string, StoredVariable>();
  for (const step of new Set([times.length - 1, Math.min(1, times.length - 1), 0]))
    for (const field of snapshot(step).fields) {
      if (variables.has(field.name)) continue;
      const { name, location, components, componentNames, units } = field;
      checkLimit(components, LIMITS.components, `components in ${quote(name)}`);
      const shape = fieldShape(snapshot(step), field);
      const size = shape[0] * components;
      const valuesAt = (n: number): Float64Array =>
        inFile(snapshot(n).file, () => {
          const values = fieldIn(snapshot(n), name).read();
          checkCount(quote(name), values.length, size);
          return values;
        });
      const read = (slice?: number): NdArray => {
        if (slice !== undefined) return { shape, data: valuesAt(slice) };
        const data = new Float64Array(times.length * size).fill(NaN);
        // What a solver only reads is in the first time alone, and what it derives is in all but that.
        for (let n = 0; n < times.length; n++)
          if (snapshot(n).fields.some((one) => one.name === name)) data.set(valuesAt(n), n * size);
        return { shape: [times.length, ...shape], data };
      };
      variables.set(name, {
        name,
        shape: [times.length, ...shape],
        isComplex: false,
        location,
        componentNames,
        units,
        read,
      });
    }
  return { format, variables: [...variables.values()], skipped: [], series: { ...stored, snapshot }, close };
}
