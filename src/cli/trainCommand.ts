import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import type { BackendChoice } from '../config/backends';
import { InputError } from '../config/inputError';
import { CONFIG_SUFFIX, loadConfig } from '../config/loadConfig';
import { formatDuration, formatPercent, formatPoint, plural } from '../config/wording';
import type { TrainOutcome } from '../experiment/train';
import { stringifyJson } from '../formats/json';
import { minimumBy } from '../numerics/vector';
import { EXIT, interruptibleRuntime } from './exit';
import { ProgressDisplay } from './progressDisplay';
import { formatTable, printable, quotePath } from './textTable';

interface TrainOptions {
  out?: string;
  set?: string[];
  resume?: boolean;
  json?: boolean;
  backend?: BackendChoice;
  backendPath?: string;
}

/** Longer equations are cut short here; latent.json has them whole. */
const EQUATION_WIDTH = 160;

function describeFinished({ run, record }: TrainOutcome): string {
  const sections = [
    `Trained ${run.path} on ${plural(record.samples.length, 'sample')} in ${formatDuration(record.seconds)}.`,
  ];
  if (record.choices.length > 0) {
    sections.push(
      `Chosen from the data (reasons in train.log):\n${formatTable(
        record.choices.map(({ setting, value }) => [setting, String(value)]),
        '  ',
      )}`,
    );
  }
  const equations = run
    .read('latent')
    ?.samples[0].equations.map((line) =>
      line.length > EQUATION_WIDTH ? `${line.slice(0, line.lastIndexOf(' ', EQUATION_WIDTH))} …` : line,
    );
  if (equations)
    sections.push(`Latent ODE at ${formatPoint(record.samples[0].parameters)}:\n  ${equations.join('\n  ')}`);
  if (record.suggestions?.length)
    sections.push(
      `The simulations that would improve it most, best first:\n  ${record.suggestions.map(formatPoint).join('\n  ')}`,
    );
  const worst = minimumBy(run.readEstimates().points, ({ error }) => -error);
  sections.push(
    `Largest estimated error: ${formatPercent(worst.error)} (${formatPercent(worst.low)} to ${formatPercent(worst.high)}) at ${formatPoint(worst.parameters)}.\n` +
      `To measure the true error: wglasdi evaluate ${quotePath(run.path)}`,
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
  { out, set, resume, json, backend = 'auto', backendPath }: TrainOptions,
): Promise<void> {
  const config = loadConfig(configPath, set);
  const display = new ProgressDisplay();
  const { train } = await import('../experiment/train');
  const outcome = await train({ config, configPath, out, resume }, display.show, {
    ...interruptibleRuntime(),
    backend: { choice: backend, path: backendPath },
  }).finally(() => display.close());
  const { status, message, seconds, samples, diagnosis, suggestions } = outcome.record;

  if (json)
    console.log(
      stringifyJson({ run: resolve(outcome.run.path), status, seconds, samples, diagnosis, suggestions }, 2),
    );
  else if (status === 'finished') console.log(printable(describeFinished(outcome)));

  if (status === 'interrupted') {
    console.error(`${message} To continue ${outcome.run.path}, repeat the command with --resume.`);
    process.exitCode = EXIT.interrupted;
  } else if (status !== 'finished') {
    console.error(`error: ${printable(message ?? status)}`);
    process.exitCode = EXIT.failed;
  }
}
