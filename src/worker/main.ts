// The entry point of the child process that the extension starts to train, evaluate, export or explore.
import { join } from 'node:path';
import { messageOf } from '../config/inputError';
import { evaluate } from '../analysis/evaluate';
import { describeReference } from '../experiment/evaluation';
import { headlineOf } from '../runs/headline';
import type { Listener } from '../experiment/progress/events';
import { Explorer } from '../analysis/explorer';
import { experimentFromData } from '../experiment/fromData/experimentFromData';
import { locateProblem } from '../experiment/ownRuns';
import type { AnswerOf, CallName, HostToWorker, RequestOf, WorkerToHost } from '../protocol/workerMessages';
import { exportRun } from '../analysis/exportRun';
import { RunFolder } from '../runs/runFolder';

const stop = new AbortController();
const runtime = { signal: stop.signal, threadScript: join(__dirname, 'thread.js') };

function send(message: WorkerToHost): void {
  // The callback swallows the error of a host that has just gone.
  if (process.connected) process.send?.(message, () => undefined);
}

const listener: Listener = (event) => send({ type: 'event', event });

let explorer: Explorer | undefined;

function explore(run: string): Explorer {
  // The host starts a process for each run that it explores.
  explorer ??= new Explorer(new RunFolder(run), runtime);
  return explorer;
}

const handlers: {
  [Name in CallName]: (request: RequestOf<Name>) => AnswerOf<Name> | Promise<AnswerOf<Name>>;
} = {
  async train({ backend, ...request }) {
    const { resume, out, configPath } = request;
    // A run's own config may come from anyone, so its commands run only if the user's config has them too.
    const config =
      resume && out !== undefined
        ? locateProblem(new RunFolder(out), configPath, true).config
        : request.config;
    // Loaded here, so that the explorer starts without TensorFlow.js.
    const { train } = await import('../experiment/train');
    const { status, message } = (await train({ ...request, config }, listener, { ...runtime, backend }))
      .record;
    return { status, message };
  },
  async evaluate({ run, configPath, points }) {
    const [evaluation] = await evaluate([new RunFolder(run)], listener, runtime, {
      points,
      configPath,
      orOwn: true,
    });
    const { measure } = headlineOf(new RunFolder(run).readRecord());
    const key = measure === 'scaled' ? 'maxScaledError' : 'maxError';
    return {
      measure,
      maxError: evaluation[key] ?? NaN,
      baselineMaxError: evaluation.baseline[key] ?? NaN,
      reference: describeReference(evaluation),
    };
  },
  experimentFromData,
  export: ({ run, folder }) => exportRun(new RunFolder(run), folder, join(__dirname, '..')),
  layout: ({ run }) => explore(run).layout(),
  frame: ({ run, point, snapshot, field }) => explore(run).frame(point, snapshot, field),
  details: ({ run, point }) => explore(run).details(point),
  solveHere: ({ run, point, configPath }) => explore(run).solveHere(point, configPath),
};

async function answer(id: number, name: CallName, request: unknown): Promise<void> {
  try {
    send({ type: 'answer', id, answer: await handlers[name](request as never) });
  } catch (error) {
    send({ type: 'refusal', id, message: messageOf(error) });
  }
}

process.on('message', (message: HostToWorker) => {
  if (message.type === 'stop') stop.abort();
  else void answer(message.id, message.name, message.request);
});

// When the window closes, however abruptly, the work stops in good order and the process then runs out of things to do.
process.on('disconnect', () => stop.abort());
process.on('SIGTERM', () => (process.connected ? process.disconnect() : stop.abort()));
