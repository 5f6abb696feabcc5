import { fork, type ChildProcess } from 'node:child_process';
import type { Listener } from '../../experiment/progress/events';
import { launchWithinLimit } from '../../numerics/addressSpace';
import {
  OUTLIVES_HOST,
  type AnswerOf,
  type CallName,
  type HostToWorker,
  type RequestOf,
  type WorkerToHost,
} from '../../protocol/workerMessages';

/** A child that has not obeyed a stop after this long is killed. Its run can still be resumed. */
const STOP_GRACE_MS = 5000;
const KEPT_OUTPUT_CHARACTERS = 4000;

/** The child process ended without answering. */
export class WorkerDied extends Error {
  constructor(
    how: string,
    /** The last that it wrote to its standard streams. */
    readonly output: string,
  ) {
    super(`The WgLaSDI process ${how}.`);
  }
}

/** One child process. Every call is answered or rejected, whatever becomes of the child. */
export class WorkerProcess {
  private readonly child: ChildProcess;
  private readonly pending = new Map<
    number,
    { resolve(answer: unknown): void; reject(error: Error): void }
  >();
  private nextId = 0;
  private output = '';
  private death?: WorkerDied;

  /** A child that `outlivesWindow` finishes what it was asked, unless it is told to stop. */
  constructor(script: string, listener: Listener = (): void => undefined, outlivesWindow: boolean = false) {
    const { execArgv = [], env } = launchWithinLimit() ?? {};
    this.child = fork(script, outlivesWindow ? [OUTLIVES_HOST] : [], {
      // Otherwise Windows ends it together with its parent, and a lost connection may hang it up.
      detached: outlivesWindow,
      // On the desktop, process.execPath is Electron. The host's own flags, such as its debugger port, must not be inherited.
      env: { ...process.env, ...env, ELECTRON_RUN_AS_NODE: '1' },
      execArgv,
      serialization: 'advanced',
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    });
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream?.on(
        'data',
        (text: Buffer) => (this.output = (this.output + text.toString()).slice(-KEPT_OUTPUT_CHARACTERS)),
      );
    }
    this.child.on('message', (message: WorkerToHost) => {
      if (message.type === 'event') return listener(message.event);
      const call = this.pending.get(message.id);
      this.pending.delete(message.id);
      if (message.type === 'answer') call?.resolve(message.answer);
      else call?.reject(new Error(message.message));
    });
    this.child.on('error', (error) => this.died(`could not be started (${error.message})`));
    this.child.on('close', (code, signal) =>
      this.died(
        signal
          ? `was killed by ${signal}${signal === 'SIGKILL' ? ', perhaps for lack of memory' : ''}`
          : `crashed with exit status ${code}`,
      ),
    );
  }

  get processId(): number | undefined {
    return this.child.pid;
  }

  get isAlive(): boolean {
    return !this.death;
  }

  call<Name extends CallName>(name: Name, request: RequestOf<Name>): Promise<AnswerOf<Name>> {
    return new Promise<unknown>((resolve, reject) => {
      if (this.death) return reject(this.death);
      this.pending.set(this.nextId, { resolve, reject });
      this.send({ type: 'call', id: this.nextId++, name, request });
    }) as Promise<AnswerOf<Name>>;
  }

  stop(): void {
    this.send({ type: 'stop' });
    this.killLater();
  }

  /** Leaves the child to itself. Its calls are never answered. */
  release(): void {
    this.pending.clear();
    if (this.child.connected) this.child.disconnect();
  }

  dispose(): void {
    if (this.child.connected) this.child.disconnect();
    this.killLater();
  }

  private killLater(): void {
    setTimeout(() => this.child.kill('SIGKILL'), STOP_GRACE_MS).unref();
  }

  private send(message: HostToWorker): void {
    // A message to a child that is dying is lost, and its death rejects the call.
    this.child.send(message, () => undefined);
  }

  private died(how: string): void {
    this.death ??= new WorkerDied(how, this.output);
    for (const call of this.pending.values()) call.reject(this.death);
    this.pending.clear();
  }
}
