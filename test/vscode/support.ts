import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { Driver } from '../../scripts/vscode/driver';
import { launchVsCode } from '../../scripts/vscode/launch';
import { SMALL_CONFIG } from '../support/helpers';

/** Writes a small config with one section a line, so that all of it is in view. */
export function writeConfig(path, changes = {}) {
  const config = { ...SMALL_CONFIG, probes: [{ a: 0.82, w: 0.95 }], ...changes };
  const lines = (object, indent) =>
    Object.entries(object)
      .map(
        ([key, value]) =>
          `${indent}"${key}": ${key === 'parameters' ? `{\n${lines(value, '    ')}\n  }` : JSON.stringify(value)}`,
      )
      .join(',\n');
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `{\n${lines(config, '  ')}\n}\n`);
}

/** Changes the config that is open. The editor is told to read it again, since file watchers start late on a busy machine. */
export async function rewriteConfig(vscode, path, changes) {
  writeConfig(path, changes);
  await vscode.editorText('"problem"').click();
  await vscode.command('File: Revert File');
}

export { cliJson } from '../support/cli';

export const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

/** One VS Code for a whole test file. A failed test leaves a screenshot in .cache/failures. */
export function useVsCode(prepare) {
  const handle: { vscode?: Driver; session?: any; pageErrors: string[] } = { pageErrors: [] };
  beforeAll(async () => {
    const options = prepare();
    handle.session = await launchVsCode({
      desktop: process.env.MODE === 'desktop',
      release: process.env.MODE === 'newest' ? 'newest' : 'oldest',
      ...options,
      settings: { 'editor.cursorBlinking': 'solid', 'workbench.reduceMotion': 'on', ...options.settings },
    });
    const { page } = handle.session;
    page.setDefaultTimeout(90_000);
    // Without a GPU, drawing spinners takes much of a core.
    await page.addStyleTag({
      content: '.codicon, .codicon::before, .progress-bit { animation: none !important }',
    });
    page.on(
      'pageerror',
      (error) => /(dashboard|viewer)\.js/.test(error.stack) && handle.pageErrors.push(error.stack),
    );
    page.on(
      'console',
      (message) =>
        message.text().includes('Content Security Policy') && handle.pageErrors.push(message.text()),
    );
    handle.vscode = new Driver(page);
    await handle.vscode.openSidebar();
  });
  afterEach(async ({ task }) => {
    if (task.result?.state === 'fail')
      await handle.session?.page
        .screenshot({ path: `.cache/failures/${task.name.replace(/\W+/g, '-')}.png` })
        .catch(() => undefined);
    expect(handle.pageErrors.splice(0)).toEqual([]);
  });
  afterAll(() => handle.session?.close());
  return handle;
}

/** How many pixels of a canvas are in colour. Axes and text are grey, so this counts the data drawn. */
export function colouredPixels(canvas) {
  return canvas.evaluate((node) => {
    const { data } = node.getContext('2d').getImageData(0, 0, node.width, node.height);
    let count = 0;
    for (let i = 0; i < data.length; i += 4)
      if (Math.max(data[i], data[i + 1], data[i + 2]) - Math.min(data[i], data[i + 1], data[i + 2]) > 50)
        count++;
    return count;
  });
}

export const pictureOf = (canvas) => canvas.evaluate((node) => node.toDataURL());

/** VS Code's editor writes spaces as non-breaking ones. */
export const textOf = async (locator) => (await locator.innerText()).replace(/\s+/g, ' ');
