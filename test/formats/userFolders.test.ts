import { homedir } from 'node:os';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { userFolders } from '../../src/formats/userFolders';

const { platform } = process;
const pretend = (value: string) => Object.defineProperty(process, 'platform', { value });

afterEach(() => {
  pretend(platform);
  vi.unstubAllEnvs();
});

it.each([
  ['linux', join(homedir(), '.cache'), join(homedir(), '.local', 'state')],
  ['darwin', join(homedir(), 'Library', 'Caches'), join(homedir(), 'Library', 'Application Support')],
  ['win32', 'local', 'local'],
])('keeps the documented folders on %s', (name, cache, state) => {
  pretend(name);
  vi.stubEnv('LOCALAPPDATA', 'local').stubEnv('XDG_CACHE_HOME', '').stubEnv('XDG_STATE_HOME', '');
  expect(userFolders()).toEqual({ cache: join(cache, 'wglasdi'), state: join(state, 'wglasdi') });
});
