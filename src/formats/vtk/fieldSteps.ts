// One file with an array for each step, named like T_step3, or like Temperature_@_t=0.5 as COMSOL exports them.
import { quote } from '../formatError';
import type { Series, Snapshot, StoredField } from '../series/series';

const TIMED = /^(.+?)[_@ .-]+(?:t|[Tt]ime|[Ss]tep)[_= ]?(\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)(?:[_ ]?s)?$/;
/** Fewer may be some chosen times of a steady study, or the tangential parts t1 and t2 of a force. */
const MIN_STEPS = 8;

/** Undefined unless each quantity that has times in its names has the same ones. Other fields hold at every time. */
export function fieldsAsSteps(snapshot: Snapshot): Series | undefined {
  const lasting = snapshot.fields.filter(({ name }) => !TIMED.test(name));
  const steps = new Map<number, StoredField[]>();
  for (const field of snapshot.fields) {
    const [, name, time] = TIMED.exec(field.name) ?? [];
    if (name) steps.set(Number(time), [...(steps.get(Number(time)) ?? []), { ...field, name }]);
  }
  const kinds = new Set([...steps.values()].map((fields) => String(fields.map(({ name }) => name).sort())));
  if (steps.size < MIN_STEPS || kinds.size > 1) return undefined;
  const times = [...steps.keys()].sort((a, b) => a - b);
  return {
    times,
    timesFrom: "the arrays' names",
    snapshot: (step) => ({ ...snapshot, fields: [...lasting, ...(steps.get(times[step]) ?? [])] }),
  };
}

/** Arrays that are only numbered may as well be modes or species, so the user is told. */
export function numberedFieldNotes({ fields }: Snapshot): string[] {
  const stems = fields.flatMap(({ name }) => /^(.+?)[_ .-]*\d+(\.\d+)?$/.exec(name)?.[1] ?? []);
  const stem = [...new Set(stems)].find((one) => stems.filter((other) => other === one).length >= MIN_STEPS);
  return stem === undefined
    ? []
    : [
        `its numbered arrays of ${quote(stem)} are read as fields of one time. If they are the steps of a series, name them like ${quote(`${stem}_step1`)}.`,
      ];
}
