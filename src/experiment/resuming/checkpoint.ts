import { existsSync } from 'node:fs';
import * as z from 'zod';
import type { Config } from '../../config/schema';
import { decodeArchive } from '../../formats/numpy/archive';
import type { DescentState } from '../../models/wglasdi/adam';
import type { Point } from '../../parameters/ranges';
import { migratedCheckpoint } from '../../runs/migrations';
import {
  roundSchema,
  runRecordSchema,
  type Failure,
  type RoundRecord,
  type Sample,
} from '../../runs/records';
import type { RunFolder } from '../../runs/runFolder';
import { writeArchive } from '../../runs/storedModels';
import type { Foresight } from '../../sampling/foresight';
import type { PreviousRound } from '../../training/fitModel';
import type { CaseRemark } from '../screening';

export const CHECKPOINT_FILE = 'checkpoint.npz';

/** Everything that the next round depends on. Random streams are derived from the seed, so they need no saving. */
export interface Checkpoint {
  samples: Sample[];
  failures: Failure[];
  /** The cases that screening has taken out of the samples. */
  setAside?: CaseRemark[];
  /** The picks of the last batch for which the budget had no room. */
  spare: Sample[];
  rounds: RoundRecord[];
  subset: number;
  budget: number;
  /** The Adam steps before this round. */
  epoch: number;
  targetMet: boolean;
  /** With a target error: what the previous round expected at its picks, and how the earlier picks turned out. */
  foreseen?: Foresight[];
  overshoots?: number[];
  /** Whether failed solves have left no candidate to pick. */
  isExhausted?: boolean;
  previous?: PreviousRound;
  /** The training that was under way in this round. */
  descent?: DescentState;
}

/** The arrays in it are guarded by the archive's checksums. */
const checkpointSchema = z.looseObject({
  samples: runRecordSchema.unwrap().shape.samples.min(1),
  failures: runRecordSchema.unwrap().shape.failures.default([]),
  spare: runRecordSchema.unwrap().shape.samples.default([]),
  rounds: z.array(roundSchema),
  subset: z.int().positive(),
  budget: z.int(),
  epoch: z.int(),
  targetMet: z.boolean(),
});

/** Where the run left off, or else its beginning at the `initial` points, or at the samples that it took over. */
export function readCheckpoint(run: RunFolder, { sampling }: Config, initial: Point[]): Checkpoint {
  if (!existsSync(run.file(CHECKPOINT_FILE))) {
    const record = run.readRecord();
    const isGrown = record.grownFrom !== undefined;
    return {
      samples: isGrown
        ? record.samples
        : initial.map((parameters): Sample => ({ parameters, origin: 'initial' })),
      failures: (isGrown && record.failures) || [],
      spare: [],
      rounds: [],
      subset: sampling.subset,
      budget: sampling.samples,
      epoch: 0,
      targetMet: false,
    };
  }
  const saved = run.parseFile(
    CHECKPOINT_FILE,
    (bytes) => migratedCheckpoint(checkpointSchema.parse(decodeArchive(bytes))) as Checkpoint,
  );
  if (saved.budget === sampling.samples) return saved;
  // Under a larger budget, the last batch is a whole one, and a round that was the last is a short one.
  saved.samples.push(...saved.spare.splice(0, sampling.samples - saved.samples.length));
  return { ...saved, budget: sampling.samples, descent: undefined };
}

export function writeCheckpoint(run: RunFolder, checkpoint: Checkpoint): void {
  writeArchive(run, CHECKPOINT_FILE, checkpoint);
}
