// Sets up code-server, the real VS Code workbench and extension host served on loopback, from npm and Debian packages.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

/** VS Code 1.100.3, the oldest release that the extension supports and the last for Node 20. */
const VERSION = '4.100.3';

export interface CodeServer {
  /** The script that starts the server. */
  entry: string;
  chromium: string;
}

function run(folder: string, command: string, ...args: string[]): void {
  const env = { ...process.env, npm_config_build_from_source: 'true', DEBIAN_FRONTEND: 'noninteractive' };
  execFileSync(command, args, { cwd: folder, env, stdio: ['ignore', 'ignore', 'inherit'] });
}

function findOnPath(names: string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
}

/** The path of a system program, installed with apt if it is missing and we may do so. */
function requireProgram(debianPackage: string, names: string[]): string {
  if (!findOnPath(names) && process.getuid?.() === 0 && findOnPath(['apt-get'])) {
    run('.', 'apt-get', 'update');
    run('.', 'apt-get', 'install', '-y', '--no-install-recommends', debianPackage);
  }
  const path = findOnPath(names);
  if (!path)
    throw new Error(`The VS Code tests need ${debianPackage}. Install it with your package manager.`);
  return path;
}

function install(root: string, ripgrep: string): void {
  console.log(`Setting up code-server ${VERSION} (once, about a minute)`);
  rmSync(root, { recursive: true, force: true });
  mkdirSync(root, { recursive: true });
  // `npm install code-server` would ignore the package's shrinkwrap.
  run(root, 'npm', 'pack', '--silent', `code-server@${VERSION}`);
  const tarball = `code-server-${VERSION}.tgz`;
  run(root, 'tar', '-xzf', tarball, '--strip-components=1');
  rmSync(join(root, tarball));

  const vscode = join(root, 'lib', 'vscode');
  for (const folder of [root, vscode, join(vscode, 'extensions')]) {
    run(folder, 'npm', 'ci', '--omit=dev', '--ignore-scripts', '--legacy-peer-deps', '--loglevel=error');
  }
  run(root, 'npm', 'rebuild', 'argon2');
  run(vscode, 'npm', 'rebuild', '@vscode/spdlog', 'native-watchdog');
  symlinkSync('node_modules', join(vscode, 'node_modules.asar'));
  const ripgrepFolder = join(vscode, 'node_modules', '@vscode', 'ripgrep', 'bin');
  mkdirSync(ripgrepFolder, { recursive: true });
  symlinkSync(ripgrep, join(ripgrepFolder, 'rg'));
}

export function ensureCodeServer(): CodeServer {
  const chromium = requireProgram('chromium', ['chromium', 'chromium-browser', 'google-chrome']);
  const root = resolve('.cache', `code-server-${VERSION}`);
  const readyMark = join(root, 'ready');
  if (!existsSync(readyMark)) {
    install(root, requireProgram('ripgrep', ['rg']));
    writeFileSync(readyMark, '');
  }
  return { entry: join(root, 'out', 'node', 'entry.js'), chromium };
}
