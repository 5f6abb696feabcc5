// What the report's page draws. These types stand apart so that the page can name them without loading a solver.
import type { KnownErrors } from '../../runs/pointFigures';
import type { RunRecord } from '../../runs/records';
import type { FieldFrame, NodeHistory } from '../exploration';

/** Predicted values against true ones. An output's have their 90 % ranges. */
export interface Parity {
  name: string;
  truths: number[];
  predictions: number[];
  low?: number[];
  high?: number[];
}

/** One quantity where the model is worst. */
export interface WorstPicture {
  frame: FieldFrame;
  /** At the place of the largest miss, unless the model is steady. */
  history?: NodeHistory;
}

export interface Drawings {
  record: RunRecord;
  known: KnownErrors;
  fields: Parity[];
  outputs: Parity[];
  worst: WorstPicture[];
  /** The history of a driven model's worst case. */
  inputs: { name: string; times: number[]; values: number[] }[];
}
