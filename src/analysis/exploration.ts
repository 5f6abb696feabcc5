import type { Axis } from '../rom/stateLayout';
import type { Measurement, Trajectories } from '../runs/records';

// What the explorer answers. These types stand apart from it so that the extension host can name them without loading a solver.

/** The part of a field's grid that is drawn. */
export interface DrawnGrid {
  /** One or two, slowest first. */
  axes: Axis[];
  /** The grid's other axes, at whose middle it is cut. */
  slicedAxes: string[];
}

/** How to draw a run's states. */
export interface FieldLayout {
  fields: string[];
  /** One for each field. */
  grids: DrawnGrid[];
  /** Where the time slider stops: at the snapshots, between them if they are few, and then in the forecast. */
  times: number[];
  /** The index among them of the last snapshot. */
  lastTrained: number;
  canSolve: boolean;
}

/** One snapshot of one field. */
export interface FieldFrame {
  /** An index into the layout's fields. */
  field: number;
  predicted: Float32Array;
  /** The solver's solution, or at a sample of the user's own problem the denoised data. */
  reference?: Float32Array;
  referenceName?: 'reference' | 'denoised data';
  /** What training was given, at a sample. */
  noisy?: Float32Array;
  /** Colour limits that hold for all times, so that playing does not flicker. */
  limits: [low: number, high: number];
  /** Of a forecast that does not validate. */
  warning?: string;
}

export interface PointDetails {
  /** Only a built-in problem's residual is at hand. */
  residual?: { times: number[]; values: number[] };
  /** The encoder's part is there once the point is solved. The baseline has no latent space. */
  latent?: { times: number[]; trajectories: Trajectories };
  hasReference: boolean;
  /** In the measure that leads. */
  measurement?: Measurement;
}
