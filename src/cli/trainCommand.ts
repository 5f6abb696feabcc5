import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import type { BackendChoice } from '../config/backends';
import { InputError } from '../config/inputError';
import { CONFIG_SUFFIX, loadConfig } from '../config/loadConfig';
import { inputNames, isBuiltIn } from '../config/problemSchema';
import { USUAL_TEST_SOLVES } from '../config/samplingSchema';
import {
  formatByField,
  formatDuration,
  formatPercent,
  formatPoint,
  formatRange,
  MARK_TEST_CASES,
  plural,
} from '../config/wording';
import type { TrainOutcome } from '../experiment/train';
import { stringifyJson } from '../formats/json';
import { WEIGHTED_NORM } from '../messages/measures';
import { describeShapeErrors } from '../messages/shapes';
import { minimumBy } from '../numerics/vector';
import { candidatePoints } from '../parameters/candidates';
import { pointKey } from '../parameters/ranges';
import { headlineOf } from '../runs/headline';
import { readKnownErrors, readVerdict } from '../runs/knownErrors';
import type { RunRecord } from '../runs/records';
import type { RunFolder } from '../runs/runFolder';
import { verdictSentence } from '../runs/verdictWords';
import { EXIT, interruptibleRuntime } from './exit';
import { ProgressDisplay } from './progressDisplay';
import { formatTable, printable, quotePath } from './textTable';

interface TrainOptions {
  out?: string;
  set?: string[];
  resume?: boolean;
  from?: string;
  json?: boolean;
  backend?: BackendChoice;
  backendPath?: string;
}

/** Longer equations, and longer lists, are cut short here; latent.json has them whole. */
const [EQUATION_WIDTH, SHOWN_EQUATIONS] = [160, 8];

function howToMeasure(run: RunFolder): string {
  const { type } = run.readConfig().problem;
  if (type === 'data') return MARK_TEST_CASES;
  const command = `wglasdi evaluate ${quotePath(run.path)}`;
  return type === 'command'
    ? `To measure the true error by ${USUAL_TEST_SOLVES} more solves: ${command} --points ${USUAL_TEST_SOLVES}`
    : `To measure the true error: ${command}`;
}

/** What was measured comes first. An estimate that it has proved too low is not repeated. */
function describeErrors(run: RunFolder): string {
  const { measure, estimates = [], largest, byField, scattered, ranges } = readKnownErrors(run);
  const worst = minimumBy(estimates, ({ error }) => -error);
  const [isDriven, point] = [
    inputNames(run.readConfig().problem).length > 0,
    candidatePoints(ranges)[estimates.indexOf(worst)],
  ];
  const where = isDriven ? "under new histories like the cases'" : `at ${formatPoint(point)}`;
  const { estimatedByField } = run.readRecord();
  const estimated = `Largest estimated ${measure} error: ${formatRange(worst)} ${where}${estimatedByField ? `; ${formatByField(estimatedByField)}` : ''}.`;
  if (!largest) return `${estimated}\n${howToMeasure(run)}`;
  const fields = byField ? `; ${formatByField(byField)}` : '';
  return [
    `Largest ${measure} error on ${plural(scattered.length, 'test case')}: ${formatPercent(largest.error)} (baseline ${formatPercent(largest.baselineError)})${fields}.`,
    worst.error >= largest.error ? estimated : 'That is more than was estimated from the training cases.',
  ].join('\n');
}

/** Each case's error when it is left out, worst first, and the cases that were set aside. */
function describeCases({ samples, findings = [] }: RunRecord): string[] {
  const keys = samples.map(({ parameters }) => pointKey(parameters));
  const remarkAt = (key: string): string => {
    const found = findings.find(({ parameters }) => parameters && pointKey(parameters) === key);
    return found
      ? found.code === 'disagrees'
        ? 'disagrees with its neighbours'
        : 'does not fit its inputs'
      : '';
  };
  const rows = samples
    .toSorted((a, b) => (b.leftOutError ?? -1) - (a.leftOutError ?? -1))
    .map(({ parameters, case: name = formatPoint(parameters), leftOutError: error }) => [
      name,
      error === undefined ? 'stays in' : formatPercent(error),
      remarkAt(pointKey(parameters)),
    ]);
  const setAside = findings.filter(({ parameters }) => parameters && !keys.includes(pointKey(parameters)));
  return [
    ...(samples.some(({ leftOutError }) => leftOutError !== undefined)
      ? [`Each case's error when it is left out:\n${formatTable(rows, '  ')}`]
      : []),
    ...(setAside.length > 0 ? [setAside.map(({ message }) => message).join('\n')] : []),
  ];
}

