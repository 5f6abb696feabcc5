import { setImmediate } from 'node:timers/promises';
import { formatDuration } from '../../config/wording';
import { unlessBusy } from '../../formats/busyFiles';
import { HEARTBEAT_MS, thisProcess } from '../../runs/processIdentity';
import type { RunRecord } from '../../runs/records';
import type { RunFolder } from '../../runs/runFolder';
import type { Listener } from './events';

/** Each report rewrites the run's record, so they are at least this far apart. */
const PROGRESS_INTERVAL_MS = 200;
/** The first steps are slow, so the pace says nothing until this share of the work is done, or this long has passed. */
const [PACE_AFTER_SHARE, PACE_AFTER_MS] = [0.2, 15_000];

export type Phase = 'solving' | 'basis' | 'choices' | 'training' | 'scoring';

/** Keeps a run's record, log and listener up to date while it trains. */
export class Reporter {
  private readonly startedMs = performance.now();
  private readonly earlierSeconds: number;
  private lastProgressMs = -Infinity;
  private fraction = 0;
  private paceStart?: { ms: number; fraction: number };
  private hasAnnouncedDuration = false;
  private readonly heartbeat: NodeJS.Timeout;

  constructor(
    readonly run: RunFolder,
    readonly record: RunRecord,
    private readonly listener: Listener,
    private readonly signal?: AbortSignal,
  ) {
    this.earlierSeconds = record.seconds;
    this.update({ status: 'running', message: undefined, owner: thisProcess() });
    this.heartbeat = setInterval(() => this.writeIfPossible(() => this.update({})), HEARTBEAT_MS).unref();
    listener({ type: 'started', run: run.path });
  }

  get isStopping(): boolean {
    return this.signal?.aborted ?? false;
  }

  private get seconds(): number {
    return this.earlierSeconds + (performance.now() - this.startedMs) / 1000;
  }

  update(changes: Partial<RunRecord>): void {
    Object.assign(this.record, changes, { seconds: this.seconds });
    this.run.writeRecord(this.record);
  }

  end(status: RunRecord['status'], message?: string): void {
    clearInterval(this.heartbeat);
    const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
    const [peakMegabytes, processorSeconds] = [
      Math.round(maxRSS / 1000),
      (userCPUTime + systemCPUTime) / 1e6,
    ];
    const write = (): void =>
      this.update({
        status,
        message,
        owner: undefined,
        progress: undefined,
        peakMegabytes,
        processorSeconds,
      });
    // The disk may be what failed. A run without an end in its record reads as interrupted, and can be resumed.
    if (status === 'finished') write();
    else this.writeIfPossible(write);
    this.writeIfPossible(() =>
      this.run.log(message ?? `Finished in ${formatDuration(this.record.seconds)}.`),
    );
  }

  modelIsUsable(): void {
    if (this.record.firstModelSeconds === undefined) this.update({ firstModelSeconds: this.seconds });
  }

  note(message: string): void {
    this.run.log(message);
    this.listener({ type: 'note', message });
  }

  /** Reports at most a few times a second. Without a fraction, the bar stays where it is. */
  progress(stage: string, fraction: number = this.fraction): void {
    const now = performance.now();
    this.fraction = Math.max(fraction, this.fraction);
    if (now - this.lastProgressMs < PROGRESS_INTERVAL_MS || this.record.status !== 'running') return;
    this.lastProgressMs = now;
    const progress = { stage, fraction: this.fraction, remainingSeconds: this.remainingSeconds(now) };
    unlessBusy(() => this.update({ progress }));
    this.listener({ type: 'progress', ...progress });
    if (progress.remainingSeconds !== undefined && !this.hasAnnouncedDuration) {
      this.hasAnnouncedDuration = true;
      this.note(
        `Expected duration: about ${formatDuration(this.record.seconds + progress.remainingSeconds)}.`,
      );
    }
  }

  /** Reports an Adam step, and lets the event loop turn so that a stop is noticed. */
  async step(stage: string, fraction: number): Promise<void> {
    this.paceStart ??= { ms: performance.now(), fraction };
    this.progress(stage, fraction);
    await setImmediate();
    this.signal?.throwIfAborted();
  }

  async timed<T>(phase: Phase, work: () => T | Promise<T>): Promise<T> {
    this.signal?.throwIfAborted();
    const started = performance.now();
    const result = await work();
    this.charge(phase, started);
    return result;
  }

  /** Counts the time since `sinceMs` toward a phase, and returns the present. */
  charge(phase: Phase, sinceMs: number): number {
    const [{ secondsByPhase }, now] = [this.record, performance.now()];
    secondsByPhase[phase] = (secondsByPhase[phase] ?? 0) + (now - sinceMs) / 1000;
    return now;
  }

  private writeIfPossible(write: () => void): void {
    try {
      write();
    } catch {
      // The next write that matters reports the cause.
    }
  }

  private remainingSeconds(now: number): number | undefined {
    const start = this.paceStart;
    if (!start || this.fraction <= start.fraction) return undefined;
    if (this.fraction - start.fraction < PACE_AFTER_SHARE && now - start.ms < PACE_AFTER_MS) return undefined;
    return (((now - start.ms) / 1000) * (1 - this.fraction)) / (this.fraction - start.fraction);
  }
}
