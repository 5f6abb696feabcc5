// What the heading of a column says about its part in a table.

const UNIT = String.raw`(?:\s*[([]([^()[\]]*)[)\]]|(?:\s*\/\s*|_|\s+in\s+|\s+)([mµμunpf]?s|secs?|seconds?|min|h|days?))?`;
const TIME = new RegExp(`^(?:t|times?|elapsed|zeit|temps|tiempo|tempo)${UNIT}$`, 'i');
/** Solvers' own words for it. A CPU time or a residence time is not among them. */
const SOLVER_TIME = new RegExp(
  `^(?:flow|phys(?:ical)?|solution|sim(?:ulation|ulated)?|model|total|elapsed|current|analysis)[ _.-]?time${UNIT}$`,
  'i',
);
const TEMPERATURE = /^T\s*[([]\s*(K|°\s*[CF]|C|F|deg\s*[CF]|eV|keV)\s*[)\]]$/;
const NUMBER = String.raw`[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?`;
/** "t=0.5s", "u(t=0.5)", or COMSOL's "T (K) @ t=0.5". */
const AT_TIME = new RegExp(
  String.raw`^(?:(.*?)[\s@_(]+)?(?:t|[Tt]ime)\s*=\s*(${NUMBER.replace('e', '[eE]')})\s*([a-zµμ]*)\)?$`,
);
const BARE_TIME = new RegExp(String.raw`^()(${NUMBER})\s*([mµμun]?s|min|h)?$`, 'i');

/** "Time (s)" as "Time". */
export const withoutUnit = (name: string): string => name.replace(/\s*(\[[^[\]]*\]|\([^()]*\))$/, '');

/** The s of "Time (s)". */
export const unitIn = (name: string): string | undefined =>
  name
    .slice(withoutUnit(name).length)
    .replace(/^\s*.|.$/g, '')
    .trim() || undefined;

/** The columns that a name may mean: those headed just so, or else so but for a unit, or but for that and letter case. */
export function columnsNamed(headings: string[], name: string): number[] {
  const forms = [
    (one: string): string => one,
    withoutUnit,
    (one: string): string => withoutUnit(one).toLowerCase(),
  ];
  const found = forms.map((form) => [...headings.keys()].filter((k) => form(headings[k]) === form(name)));
  return found.find(({ length }) => length > 0) ?? [];
}

export const isPlainTimeName = (name: string): boolean => TIME.test(name) && !TEMPERATURE.test(name);

export const isTimeName = (name: string): boolean => isPlainTimeName(name) || SOLVER_TIME.test(name);

export function timeUnitIn(name: string): string | undefined {
  const found = TIME.exec(name) ?? SOLVER_TIME.exec(name);
  return found?.at(1) ?? found?.at(2);
}

export const isStepName = (name: string): boolean => /^(time_? ?)?(steps?|iter|iteration|cycle)$/i.test(name);

/** A coordinate, or what else tells one place from another. */
export const isPlaceName = (name: string): boolean =>
  /^([xyzr]|pos(ition)?|depth|(node|point|cell|element|probe|sensor)([ _]?(id|no|number))?|id)$/i.test(
    withoutUnit(name),
  );

/** Free text, whatever its cells happen to begin with. */
export const isRemarkName = (name: string): boolean =>
  /^(remarks?|notes?|comments?|description|label|status|date|bemerkung(en)?|kommentar)$/i.test(name);

export interface TimedColumn {
  column: number;
  quantity: string;
  time: number;
  unit?: string;
}

/** Where a table has a row for each place: its columns that are headed by a time. They follow those of the places. */
export function timedColumns(names: string[]): TimedColumn[] | undefined {
  const first = names.findIndex((name) => !isPlaceName(name));
  // Bare numbers are as often places, unless the places are in the rows. OpenFOAM numbers its probes so.
  const mayBeBare = first > 0 && !/^(probe|sensor)$/i.test(names[0]);
  const found = names.slice(first).flatMap((name, k) => {
    const parts = AT_TIME.exec(name) ?? (mayBeBare ? BARE_TIME.exec(name) : null);
    return parts
      ? {
          column: first + k,
          quantity: withoutUnit(parts.at(1) ?? ''),
          time: Number(parts[2]),
          unit: parts.at(3),
        }
      : [];
  });
  const isSeveral = new Set(found.map(({ time }) => time)).size > 1;
  return isSeveral && first + found.length === names.length ? found : undefined;
}
