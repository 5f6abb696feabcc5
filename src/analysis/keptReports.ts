// The latest sweep, optimum, front and calibration of a run, each in its folder as KIND.json, with its table in KIND.csv.
import { relative, resolve, sep } from 'node:path';
import * as z from 'zod';
import { outputs, type OutputConfigs } from '../config/outputSchema';
import { writeAtomically } from '../formats/atomicWrite';
import { parseJson, stringifyJson } from '../formats/json';
import { digestOf } from '../problems/fingerprint';
import type { RunFolder } from '../runs/runFolder';
import type { Reports } from './reports';

export const REPORT_KINDS = ['sweep', 'optimum', 'front', 'calibration'] as const;
/** It rises when a report's shape changes so that older ones cannot be drawn. Those are then passed over. */
const REPORT_FORMAT = 1;

/** What a report was made from. Paths lead from the run's folder, so that a project can move. */
export interface Origin {
  /** The fingerprint of the model's file. */
  model: string;
  outputs: OutputConfigs;
  /** The fingerprint of each file that was read, by its path. */
  files: Record<string, string>;
  /** That of a driven model's history. */
  inputs?: string;
}

export interface Kept<Kind extends keyof Reports> {
  report: Reports[Kind];
  origin: Origin;
  /** In milliseconds. */
  made: number;
}

/** A report that has just been made, with its table as CSV. */
export type Fresh<Kind extends keyof Reports> = Omit<Kept<Kind>, 'made'> & { table: string };

const keptSchema = z.object({
  made: z.number(),
  origin: z.object({
    model: z.string(),
    outputs: z.custom<OutputConfigs>((value) => outputs.safeParse(value).success),
    files: z.record(z.string(), z.string()),
    inputs: z.string().optional(),
  }),
  digest: z.string(),
  report: z.unknown(),
});

export const reportFile = (kind: keyof Reports): string => `${kind}.json`;
export const tableFile = (kind: keyof Reports): string => `${kind}.csv`;

export const pathFrom = (run: RunFolder, path: string): string =>
  relative(run.path, path).replaceAll(sep, '/');

/** A run may come from anyone. Two slashes begin a path on another machine, which Windows would connect to, so that is none. */
export const pathTo = (run: RunFolder, path: string): string | undefined =>
  /^[\\/]{2}/.test(path) ? undefined : resolve(run.path, path);

export function writeReport<Kind extends keyof Reports>(
  run: RunFolder,
  kind: Kind,
  { table, ...kept }: Kept<Kind> & Fresh<Kind>,
): void {
  writeAtomically(run.file(tableFile(kind)), table);
  const digest = digestOf(stringifyJson(kept.report));
  writeAtomically(
    run.file(reportFile(kind)),
    `${stringifyJson({ format: REPORT_FORMAT, digest, ...kept })}\n`,
  );
}

export function readReport<Kind extends keyof Reports>(run: RunFolder, kind: Kind): Kept<Kind> | undefined {
  return run.parseFile(reportFile(kind), (bytes) => {
    const value = parseJson(bytes.toString());
    if (z.object({ format: z.number() }).parse(value).format !== REPORT_FORMAT) return undefined;
    const { digest, report, ...rest } = keptSchema.parse(value);
    if (digest !== digestOf(stringifyJson(report))) throw new Error('its figures have been edited');
    return { ...rest, report: report as Reports[Kind] };
  });
}
