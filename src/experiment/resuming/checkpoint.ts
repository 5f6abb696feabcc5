import { existsSync } from 'node:fs';
import * as z from 'zod';
import type { CalibrationPair } from '../../assessment/errorEstimate';
import type { Config, Point } from '../../config/schema';
import { decodeArchive } from '../../formats/numpy/archive';
import {
  estimatesSchema,
  roundSchema,
  runRecordSchema,
  type RoundRecord,
  type Sample,
} from '../../runs/records';
import type { RunFolder } from '../../runs/runFolder';
import { writeArchive } from '../../runs/storedModels';
import type { DescentState } from '../../training/descent/descent';
import type { Fitted } from '../../training/fitModel';

export const CHECKPOINT_FILE = 'checkpoint.npz';

/** Everything that the next round depends on. Random streams are derived from the seed, so they need no saving. */
export interface Checkpoint {
  samples: Sample[];
  rounds: RoundRecord[];
  /** Each greedy sample's error, as predicted before it joined. */
  holdouts: CalibrationPair[];
  subset: number;
  budget: number;
  /** The Adam steps before this round. */
  epoch: number;
  targetMet: boolean;
  previous?: Fitted;
  /** The training that was under way in this round. */
  descent?: DescentState;
}

/** The arrays in it are guarded by the archive's checksums. */
const checkpointSchema = z.looseObject({
  samples: runRecordSchema.unwrap().shape.samples.min(1),
  rounds: z.array(roundSchema),
  holdouts: estimatesSchema.unwrap().shape.calibration,
  subset: z.int().positive(),
  budget: z.int(),
  epoch: z.int(),
  targetMet: z.boolean(),
});

/** Where the run left off, or else its beginning at the `initial` points. */
export function readCheckpoint(run: RunFolder, { sampling }: Config, initial: Point[]): Checkpoint {
  if (!existsSync(run.file(CHECKPOINT_FILE))) {
    const samples = initial.map((parameters): Sample => ({ parameters, origin: 'initial' }));
    return {
      samples,
      rounds: [],
      holdouts: [],
      subset: sampling.subset,
      budget: sampling.samples,
      epoch: 0,
      targetMet: false,
    };
  }
  const saved = run.parseFile(
    CHECKPOINT_FILE,
    (bytes) => checkpointSchema.parse(decodeArchive(bytes)) as Checkpoint,
  );
  // Under a larger budget, a round that was the last is a short one.
  return saved.budget === sampling.samples
    ? saved
    : { ...saved, budget: sampling.samples, descent: undefined };
}

export function writeCheckpoint(run: RunFolder, checkpoint: Checkpoint): void {
  writeArchive(run, CHECKPOINT_FILE, checkpoint);
}
