import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isToolFile } from '../../problems/command/toolFiles';

const SKIPPED_FOLDERS = /^\.|^node_modules$/;
const SKIPPED_FILES = /^\.|^(readme|licen[cs]e|requirements|notes?)\b/i;

/** The files under a folder, relative to it and in natural order. A folder that `isWhole` is listed itself, and not looked into. */
export function filesUnder(folder: string, depth: number, isWhole?: (path: string) => boolean): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))
    .flatMap((entry) => {
      const [{ name }, path] = [entry, join(folder, entry.name)];
      // On clusters, cases are often links to scratch space.
      const isFolder = entry.isSymbolicLink()
        ? statSync(path, { throwIfNoEntry: false })?.isDirectory()
        : entry.isDirectory();
      if (!isFolder) return SKIPPED_FILES.test(name) ? [] : [name];
      if (SKIPPED_FOLDERS.test(name) || isToolFile(path)) return [];
      if (isWhole?.(path)) return [name];
      return depth > 1 ? filesUnder(path, depth - 1, isWhole).map((inner) => `${name}/${inner}`) : [];
    });
}
