// What the tests and benchmarks need from the system. As root on Debian it is installed; elsewhere that is left to you.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

let isIndexFresh = false;

export function findOnPath(names: string[]): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
}

/** What `find` gives, after installing the Debian packages if it gave nothing and we may do so. */
export function findOrInstall<T>(find: () => T | undefined, packages: string[]): T | undefined {
  const found = find();
  if (found !== undefined || process.getuid?.() !== 0 || !findOnPath(['apt-get'])) return found;
  const apt = (...args: string[]): unknown =>
    execFileSync('apt-get', args, {
      env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
      stdio: ['ignore', 'ignore', 'inherit'],
    });
  if (!isIndexFresh) apt('update');
  isIndexFresh = true;
  apt('install', '-y', '--no-install-recommends', ...packages);
  return find();
}

export function pythonWith(modules: string[]): string | undefined {
  return ['python3', '/usr/bin/python3', 'python'].find(
    (program) => spawnSync(program, ['-c', `import ${modules.join(', ')}`], { stdio: 'ignore' }).status === 0,
  );
}

export function findPython(modules: string[], packages: string[]): string | undefined {
  return findOrInstall(() => pythonWith(modules), packages);
}
