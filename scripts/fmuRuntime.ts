// Builds the FMU's C runtime into dist/fmu: for Linux, Windows and macOS with zig, or else for this platform with cc.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, existsSync, writeFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const [SOURCES, CACHE] = [join('media', 'fmu'), join('.cache', 'fmu')];
const FLAGS = ['-std=c99', '-O3', '-s', '-shared', '-fPIC', '-fvisibility=hidden'];
/** FMI 2.0 has one name for macOS, so that file holds both processors. The old glibc suits clusters. */
const TARGETS: Record<string, string[]> = {
  'linux64.so': ['x86_64-linux-gnu.2.17'],
  'win64.dll': ['x86_64-windows-gnu'],
  'darwin64.dylib': ['x86_64-macos', 'aarch64-macos'],
};
const OWN_FILES: Partial<Record<NodeJS.Platform, string>> = {
  linux: 'linux64.so',
  win32: 'win64.dll',
  darwin: 'darwin64.dylib',
};

/** Nothing if the compiler is missing or fails. A binary is kept for as long as its sources stay the same. */
function compiled([program, ...options]: string[], file: string): Buffer | undefined {
  const hash = createHash('sha256').update([program, ...options, ...FLAGS].join());
  for (const name of readdirSync(SOURCES)) hash.update(readFileSync(join(SOURCES, name)));
  const folder = join(CACHE, hash.digest('hex').slice(0, 16));
  const path = join(folder, file);
  if (!existsSync(path)) {
    mkdirSync(folder, { recursive: true });
    const { status, stderr } = spawnSync(
      program,
      [...options, ...FLAGS, '-o', path, join(SOURCES, 'fmu.c'), '-lm'],
      { encoding: 'utf8' },
    );
    if (status !== 0) rmSync(folder, { recursive: true, force: true });
    if (status)
      console.warn(`${[program, ...options].join(' ')} could not build the FMU's runtime:\n${stderr}`);
  }
  return existsSync(path) ? readFileSync(path) : undefined;
}

/** Mach-O files as one universal file: a big-endian table of their processors and places, and each on a page of its own. */
function universal(files: Buffer[]): Buffer {
  const power = 14;
  const pages = [Buffer.alloc(8), ...files].map((file) =>
    Buffer.concat([file], Math.ceil(file.length / 2 ** power) * 2 ** power),
  );
  const entries = files.flatMap((file, k) => [
    file.readUInt32LE(4),
    file.readUInt32LE(8),
    Buffer.concat(pages.slice(0, k + 1)).length,
    file.length,
    power,
  ]);
  [0xcafebabe, files.length, ...entries].forEach((word, k) => pages[0].writeUInt32BE(word, 4 * k));
  return Buffer.concat(pages);
}

export function buildFmuRuntime(): void {
  mkdirSync(join('dist', 'fmu'));
  const hasZig = spawnSync('zig', ['version']).status === 0;
  for (const [file, targets] of Object.entries(TARGETS)) {
    const parts = hasZig
      ? targets.flatMap((target) => compiled(['zig', 'cc', '-target', target], file) ?? [])
      : [];
    const binary =
      parts.length > 1
        ? universal(parts)
        : (parts.at(0) ?? (file === OWN_FILES[process.platform] && compiled(['cc'], file)));
    if (binary) writeFileSync(join('dist', 'fmu', file), binary);
  }
}
