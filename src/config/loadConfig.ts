import { dirname } from 'node:path';
import { completeConfig } from './completeConfig';
import { crossCheck } from './crossChecks';
import { InputError, type Mistake } from './inputError';
import { JsonDocument } from './jsonDocument';
import { checkOutputs } from './outputChecks';
import { applyOverride, parseOverride, type Override } from './overrides';
import { configSchema, type Config } from './schema';
import { explainIssues, type Complaint } from './schemaComplaints';
import { readTextFile } from './textFile';

export const CONFIG_SUFFIX = '.wglasdi.json';

function concerns(override: Override, { path }: Complaint): boolean {
  return (
    path.length > 0 &&
    override.path.slice(0, path.length).every((key, depth) => String(key) === String(path[depth]))
  );
}

/**
 * The config with its defaults, or an InputError that places every mistake. `source` names the text in messages.
 * Its paths are relative to `folder`; with null, no other file is read.
 */
export function parseConfig(
  text: string,
  source: string,
  assignments: readonly string[] = [],
  folder: string | null = dirname(source),
): Config {
  const document = new JsonDocument(text, source);
  const input = document.value();
  const overrides = assignments.map(parseOverride);
  for (const override of overrides) applyOverride(input, override);

  const parsed = configSchema.safeParse(input);
  const config = parsed.success ? completeConfig(parsed.data, folder ?? undefined) : undefined;
  const complaints = config
    ? [...crossCheck(config), ...checkOutputs(config)]
    : explainIssues(parsed.error?.issues ?? [], input);
  if (config && complaints.length === 0) return config;

  const mistakes = complaints.map((complaint): Mistake => {
    const override = overrides.findLast((candidate) => concerns(candidate, complaint));
    return override ? { source: override.source, cause: complaint.cause } : document.locate(complaint);
  });
  const distinct = new Map(mistakes.map((mistake) => [JSON.stringify(mistake), mistake]));
  throw new InputError([...distinct.values()].sort((a, b) => (a.line ?? 0) - (b.line ?? 0)));
}

export function loadConfig(path: string, assignments: readonly string[] = []): Config {
  return parseConfig(readTextFile(path), path, assignments);
}
