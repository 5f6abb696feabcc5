// Starts a real VS Code with the packaged extension installed, for the tests, the screenshots and the benchmark.
import { downloadAndUnzipVSCode, resolveCliArgsFromVSCodeExecutablePath } from '@vscode/test-electron';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { _electron, chromium, type Page } from 'playwright-core';
import { ensureCodeServer, type Release } from './codeServerSetup';

const VSIX = resolve('wglasdi.vsix');
/** The oldest that is supported. On macOS, context menus can be drawn in the page only from 1.101 on. */
const DESKTOP_VERSION = process.platform === 'darwin' ? '1.101.2' : '1.100.3';

export interface LaunchOptions {
  /** A folder, or a .code-workspace file. */
  workspace: string;
  desktop?: boolean;
  release?: Release;
  untrusted?: boolean;
  settings?: Record<string, unknown>;
  size?: { width: number; height: number };
}

interface Window {
  page: Page;
  close(): Promise<void>;
}

export interface Session extends Window {
  extensionsFolder: string;
}

const BASE_SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'json.schemaDownload.enable': false,
  'npm.fetchOnlinePackageInfo': 'off',
  'extensions.autoCheckUpdates': false,
  'remote.autoForwardPorts': false,
  'telemetry.telemetryLevel': 'off',
  'git.enabled': false,
  'chat.disableAIFeatures': true,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'editor.minimap.enabled': false,
  'security.workspace.trust.startupPrompt': 'never',
  // These draw menus and dialogs in the page on the desktop too, where they can be driven.
  'window.dialogStyle': 'custom',
  'window.menuStyle': 'custom',
  'window.titleBarStyle': 'custom',
  'files.simpleDialog.enable': true,
};

async function startCodeServer(
  home: string,
  flags: string[],
  { workspace, release, size = { width: 1600, height: 1000 } }: LaunchOptions,
): Promise<Window> {
  const tools = ensureCodeServer(release);
  const command = [tools.entry, '--config', join(home, 'config.yaml'), ...flags];
  const env = { ...process.env, EXTENSIONS_GALLERY: '{}', XDG_DATA_HOME: home };
  execFileSync(tools.node, [...command, '--install-extension', VSIX], { env });
  const quiet = [
    '--disable-telemetry',
    '--disable-update-check',
    '--disable-proxy',
    '--disable-getting-started-override',
    '--ignore-last-opened',
  ];
  // In a process group of its own, so that closing it ends the extension host too.
  const server = spawn(tools.node, [...command, '--bind-addr', '127.0.0.1:0', '--auth', 'none', ...quiet], {
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const address = await new Promise<string>((found, failed) => {
    server.stdout.on('data', (text: Buffer) => {
      const match = /http:\/\/127\.0\.0\.1:\d+/.exec(text.toString());
      if (match) found(match[0]);
    });
    server.on('exit', () => failed(new Error('code-server did not start.')));
  });
  const browser = await chromium.launch({
    executablePath: tools.chromium,
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--disable-gpu'],
  });
  const page = await browser.newPage({ viewport: size });
  await page.goto(
    `${address}/?${workspace.endsWith('.code-workspace') ? 'workspace' : 'folder'}=${encodeURIComponent(workspace)}`,
    // The usual half minute is too short on a busy machine.
    { timeout: 180_000 },
  );
  return {
    page,
    async close(): Promise<void> {
      await browser.close();
      process.kill(-(server.pid as number));
      await once(server, 'exit');
    },
  };
}

async function startDesktop(flags: string[], { workspace }: LaunchOptions): Promise<Window> {
  const executablePath = await downloadAndUnzipVSCode({
    version: DESKTOP_VERSION,
    cachePath: resolve('.cache', 'vscode-desktop'),
  });
  const [cli] = resolveCliArgsFromVSCodeExecutablePath(executablePath);
  const isWindows = process.platform === 'win32';
  const quote = (word: string): string => (isWindows ? `"${word}"` : word);
  execFileSync(quote(cli), [...flags, '--install-extension', VSIX].map(quote), { shell: isWindows });
  const app = await _electron.launch({
    executablePath,
    args: [...flags, '--no-sandbox', '--disable-updates', '--skip-release-notes', workspace],
  });
  return { page: await app.firstWindow(), close: () => app.close() };
}

/** code-server on Linux, which needs no display, and desktop VS Code elsewhere or on request. */
export async function launchVsCode(options: LaunchOptions): Promise<Session> {
  // A short path: it will hold a socket.
  const home = mkdtempSync(join(tmpdir(), 'vs-'));
  mkdirSync(join(home, 'data', 'User'), { recursive: true });
  writeFileSync(
    join(home, 'data', 'User', 'settings.json'),
    JSON.stringify({ ...BASE_SETTINGS, ...options.settings }),
  );
  const extensionsFolder = join(home, 'extensions');
  const flags = [
    '--user-data-dir',
    join(home, 'data'),
    '--extensions-dir',
    extensionsFolder,
    ...(options.untrusted ? [] : ['--disable-workspace-trust']),
  ];
  const started =
    options.desktop || process.platform !== 'linux'
      ? await startDesktop(flags, options)
      : await startCodeServer(home, flags, options);
  started.page.setDefaultTimeout(60_000);
  return {
    page: started.page,
    extensionsFolder,
    close: () =>
      started.close().finally(() => rmSync(home, { recursive: true, force: true, maxRetries: 10 })),
  };
}
