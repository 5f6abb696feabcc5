import pLimit, { type LimitFunction } from 'p-limit';
import type { Pool } from 'workerpool';
import type { FitThreads, JobReply, JobRequest } from '../../models/fitting';
import { lazy } from '../../numerics/memoised';
import { hasUntaken, type Shared } from '../../numerics/sharing';
import type { ReadCase, ReadRequest } from './tasks';

/** The threads of a pool that share work with the calling one. */
export class Helpers implements FitThreads {
  /** A request that found them all busy would start more threads than there are cores. */
  private readonly limit: LimitFunction;
  private isClosed = false;

  constructor(
    private readonly threads: Pool,
    readonly count: number,
  ) {
    this.limit = pLimit(Math.max(count, 1));
  }

  /** Starts them ahead of their work. One that cannot start shows when it is given some. */
  readonly start = lazy(() => {
    for (let k = 0; k < this.count; k++) this.call('prepareFit').catch(() => undefined);
  });

  help(request: JobRequest, onReply: (reply: JobReply) => void): Promise<void> {
    return this.call('fit', request, onReply);
  }

  read(request: ReadRequest, onReply: (reply: ReadCase) => void): Promise<void> {
    return this.call('read', request, onReply);
  }

  /** Requests that still wait are dropped, since they would start a thread anew. */
  close(): void {
    this.isClosed = true;
  }

  private call<Reply>(
    method: string,
    request?: Shared<unknown>,
    onReply?: (reply: Reply) => void,
  ): Promise<void> {
    return new Promise((resolve, reject) => {
      const on = (reply: Reply): void => {
        try {
          onReply?.(reply);
        } catch (error) {
          reject(error instanceof Error ? error : new Error(String(error)));
        }
      };
      this.limit(async () => {
        if (!this.isClosed && (!request || hasUntaken(request)))
          await this.threads.exec(method, [request], { on });
      }).then(resolve, reject);
    });
  }
}
