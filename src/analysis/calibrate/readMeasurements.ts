import { statSync } from 'node:fs';
import { atUserPath, InputError } from '../../config/inputError';
import type { Config } from '../../config/schema';
import { quoteAll } from '../../config/suggestion';
import { MAX_TEXT_BYTES } from '../../config/textFile';
import { NO_OUTPUTS } from '../outputs/advice';
import type { ModelWithOutputs } from '../outputs/surrogate';
import { readMeasuredCase } from './measuredCase';
import type { Measurements } from './measurements';
import { readSensorTable } from './sensorTable';

const TEXT = /\.(csv|tsv|tab|txt|dat|log|out)$/i;

/** A text file whose header names an output is a table of sensors. Any other file is a case, read as `config` says. */
async function readOne(surrogate: ModelWithOutputs, config: Config, path: string): Promise<Measurements> {
  const isText = TEXT.test(path) && !path.includes('*');
  const isSmall = isText && atUserPath(path, () => statSync(path).size) <= MAX_TEXT_BYTES;
  const table = isSmall ? readSensorTable(surrogate, path) : undefined;
  try {
    return table ?? (await readMeasuredCase(surrogate.model, config, path));
  } catch (error) {
    if (!isText || !(error instanceof InputError)) throw error;
    const names = surrogate.outputs.map(({ name }) => name);
    const asTable = !isSmall
      ? `it is over the limit of ${MAX_TEXT_BYTES / 1e6} MB.`
      : names.length > 0
        ? `it needs a header with "time" and some of the outputs ${quoteAll(names)}.`
        : NO_OUTPUTS;
    throw new InputError([
      { source: path, cause: `as a table of measurements, ${asTable}` },
      ...error.mistakes.map((mistake) => ({ ...mistake, cause: `as a case, ${mistake.cause}` })),
    ]);
  }
}

/** All files are of one experiment. */
export async function readMeasurements(
  surrogate: ModelWithOutputs,
  config: Config,
  paths: string[],
): Promise<Measurements> {
  const all: Measurements[] = [];
  for (const path of paths) all.push(await readOne(surrogate, config, path));
  return {
    series: all.flatMap(({ series }) => series),
    initialState: all.find(({ initialState }) => initialState)?.initialState,
    warnings: all.flatMap(({ warnings }) => warnings),
  };
}
