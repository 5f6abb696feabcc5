import type { ReadingConfig } from '../../config/problemSchema';

// These types stand apart so that the extension host can name them without loading a file reader.

/** The example that comes with its own data, which `example/` makes. */
export const DATA_EXAMPLE = {
  name: 'pipes',
  description:
    'Water flows past three hot pipes: finite element results on an unstructured mesh, made on the spot.',
};

export interface DataRequest {
  folder: string;
  /** The config to write. */
  configPath: string;
  /** What the user has said so far about how to read the files. */
  answers: ReadingConfig;
}

/** What a file does not settle, and a key of the problem must. */
export interface Question {
  file: string;
  key: 'variable' | 'time' | 'timeAxis';
  message: string;
  /** The values on offer. With none, the answer is a span of time. */
  options: (string | number)[];
  /** What training would assume. */
  usual?: number;
}

/** Either nothing was written and there is a question, or the config was, with notes on how it reads the data. */
export type DataOutcome = { question: Question } | { notes: string[] };
