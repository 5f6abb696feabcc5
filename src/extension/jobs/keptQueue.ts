// The jobs that wait, kept on disk so that a reload loses none.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../formats/atomicWrite';
import { parseJson, stringifyJson } from '../../formats/json';
import { removeFile } from '../../formats/remove';
import type { RequestOf } from '../../protocol/workerMessages';
import { isAlive, thisProcess, type ProcessIdentity } from '../../runs/processIdentity';

/** All that it takes to start a job. */
export type Order =
  { kind: 'training'; request: RequestOf<'train'> } | { kind: 'evaluating'; request: RequestOf<'evaluate'> };

export interface Waiting {
  orders: Order[];
  /** The child process that was at work ahead of them. It outlives its window. */
  behind?: number;
}

/** Each window has a file of its own, and takes over those of the same workspace whose window has gone. */
export class KeptQueue {
  private readonly prefix: string;
  private readonly own: string;

  constructor(
    private readonly folder: string,
    workspace: string,
  ) {
    this.prefix = `queue-${createHash('sha256').update(workspace).digest('hex').slice(0, 16)}-`;
    this.own = join(folder, `${this.prefix}${process.pid}.json`);
  }

  /** With `isClosing`, the next window need not wait for this one's process to end. */
  save(waiting: Waiting, isClosing: boolean = false): void {
    if (waiting.orders.length === 0) return removeFile(this.own);
    mkdirSync(this.folder, { recursive: true });
    writeAtomically(this.own, stringifyJson({ ...waiting, owner: isClosing ? undefined : thisProcess() }));
  }

  takeOver(): Waiting[] {
    const names = existsSync(this.folder) ? readdirSync(this.folder) : [];
    return names
      .filter((name) => name.startsWith(this.prefix) && name.endsWith('.json'))
      .flatMap((name) => {
        const path = join(this.folder, name);
        try {
          const kept = parseJson(readFileSync(path, 'utf8')) as Waiting & { owner?: ProcessIdentity };
          if (kept.owner && isAlive(kept.owner, Date.now())) return [];
          removeFile(path);
          return kept;
        } catch {
          // Another window took it first.
          return [];
        }
      });
  }
}
