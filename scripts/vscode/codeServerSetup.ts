// Sets up code-server, the real VS Code workbench and extension host served on loopback, from npm and Debian packages.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { findOnPath, findOrInstall } from '../systemPackages';

/** The oldest VS Code that the extension supports, 1.100.3, is the last for Node 20. The newest needs its own Node. */
const RELEASES = {
  oldest: { version: '4.100.3', node: undefined, native: ['@vscode/spdlog', 'native-watchdog'] },
  newest: { version: '4.139.1', node: '24.24.0', native: ['@vscode/spdlog', '@vscode/native-watchdog'] },
};

export type Release = keyof typeof RELEASES;

export interface CodeServer {
  /** The Node that runs it, and the script that starts it. */
  node: string;
  entry: string;
  chromium: string;
}

function requireProgram(debianPackage: string, names: string[]): string {
  const path = findOrInstall(() => findOnPath(names), [debianPackage]);
  if (!path)
    throw new Error(`The VS Code tests need ${debianPackage}. Install it with your package manager.`);
  return path;
}

function install(root: string, release: Release): void {
  const { version, node, native } = RELEASES[release];
  const env: NodeJS.ProcessEnv = { ...process.env, npm_config_build_from_source: 'true' };
  const run = (folder: string, command: string, ...args: string[]): unknown =>
    execFileSync(command, args, { cwd: folder, env, stdio: ['ignore', 'ignore', 'inherit'] });
  // `npm install` would ignore a package's shrinkwrap.
  const unpack = (folder: string, name: string, wanted: string): void => {
    mkdirSync(folder, { recursive: true });
    run(folder, 'npm', 'pack', '--silent', `${name}@${wanted}`);
    run(folder, 'tar', '-xzf', `${name}-${wanted}.tgz`, '--strip-components=1');
    rmSync(join(folder, `${name}-${wanted}.tgz`));
  };
  console.log(`Setting up code-server ${version} (once, about a minute)`);
  rmSync(root, { recursive: true, force: true });
  unpack(root, 'code-server', version);
  if (node) {
    unpack(join(root, 'node'), `node-linux-${process.arch}`, node);
    Object.assign(env, {
      npm_config_nodedir: join(root, 'node'),
      PATH: [join(root, 'node', 'bin'), env.PATH].join(delimiter),
    });
  }
  const vscode = join(root, 'lib', 'vscode');
  for (const folder of [root, vscode, join(vscode, 'extensions')]) {
    run(folder, 'npm', 'ci', '--omit=dev', '--ignore-scripts', '--legacy-peer-deps', '--loglevel=error');
  }
  if (!node) run(root, 'npm', 'rebuild', 'argon2');
  run(vscode, 'npm', 'rebuild', ...native);
  if (!existsSync(join(vscode, 'node_modules.asar')))
    symlinkSync('node_modules', join(vscode, 'node_modules.asar'));
  const ripgrep = join(vscode, 'node_modules', '@vscode', 'ripgrep', 'bin', 'rg');
  mkdirSync(join(ripgrep, '..'), { recursive: true });
  if (!existsSync(ripgrep)) symlinkSync(requireProgram('ripgrep', ['rg']), ripgrep);
}

export function ensureCodeServer(release: Release = 'oldest'): CodeServer {
  const chromium = requireProgram('chromium', ['chromium', 'chromium-browser', 'google-chrome']);
  const root = resolve('.cache', `code-server-${RELEASES[release].version}`);
  const readyMark = join(root, 'ready');
  if (!existsSync(readyMark)) {
    install(root, release);
    writeFileSync(readyMark, '');
  }
  const node = RELEASES[release].node ? join(root, 'node', 'bin', 'node') : process.execPath;
  return { node, entry: join(root, 'out', 'node', 'entry.js'), chromium };
}
