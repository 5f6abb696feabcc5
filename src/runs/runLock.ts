import { closeSync, lstatSync, lutimes, openSync, readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { atUserPath, InputError } from '../config/inputError';
import { removeFile } from '../formats/remove';
import { HEARTBEAT_MS, isAlive, thisProcess, type ProcessIdentity } from './processIdentity';

// A trainer announces itself with an empty file named after it, and then looks for others. Of two that start
// together at least one sees the other, and clearing a dead trainer's file can never clear a live one's.

const LOCK_NAME = /^lock\.([1-9]\d{0,8})\.(\d*)\.(.+)$/;
/** Two trainers that start together may both step back, but hardly this often running. */
const ATTEMPTS = 4;

/** The locks of this process, which its own id cannot tell apart. */
const held = new Set<string>();

export function isLockFile(name: string): boolean {
  return LOCK_NAME.test(name);
}

function ownerOf(name: string): ProcessIdentity {
  const [, pid, started, host] = LOCK_NAME.exec(name) ?? [];
  return { pid: Number(pid), started: started || undefined, host };
}

/** The live trainer of a folder, other than the one whose lock is named. Dead ones' locks are cleared. */
function otherTrainer(folder: string, own: string): ProcessIdentity | undefined {
  for (const name of readdirSync(folder).filter((name) => isLockFile(name) && name !== own)) {
    const stats = lstatSync(join(folder, name), { throwIfNoEntry: false });
    if (stats && isAlive(ownerOf(name), stats.mtimeMs)) return ownerOf(name);
    removeFile(join(folder, name));
  }
  return undefined;
}

/** Does `work` as the only trainer of a run folder, or refuses. */
export async function withRunLock<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const self = thisProcess();
  const name = `lock.${self.pid}.${self.started ?? ''}.${self.host}`;
  const path = join(folder, name);
  const key = atUserPath(folder, () => realpathSync(folder));
  const refusal = ({ pid, host }: ProcessIdentity): InputError =>
    InputError.at(folder, `process ${pid} on ${host} is still training this run.`);
  if (held.has(key)) throw refusal(self);
  held.add(key);
  const heartbeat = setInterval(
    () => lutimes(path, new Date(), new Date(), () => undefined),
    HEARTBEAT_MS,
  ).unref();
  try {
    for (let attempt = 1; ; attempt++) {
      atUserPath(folder, () => {
        removeFile(path);
        closeSync(openSync(path, 'wx'));
      });
      const other = otherTrainer(folder, name);
      if (!other) return await work();
      if (attempt === ATTEMPTS) throw refusal(other);
      // Both may have stepped back.
      removeFile(path);
      await setTimeout(100 * Math.random());
    }
  } finally {
    clearInterval(heartbeat);
    held.delete(key);
    removeFile(path);
  }
}
