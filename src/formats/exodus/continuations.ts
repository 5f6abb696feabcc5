// After a restart or a change of mesh, Exodus goes on in NAME.e-s002, NAME.e-s003 and so on.
import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Contents } from '../contents';
import { FormatError } from '../formatError';
import { seriesContents } from '../series/seriesContents';

/** In their order. */
export function continuationsOf(path: string): string[] {
  const start = `${basename(path)}-s`;
  const numberOf = (name: string): number => Number(name.slice(start.length));
  return readdirSync(dirname(path))
    .filter((name) => name.startsWith(start) && /^\d+$/.test(name.slice(start.length)))
    .sort((a, b) => numberOf(a) - numberOf(b))
    .map((name) => join(dirname(path), name));
}

/** The file at `path`, which is open as `first`, with the times of all that continue it. */
export async function withContinuations(
  path: string,
  first: Contents,
  open: (path: string) => Promise<Contents>,
): Promise<Contents> {
  const [files, parts] = [[path, ...continuationsOf(path)], [first]];
  if (files.length === 1) return first;
  const close = (): void => parts.forEach((part) => part.close?.());
  try {
    for (const file of files.slice(1)) parts.push(await open(file));
    const steps = parts.flatMap(({ series }, k) => {
      if (!series)
        throw new FormatError(
          'this is no Exodus file, but is named as if it continued one.',
          undefined,
          files[k],
        );
      return series.times.map((time, step) => ({ time, series, step }));
    });
    const joined = seriesContents(
      first.format,
      {
        times: steps.map(({ time }) => time),
        timesFrom: `the file and its continuations, up to ${basename(files[files.length - 1])}`,
        snapshot: (n) => steps[n].series.snapshot(steps[n].step),
      },
      close,
    );
    return { ...joined, notes: first.notes };
  } catch (error) {
    close();
    throw error;
  }
}
