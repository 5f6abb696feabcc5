import { resolve } from 'node:path';
import { loadConfig } from '../config/loadConfig';
import { formatDuration, formatPercent, formatPoint, plural } from '../config/wording';
import { train, type TrainOutcome } from '../experiment/train';
import { stringifyJson } from '../formats/json';
import { minimumBy } from '../numerics/vector';
import { EXIT, interruptibleRuntime } from './exit';
import { ProgressDisplay } from './progressDisplay';
import { formatTable, quotePath } from './textTable';

interface TrainOptions {
  out?: string;
  set?: string[];
  resume?: boolean;
  json?: boolean;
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
  const worst = minimumBy(run.read('estimates')?.points ?? [], ({ error }) => -error);
  sections.push(
    `Largest estimated error: ${formatPercent(worst.error)} (${formatPercent(worst.low)} to ${formatPercent(worst.high)}) at ${formatPoint(worst.parameters)}.\n` +
      `To measure the true error: wglasdi evaluate ${quotePath(run.path)}`,
  );
  return sections.join('\n\n');
}

export async function trainCommand(
  configPath: string,
  { out, set, resume, json }: TrainOptions,
): Promise<void> {
  const config = loadConfig(configPath, set);
  const display = new ProgressDisplay();
  const outcome = await train(
    { config, configPath, out, resume },
    display.show,
    interruptibleRuntime(),
  ).finally(() => display.close());
  const { status, message, seconds, samples } = outcome.record;

  if (json) console.log(stringifyJson({ run: resolve(outcome.run.path), status, seconds, samples }, 2));
  else if (status === 'finished') console.log(describeFinished(outcome));

  if (status === 'interrupted') {
    console.error(`${message} To continue ${outcome.run.path}, repeat the command with --resume.`);
    process.exitCode = EXIT.interrupted;
  } else if (status !== 'finished') {
    console.error(`error: ${message}`);
    process.exitCode = EXIT.failed;
  }
}
