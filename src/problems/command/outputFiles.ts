import { lstatSync, readdirSync, statSync, type Stats } from 'node:fs';
import { join } from 'node:path';

/** Of a file itself, or of each file in a folder and below it. Links in a folder do not count. */
export function filesAt(path: string, statOf: typeof statSync = statSync): Stats[] {
  const stats = statOf(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.isFile() ? [stats] : [];
  try {
    return readdirSync(path).flatMap((name) => filesAt(join(path, name), lstatSync));
  } catch {
    // The folder is being moved or removed.
    return [];
  }
}
