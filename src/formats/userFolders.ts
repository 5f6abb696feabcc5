// The user's own folders for what is kept outside a project.
import { dirname } from 'node:path';
import envPaths from 'env-paths';

/** Released versions fixed these places: on Windows both are the parent of the library's folders. */
export function userFolders(): { cache: string; state: string } {
  const { cache, data, log } = envPaths('wglasdi', { suffix: '' });
  if (process.platform === 'win32') return { cache: dirname(cache), state: dirname(data) };
  // The library calls XDG's state folder "log".
  return { cache, state: process.platform === 'darwin' ? data : log };
}
