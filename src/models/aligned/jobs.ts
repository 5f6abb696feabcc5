// The costly steps of alignment, which any thread can do.
import type { LatentQuery } from '../../data/sampleSet';
import { register } from '../../fronts/registration';
import type { Volume } from '../../fronts/volume';
import type { Matrix } from '../../numerics/matrix';
import type { Vector } from '../../numerics/vector';
import type { Design } from '../../parameters/ranges';
import type { PlainJob } from '../plainWork';
import type { AlignedFronts } from './alignedFronts';
import { paint, type Canvas, type Picture } from './picture';
import { alignedPredictor } from './predictor';

export const paintingJob: PlainJob<{ canvas: Canvas; snapshots: Matrix }, Picture> = {
  name: 'painting',
  run: ({ canvas, snapshots }) => paint(canvas, snapshots),
};

export const registrationJob: PlainJob<Volume[][], Volume> = {
  name: 'registration',
  run: ([from, to]) => register(from, to, true),
};

export const predictionJob: PlainJob<
  { fronts: AlignedFronts; design: Design; position: Vector; query: LatentQuery },
  Matrix
> = {
  name: 'aligned prediction',
  run: ({ fronts, design, position, query }) => alignedPredictor(fronts, design)(position, query),
};

export const ALIGNMENT_JOBS = [paintingJob, registrationJob, predictionJob];
