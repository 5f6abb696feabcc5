// The entry point of the child process that the extension starts to train, evaluate, export or explore.
import { join } from 'node:path';
import { messageOf } from '../config/inputError';
import { evaluate } from '../analysis/evaluate';
import { describeReference } from '../experiment/evaluation';
import { headlineOf } from '../runs/headline';
import type { Listener } from '../experiment/progress/events';
import type { FieldSource } from '../analysis/exploration';
import { Explorer } from '../analysis/explorer';
import { CasePreview } from '../analysis/viewer/casePreview';
import { writeExample } from '../experiment/fromData/example/writeExample';
import { dataMistakes } from '../experiment/fromData/dataMistakes';
import { studiesIn } from '../experiment/fromData/severalStudies';
import { experimentFromData } from '../experiment/fromData/experimentFromData';
import { locateProblem } from '../experiment/ownRuns';
import { tuneEngine } from '../experiment/workers/engineFlags';
import type { CallName, Handlers, HostToWorker, Shown, WorkerToHost } from '../protocol/workerMessages';
import { exportRun } from '../analysis/exportRun';
import { writeReport } from '../analysis/signOff/writeReport';
import { settleWithinLimit } from '../numerics/addressSpace';
import { Shutdown } from '../problems/command/shutdown';
import { OUTLIVES_HOST } from '../protocol/workerMessages';
import { RunFolder } from '../runs/runFolder';
import { outputHandlers } from './outputHandlers';

settleWithinLimit();
tuneEngine();

const stop = new AbortController();
const runtime = { signal: stop.signal, threadScript: join(__dirname, 'thread.js') };

function send(message: WorkerToHost): void {
  // The callback swallows the error of a host that has just gone.
  if (process.connected) process.send?.(message, () => undefined);
}

const listener: Listener = (event) => send({ type: 'event', event });

// The host starts a process for each run or set of cases that it shows.
let explorer: Explorer | undefined;
let preview: Promise<CasePreview> | undefined;

function explore(shown: Shown): Explorer {
  if (!('run' in shown)) throw new Error('Data alone have no model to ask.');
  return (explorer ??= new Explorer(new RunFolder(shown.run), runtime, shown.configPath));
}

async function fieldsOf(shown: Shown): Promise<FieldSource> {
  return 'run' in shown ? explore(shown) : previewOf(shown.data);
}

function previewOf(path: string): Promise<CasePreview> {
  return (preview ??= CasePreview.open(path));
}

const handlers: Handlers<CallName> = {
  ...outputHandlers(stop.signal, listener),
  async train({ backend, ...request }) {
    const { resume, out, from, configPath } = request;
    const earlier = resume ? out : from?.run;
    // A run's own config may come from anyone, so its commands run only if the user's config has them too.
    const config =
      earlier === undefined ? request.config : locateProblem(new RunFolder(earlier), configPath, true).config;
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
  export: ({ run, path }) => exportRun(new RunFolder(run), path, join(__dirname, '..')),
  writeReport: ({ run, path, configPath }) =>
    writeReport(
      new RunFolder(run),
      path,
      { dist: __dirname, configPath },
      { signal: stop.signal, onProgress: (progress) => listener({ type: 'progress', ...progress }) },
    ),
  writeExample: ({ configPath, example }) => writeExample(configPath, example),
  dataMistakes: ({ text, configPath }) => dataMistakes(text, configPath),
  studies: ({ folder }) => studiesIn(folder),
  cases: async ({ path }) => (await previewOf(path)).cases,
  screen: async ({ path }) => (await previewOf(path)).findings(),
  layout: async ({ shown, point }) => (await fieldsOf(shown)).layout(point),
  frame: async ({ shown, request }) => (await fieldsOf(shown)).frame(request),
  history: async ({ shown, request }) => (await fieldsOf(shown)).history(request),
  response: ({ shown, request }) => explore(shown).respond(request),
  useMesh: ({ shown, point, file }) => explore(shown).useMesh(point, file),
  details: ({ shown, point }) => explore(shown).details(point),
  solveHere: ({ shown, point }) => explore(shown).solveHere(point),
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

// When the window closes, however abruptly, the work ends in good order and the process then runs out of things to do.
if (!process.argv.includes(OUTLIVES_HOST)) process.on('disconnect', () => stop.abort());
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
process.on('SIGTERM', () => {
  stop.abort(new Shutdown());
  if (process.connected) process.disconnect();
});
