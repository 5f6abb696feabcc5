// The order of the columns and the units, which every case takes from the first.
import type { ReadingConfig } from '../../config/problemSchema';
import type { DataFile, Variable } from '../../formats/dataFile';
import { FormatError, quote } from '../../formats/formatError';
import { shortName, timeVariables } from './findVariables';

export interface Conventions {
  /** The headings of a table. */
  columns?: string[];
  timeUnit?: string;
  /** By the name of the variable. */
  units?: Map<string, string>;
}

const SECONDS: [RegExp, number][] = [
  [/^(ns|nanosec(ond)?s?)$/, 1e-9],
  [/^([uµμ]s|microsec(ond)?s?)$/, 1e-6],
  [/^(ms|msecs?|millisec(ond)?s?)$/, 1e-3],
  [/^(s|sec(ond)?s?)$/, 1],
  [/^min(ute)?s?$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, 86400],
];

/** Each case counts from its own date, so of "hours since 2020-01-01" only the hours matter. */
const stepOf = (unit: string): string =>
  unit
    .trim()
    .toLowerCase()
    .replace(/\ssince\s.*/, '')
    .trim();

/** A table with its times where the config says, and its columns in the first case's order. Any other file as it is. */
export function arranged(
  file: DataFile,
  settings: ReadingConfig,
  { columns }: Conventions = {},
): { file: DataFile; time: ReadingConfig['time'] } {
  const { time } = settings;
  const name = typeof time === 'string' && time !== 'first row' ? time : undefined;
  // Beside inputs, a table often has columns that are not wanted, so "variable" may name those that are.
  const apart = settings.inputs && [...settings.inputs, settings.variable ?? []].flat();
  const table = file.withColumns({ time: name, isTimeFirst: time === 'first column', order: columns, apart });
  // The table's column of times is its variable "time". A name that heads no column is left to be refused.
  const clock = table.isText ? table.variables.find((one) => one.name === 'time') : undefined;
  const isFound = clock && name !== undefined && (name === 'first column' || clock.heading === name);
  return { file: table, time: isFound ? 'time' : time };
}

/** A file in which the arrays of these names are not listed. */
export function without(file: DataFile, names: string[]): DataFile {
  const variables = file.variables.filter(
    (one) => !names.includes(one.name) && !names.includes(shortName(one)),
  );
  return Object.assign(Object.create(file) as DataFile, { variables });
}

/** A case's file without any inputs that it has beside its snapshots, however its columns are chosen. */
export function withoutInputs(file: DataFile, inputs: string[]): DataFile {
  const withColumns: DataFile['withColumns'] = (choice) =>
    without(file.withColumns({ ...choice, apart: inputs }), inputs);
  return Object.assign(Object.create(withColumns({})) as DataFile, { withColumns });
}

export function conventionsOf(stored: DataFile, settings: ReadingConfig): Conventions {
  const { file, time } = arranged(stored, settings);
  const clock = file.variables.find(({ name }) => name === time) ?? timeVariables(file, false).at(0);
  return {
    columns: file.isText ? file.variables[0].componentNames : undefined,
    timeUnit: clock?.units,
    units: new Map(file.variables.flatMap(({ name, units }) => (units ? [[name, units] as const] : []))),
  };
}

/** What times in `unit` are multiplied by to be in the first case's. */
export function timeFactor(unit: string | undefined, { timeUnit }: Conventions = {}): number {
  if (!unit || !timeUnit || stepOf(unit) === stepOf(timeUnit)) return 1;
  const [own, wanted] = [unit, timeUnit].map((one) => SECONDS.find(([name]) => name.test(stepOf(one)))?.[1]);
  if (own && wanted) return own / wanted;
  throw new FormatError(
    `its times are in ${quote(unit)}, and the first case's in ${quote(timeUnit)}. Save every case with the same unit.`,
  );
}

/** Two spellings may mean one unit, so a difference is only reported. */
export function unitNotes(
  variables: Pick<Variable, 'name' | 'units'>[],
  { units }: Conventions = {},
): string[] {
  return variables.flatMap(({ name, units: own }) => {
    const wanted = units?.get(name);
    return own && wanted && own !== wanted
      ? `${quote(name)} has the units ${quote(own)} here, and ${quote(wanted)} in the first case. It is not converted.`
      : [];
  });
}
