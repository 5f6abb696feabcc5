// Unpacks an FMU, and drives it through fmuHost.c.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { unzipSync } from 'fflate';

export interface UnpackedFmu {
  folder: string;
  guid: string;
  /** Of its resources. */
  uri: string;
  /** In the order of their value references. */
  names: string[];
  files: string[];
}

export function unpackFmu(path: string, folder: string): UnpackedFmu {
  const files = unzipSync(readFileSync(path));
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  const description = readFileSync(join(folder, 'modelDescription.xml'), 'utf8');
  return {
    folder,
    guid: /guid="(.*?)"/.exec(description)?.[1] ?? '',
    uri: pathToFileURL(join(folder, 'resources')).href,
    names: [...description.matchAll(/<ScalarVariable name="(.*?)"/g)].map(([, name]) => name),
    files: Object.keys(files),
  };
}

export function compileHost(path: string, ...flags: string[]): string {
  execFileSync('cc', [...flags, '-o', path, join('scripts', 'fmuHost.c'), '-ldl', '-lm']);
  return path;
}

export interface HostReport {
  /** For each command. */
  statuses: number[];
  /** Of each "get" and "time". */
  values: number[];
  log: string;
}

/** Throws if the host crashes, or a sanitiser stops it. */
export function runHost([program, ...words]: string[], commands: string[]): HostReport {
  const { status, stdout, stderr } = spawnSync(program, words, {
    input: `${commands.join('\n')}\n`,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (status !== 0) throw new Error(`The host failed:\n${stderr.slice(-3000)}`);
  const lines = stdout
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(' '));
  return {
    statuses: lines.map(([, own]) => Number(own)),
    values: lines
      .filter(([command]) => ['get', 'time'].includes(command))
      .map(([, , value]) => Number(value)),
    log: stderr,
  };
}
