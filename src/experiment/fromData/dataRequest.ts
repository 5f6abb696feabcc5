import type { ReadingConfig } from '../../config/problemSchema';

// These types stand apart so that the extension host can name them without loading a file reader.

/** The examples that come with their own data, which `example/` makes. */
export const DATA_EXAMPLES = {
  pipes:
    'Water flows past three hot pipes: finite element results on an unstructured mesh, made on the spot.',
  pack: 'A battery pack on a cold plate, under a current and a coolant that vary in time. Its cases are made on the spot.',
  strut: 'Ideal flow past a strut whose shape varies, with a mesh for each case, made on the spot.',
};

export type DataExample = keyof typeof DATA_EXAMPLES;

export const isDataExample = (name: string): name is DataExample => Object.hasOwn(DATA_EXAMPLES, name);

/** `result` names the columns that are results, and `fields` is false if only those are wanted. */
export type Answers = ReadingConfig & { result?: string | string[]; fields?: boolean };

export interface DataRequest {
  folder: string;
  /** The table of cases to take, where the folder has several. */
  table?: string;
  /** The config to write. If it is there, the new cases are added to its table. */
  configPath: string;
  /** Whether another config for data in the folder counts as that one. */
  mayBeRenamed?: boolean;
  /** What the user has said so far about how to read the files. */
  answers: Answers;
  /** Whether a time axis may stay a guess, of which training then warns. */
  cannotAsk?: boolean;
}

/** What a file does not settle, and a key of the problem must. */
export interface Question {
  file: string;
  key: 'variable' | 'time' | 'timeAxis' | 'result';
  message: string;
  /** The values on offer. With none, the answer is a span of time. */
  options: (string | number)[];
}

/** Either nothing was written and there is a question, or there is a config, with notes on how it reads the data. */
export type DataOutcome = { question: Question } | { configPath: string; isNew: boolean; notes: string[] };
