import { execFileSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { expect, it } from 'vitest';

const { activationEvents, contributes } = JSON.parse(readFileSync('package.json', 'utf8'));

it('the extension is under 10 MB', () => {
  expect(statSync('wglasdi.vsix').size).toBeLessThan(10e6);
});

it('it wakes for its own configs alone, and changes the settings of no other file', () => {
  expect(activationEvents.filter((event) => !event.includes('wglasdi'))).toEqual([]);
  expect(contributes.languages.map(({ id }) => id)).toEqual(['wglasdi']);
  expect(Object.keys(contributes.configurationDefaults)).toEqual(['[wglasdi]']);
});

it('once it is loaded, Zod touches neither navigator nor the compiler of code', () => {
  const script = `
    const touched = [], Module = require('node:module'), load = Module._load;
    Object.defineProperty(globalThis, 'navigator', { get: () => void touched.push('navigator') });
    globalThis.Function = new Proxy(Function, { construct: (real, args) => (touched.push('Function'), new real(...args)) });
    const anything = new Proxy(function () {}, { get: () => anything, getPrototypeOf: () => anything });
    Module._load = (name, ...rest) => (name === 'vscode' ? anything : load(name, ...rest));
    require('./dist/extension.js');
    // Every copy of Zod in a process shares its settings.
    const z = require('zod');
    z.object({ a: z.number() }).parse({ a: 1 });
    console.log(JSON.stringify(touched));`;
  expect(JSON.parse(execFileSync(process.execPath, ['-e', script], { encoding: 'utf8' }))).toEqual([]);
});

// VS Code follows only web addresses from there, and the project has none.
it('its page in VS Code has no link or picture to break', () => {
  expect(readFileSync('media/extensionPage.md', 'utf8')).not.toMatch(/\]\(|<img|<a /);
});
