import { appendFileSync, closeSync, fstatSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';

const TAIL_BYTES = 4096;
const TAIL_LINES = 12;

/** One attempt's part of a log file: all from byte `start` on. */
export interface CommandLog {
  path: string;
  start: number;
}

/** Appends, so that neither a second attempt nor a second process wipes out what the first one said. */
export function beginLog(path: string, command: string[]): CommandLog {
  appendFileSync(path, `# ${new Date().toISOString()} ${JSON.stringify(command)}\n`);
  return { path, start: statSync(path).size };
}

/**
 * A descriptor for a program to write at the end of its log. On Windows, a file that is opened for appending grants no
 * right to write, which Git Bash and other MSYS programs ask for. So there it is opened for writing, and as Node has no
 * seek, read to its end.
 */
export function openLogEnd({ path }: CommandLog, platform: NodeJS.Platform = process.platform): number {
  if (platform !== 'win32') return openSync(path, 'a');
  const [file, chunk] = [openSync(path, 'r+'), Buffer.allocUnsafe(2 ** 20)];
  while (readSync(file, chunk) > 0);
  return file;
}

/** Lines of a program's output, without the colours and other controls that would act on a terminal. */
export function printableLines(text: string): string[] {
  return stripVTControlCharacters(text)
    .split(/[\r\n]+/)
    .map((line) =>
      line
        .replaceAll('\t', ' ')
        .replace(/\p{Cc}/gu, '')
        .trimEnd(),
    )
    .filter((line) => line !== '');
}

/** Reads only the end, as a log may run to gigabytes. */
export function lastLines({ path, start }: CommandLog): string[] {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    const tail = Buffer.alloc(TAIL_BYTES);
    const length = readSync(file, tail, 0, TAIL_BYTES, Math.max(start, fstatSync(file).size - TAIL_BYTES));
    return printableLines(tail.toString('utf8', 0, length)).slice(-TAIL_LINES);
  } catch {
    // The failure that is being reported matters more than its log.
    return [];
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** Scripts such as OpenFOAM's Allrun send each program's output to a log in the case. This adds the end of the newest. */
export function addLogOfCase(log: CommandLog, folder: string): void {
  const newest = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /^log(\.|$)|\.log$/.test(entry.name))
    .map(({ name }) => ({ name, written: statSync(join(folder, name)).mtimeMs }))
    .sort((a, b) => b.written - a.written)
    .at(0);
  if (!newest) return;
  // Fewer than are shown, so that the script's own last words are too.
  const lines = lastLines({ path: join(folder, newest.name), start: 0 }).slice(4 - TAIL_LINES);
  appendFileSync(log.path, [`\n# The end of ${newest.name}:`, ...lines, ''].join('\n'));
}