function describeFinished({ run, record }: TrainOutcome): string {
  const sections = [
    `Trained ${run.path} on ${plural(record.samples.length, 'sample')} in ${formatDuration(record.seconds)}.${record.model ? `\nModel: ${record.model}.` : ''}`,
  ];
  if (record.failures?.length)
    sections.push(
      `Left out, as their solves failed (logs in train.log):\n  ${record.failures.map(({ parameters }) => formatPoint(parameters)).join('\n  ')}`,
    );
  if (!isBuiltIn(run.readConfig().problem)) sections.push(...describeCases(record));
  if (record.choices.length > 0) {
    sections.push(
      `Chosen from the data (reasons in train.log):\n${formatTable(
        record.choices.map(({ setting, value }) => [setting, String(value)]),
        '  ',
      )}`,
    );
  }
  const latent = run.read('latent');
  const equations = latent?.samples[0].equations ?? run.read('freeRuns')?.equations;
  if (equations) {
    const lines = equations
      .slice(0, SHOWN_EQUATIONS)
      .map((line) =>
        line.length > EQUATION_WIDTH ? `${line.slice(0, line.lastIndexOf(' ', EQUATION_WIDTH))} …` : line,
      );
    if (equations.length > lines.length) lines.push(`and ${equations.length - lines.length} more`);
    sections.push(
      `Latent ODE${latent ? ` at ${formatPoint(record.samples[0].parameters)}` : ''}:\n  ${lines.join('\n  ')}`,
    );
  }
  if (record.results?.length) {
    const rows = record.results.map(({ name, estimated, measured }) => [
      name,
      formatPercent(estimated),
      measured === undefined ? '' : formatPercent(measured),
    ]);
    sections.push(
      `Largest scaled error of each reported result:\n${formatTable([['', 'estimated', 'measured'], ...rows], '  ')}`,
    );
  }
  if (record.suggestions?.length)
    sections.push(
      `The simulations that would improve it most, best first:\n  ${record.suggestions.map(formatPoint).join('\n  ')}`,
    );
  sections.push(
    `${verdictSentence(readVerdict(run))}\n${describeErrors(run)}`,
    ...(record.shapeErrors ? [describeShapeErrors(record.shapeErrors)] : []),
    ...(record.isWeighted ? [WEIGHTED_NORM] : []),
  );
  return sections.join('\n\n');
}

function onlyConfigHere(): string {
  const configs = readdirSync('.').filter((name) => name.endsWith(CONFIG_SUFFIX));
  if (configs.length === 1) return configs[0];
  throw InputError.at(
    undefined,
    configs.length > 1
      ? `name the config to train: ${configs.join(', ')}.`
      : 'name a config to train, or write one with "wglasdi init".',
  );
}

export async function trainCommand(
  configPath: string = onlyConfigHere(),
  { out, set, resume, from, json, backend = 'auto', backendPath }: TrainOptions,
): Promise<void> {
  const config = loadConfig(configPath, set);
  const display = new ProgressDisplay();
  const { train } = await import('../experiment/train');
  const outcome = await train(
    { config, configPath, out, resume, from: from === undefined ? undefined : { run: from } },
    display.show,
    {
      ...interruptibleRuntime(),
      backend: { choice: backend, path: backendPath },
    },
  ).finally(() => display.close());
  const { status, message, seconds, samples, failures, model, findings, diagnosis, suggestions } =
    outcome.record;

  if (json)
    console.log(
      stringifyJson(
        {
          run: resolve(outcome.run.path),
          status,
          seconds,
          samples,
          failures,
          model,
          findings,
          diagnosis,
          shapeErrors: outcome.record.shapeErrors,
          suggestions,
          errors: headlineOf(outcome.record),
          verdict: status === 'finished' ? readVerdict(outcome.run) : undefined,
        },
        2,
      ),
    );
  else if (status === 'finished') console.log(printable(describeFinished(outcome)));

  if (status === 'interrupted') {
    console.error(`${message} To continue ${outcome.run.path}, repeat the command with --resume.`);
    if (outcome.record.provisional) console.error('Until then, its best model so far can be used.');
    process.exitCode = EXIT.interrupted;
  } else if (status !== 'finished') {
    console.error(`error: ${printable(message ?? status)}`);
    process.exitCode = EXIT.failed;
  }
}
