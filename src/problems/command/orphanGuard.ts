// Keeps the user's commands from outliving this process.
import { spawn } from 'node:child_process';
import type { Writable } from 'node:stream';
import { HAS_PROCESS_GROUPS, killTree } from './processTree';

/**
 * A killed process runs no handler, but its pipes close. This script then ends the process groups on the
 * last line that it read. Windows needs none: there, Node's children end with it.
 */
const WATCHDOG = `
while read -r line; do groups=$line; done
[ -n "$groups" ] || exit 0
for group in $groups; do kill -s TERM -- "-$group"; done
sleep 1
for group in $groups; do kill -s KILL -- "-$group"; done`;

const leaders = new Set<number>();
let watchdog: Writable | undefined;

function killAll(): void {
  leaders.forEach(killTree);
}

function startWatchdog(): Writable | undefined {
  // Detached, so that a signal to our whole group spares it. The commands can run without it, so errors are dropped.
  const child = spawn('/bin/sh', ['-c', WATCHDOG], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  child.on('error', () => undefined).unref();
  return child.stdin?.on('error', () => undefined);
}

function tellWatchdog(): void {
  watchdog?.write(`${[...leaders].join(' ')}\n`);
}

/** Ties a command's life to ours, until the function that is returned is called. */
export function guardAgainstOrphan(leader: number): () => void {
  if (leaders.size === 0) {
    process.on('exit', killAll);
    watchdog = HAS_PROCESS_GROUPS ? startWatchdog() : undefined;
  }
  leaders.add(leader);
  tellWatchdog();
  return () => {
    leaders.delete(leader);
    tellWatchdog();
    if (leaders.size > 0) return;
    process.off('exit', killAll);
    watchdog?.end();
  };
}
