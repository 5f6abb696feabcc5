import type { Progress } from '../../runs/records';

/** What a training or an evaluation tells whoever started it. The details are in the run folder. */
export type ExperimentEvent =
  | { type: 'started'; run: string }
  /** At most a few a second. */
  | ({ type: 'progress' } & Progress)
  /** A line worth keeping, which is in the run's log too. */
  | { type: 'note'; message: string };

export type Listener = (event: ExperimentEvent) => void;
