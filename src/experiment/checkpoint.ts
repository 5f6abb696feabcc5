import { existsSync } from 'node:fs';
import { cornerPoints, gridPoints } from '../config/parameterSpace';
import type { Config } from '../config/schema';
import { decodeArchive } from '../formats/archive';
import type { CalibrationPair, RoundRecord, Sample } from '../runs/records';
import type { RunFolder } from '../runs/runFolder';
import { writeArchive } from '../runs/storedModels';
import type { DescentState } from '../training/descent';
import type { Fitted } from '../training/fitModel';

export const CHECKPOINT_FILE = 'checkpoint.npz';

/** Everything that the next round depends on. Random streams are derived from the seed, so they need no saving. */
export interface Checkpoint {
  samples: Sample[];
  rounds: RoundRecord[];
  /** Each greedy sample's error, as predicted before it joined. */
  holdouts: CalibrationPair[];
  subset: number;
  epoch: number;
  targetMet: boolean;
  previous?: Fitted;
  /** The training that was under way in this round. */
  descent?: DescentState;
}

export function initialSamples({ parameters, sampling }: Config): Sample[] {
  const points =
    sampling.type === 'grid' ? gridPoints(parameters, sampling.samples) : cornerPoints(parameters);
  return points.map((point) => ({ parameters: point, origin: 'initial' }));
}

/** Where the run left off, or its beginning. */
export function readCheckpoint(run: RunFolder, config: Config): Checkpoint {
  if (existsSync(run.file(CHECKPOINT_FILE)))
    return run.parseFile(CHECKPOINT_FILE, decodeArchive) as Checkpoint;
  return {
    samples: initialSamples(config),
    rounds: [],
    holdouts: [],
    subset: config.sampling.subset,
    epoch: 0,
    targetMet: false,
  };
}

export function writeCheckpoint(run: RunFolder, checkpoint: Checkpoint): void {
  writeArchive(run, CHECKPOINT_FILE, checkpoint);
}
