// Off Windows, a command leads a process group of its own, which holds whatever it starts.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const HAS_PROCESS_GROUPS = process.platform !== 'win32';
/** Between SIGTERM and SIGKILL. It must end well before the extension kills a child that has not obeyed a stop. */
const GRACE_MS = 1500;

/** Says whether any process was there. */
export function signalGroup(group: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(-group, signal);
  } catch {
    return false;
  }
}

/** The leader's group, and those that its descendants have moved to, as MPI ranks do. Without ps, only the first. */
function groupsUnder(leader: number): number[] {
  const listing = spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid=', '-o', 'pgid='], {
    encoding: 'utf8',
    timeout: GRACE_MS,
    maxBuffer: Infinity,
  });
  const processes = [...(listing.stdout ?? '').matchAll(/(\d+) +(\d+) +(\d+)/g)].map((match) => {
    const [id, parent, group] = match.slice(1).map(Number);
    return { id, parent, group };
  });
  const family = new Set(processes.filter(({ group }) => group === leader));
  for (const member of family) {
    for (const other of processes) if (other.parent === member.id) family.add(other);
  }
  // Signalling group 0 or 1 would mean our own group, or every process.
  return [...new Set([leader, ...[...family].map(({ group }) => group)])].filter((group) => group > 1);
}

/** Ends a command and all that it started, at once. */
export function killTree(leader: number): void {
  if (HAS_PROCESS_GROUPS) return groupsUnder(leader).forEach((group) => signalGroup(group, 'SIGKILL'));
  const taskkill = join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', 'taskkill.exe');
  spawnSync(taskkill, ['/pid', String(leader), '/t', '/f'], { windowsHide: true, stdio: 'ignore' });
}

/** Asks a command and all that it started to end, and kills what has not after a moment. */
export async function stopTree(leader: number): Promise<void> {
  if (!HAS_PROCESS_GROUPS) return killTree(leader);
  const deadline = performance.now() + GRACE_MS;
  let groups = groupsUnder(leader).filter((group) => signalGroup(group, 'SIGTERM'));
  while (groups.length > 0 && performance.now() < deadline) {
    await sleep(20);
    groups = groups.filter((group) => signalGroup(group, 0));
  }
  for (const group of groups) signalGroup(group, 'SIGKILL');
}
