import { existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, parse, resolve } from 'node:path';
import { createInterface } from 'node:readline/promises';
import { BUILT_IN_TYPES } from '../config/builtInProblems';
import { atUserPath, InputError } from '../config/inputError';
import { CONFIG_SUFFIX } from '../config/loadConfig';
import { suggest } from '../config/suggestion';
import { parseSpan } from '../config/writtenValues';
import {
  DATA_EXAMPLES,
  isDataExample,
  type Answers,
  type DataRequest,
  type Question,
} from '../experiment/fromData/dataRequest';
import { writeExample } from '../experiment/fromData/example/writeExample';
import { experimentFromData, hasDataFiles } from '../experiment/fromData/experimentFromData';
import { writeAtomically } from '../formats/atomicWrite';
import { readingFrom, type ReadingOptions } from './readingOptions';
import { copySolverExample, SOLVER_EXAMPLES } from './solverExamples';
import { quotePath } from './textTable';

interface InitOptions extends ReadingOptions {
  out?: string;
  template?: string;
  result?: string[];
  fields?: boolean;
}

const FLAGS = {
  variable: '--variable NAME, once for each field',
  time: '--time',
  timeAxis: '--time-axis',
  result: '--result NAME, once for each result',
};

async function askOnTerminal({ file, key, message, options }: Question): Promise<Answers> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  terminal.on('SIGINT', () => process.kill(process.pid, 'SIGINT'));
  console.error(`${file}: ${message}`);
  const isList = key === 'variable' || key === 'result';
  const prompt =
    options.length === 0
      ? 'Times, as START:END, or "steady": '
      : `${key} (${options.join(', ')}${isList ? '; several with commas' : ''}): `;
  try {
    for (;;) {
      const typed = await terminal.question(prompt);
      const picked = typed.split(',').map((word) => options.find((option) => String(option) === word.trim()));
      if (!isList && typed.trim() === 'steady') return { steady: true, time: undefined };
      if (options.length === 0 && parseSpan(typed)) return { time: parseSpan(typed) };
      if (!picked.includes(undefined)) return { [key]: isList && picked.length > 1 ? picked : picked[0] };
    }
  } finally {
    terminal.close();
  }
}

const canAsk = (): boolean => process.stdin.isTTY && process.stderr.isTTY;

function answer(question: Question): Promise<Answers> | Answers {
  if (canAsk()) return askOnTerminal(question);
  if (question.options.length > 0)
    throw InputError.at(question.file, `${question.message} With init, give ${FLAGS[question.key]}.`);
  // Their unit changes no prediction, so the work need not stop for it.
  console.error(
    'warning: the files hold no times, so the config says 0 to 1. Put the real span in "time". For steady cases, run init with --steady.',
  );
  return { time: { start: 0, end: 1 } };
}

async function initFromData(request: DataRequest): Promise<void> {
  const outcome = await experimentFromData(request);
  if ('question' in outcome)
    return initFromData({ ...request, answers: { ...request.answers, ...(await answer(outcome.question)) } });
  for (const note of outcome.notes) (note.startsWith('warning:') ? console.error : console.log)(note);
  sayHowToTrain(outcome.configPath, outcome.isNew);
}

function sayHowToTrain(configPath: string, isNew: boolean): void {
  console.log(
    `${isNew ? 'Wrote' : 'Kept'} ${configPath}. To train it: wglasdi train ${quotePath(configPath)}`,
  );
}

function initFromTemplate(template: string, configPath: string): void {
  const known = [...BUILT_IN_TYPES, ...Object.keys(SOLVER_EXAMPLES), ...Object.keys(DATA_EXAMPLES)];
  if (!known.includes(template))
    throw InputError.at(`--template ${template}`, `there is no such problem. ${suggest(template, known)}`);
  if (existsSync(configPath)) throw InputError.at(configPath, 'this config exists already.');
  if (Object.hasOwn(SOLVER_EXAMPLES, template)) return copySolverExample(template, configPath);
  const text = readFileSync(join(__dirname, '..', 'examples', template + CONFIG_SUFFIX));
  atUserPath(configPath, () => writeAtomically(configPath, text));
}

/** A folder or a table that is named is taken for data. The working folder is, if it has some; otherwise it gets an example. */
export async function initCommand(
  folder: string | undefined,
  { out, template, result, fields, ...reading }: InitOptions,
): Promise<void> {
  const table =
    folder !== undefined && statSync(folder, { throwIfNoEntry: false })?.isFile() ? folder : undefined;
  const home = table === undefined ? (folder ?? '.') : dirname(table);
  const name = table === undefined ? basename(resolve(home)) || 'data' : parse(table).name;
  const isData = template === undefined && (folder !== undefined || hasDataFiles(home));
  const example = template ?? BUILT_IN_TYPES[0];
  const configPath = out ?? join(home, (isData ? name : example) + CONFIG_SUFFIX);
  if (out !== undefined || !isData)
    atUserPath(configPath, () => mkdirSync(dirname(configPath), { recursive: true }));
  if (isData)
    return initFromData({
      folder: home,
      table,
      configPath,
      answers: { ...readingFrom(reading), result, ...(fields === false && { fields }) },
      mayBeRenamed: out === undefined,
      cannotAsk: !canAsk(),
    });
  if (isDataExample(example)) await writeExample(configPath, example);
  else initFromTemplate(example, configPath);
  sayHowToTrain(configPath, true);
}
