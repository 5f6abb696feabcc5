import type { Measurement, Trajectories } from '../runs/records';

// What the explorer answers. These types stand apart from it so that the extension host can name them without loading a solver.

/** How to draw a run's states. */
export interface FieldLayout {
  fields: string[];
  /** Slowest first. */
  axes: { name: string; first: number; last: number; count: number }[];
  times: number[];
}

/** One snapshot of one field. */
export interface FieldFrame {
  predicted: Float32Array;
  /** The solver's solution, at a sample or a point that was solved on request. */
  reference?: Float32Array;
  /** What training was given, at a sample. */
  noisy?: Float32Array;
  /** Colour limits that hold for all times, so that playing does not flicker. */
  limits: [low: number, high: number];
}

export interface PointDetails {
  residual: { times: number[]; values: number[] };
  /** The encoder's part is there once the point is solved. The baseline has no latent space. */
  latent?: { times: number[]; trajectories: Trajectories };
  measurement?: Measurement;
}
