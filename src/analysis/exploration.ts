import type { ParameterRanges, Point } from '../parameters/ranges';
import type { LatentCurves, Measurement } from '../runs/records';

// What the explorer is asked and answers. These types stand apart so that the extension host can name them without loading a solver.

/** One number at each node, which can be drawn: a scalar, a component, or a magnitude. */
export interface Quantity {
  label: string;
  /** The array of the user's files that it comes from, and which component of that, from 0, if it is one. */
  variable: string;
  component?: number;
  units?: string;
  /** Quantities with the same name here have the same nodes. */
  domain: string;
  form: 'curve' | 'flat' | 'spatial';
  /** Of a spatial one: the names of its axes, and across which of them it is best cut at first. */
  axes?: string[];
  usualCut?: number;
  /** The vectors by which its mesh can be warped, and the one by which it is at first. */
  warps: string[];
  usualWarp?: string;
  /** The named sets of its mesh's cells, each of which can be hidden. */
  regions?: string[];
}

/** What there is to draw. */
export interface FieldLayout {
  quantities: Quantity[];
  /** Where the time slider stops: at the snapshots, between them if they are few, and then in the forecast. */
  times: number[];
  /** The index among them of the last snapshot. */
  lastTrained: number;
  /** The index of the time at which there is most to see. */
  usualStop: number;
  canSolve: boolean;
  /** Whether a mesh file can be opened to predict on, and the one that is. */
  takesMesh?: boolean;
  mesh?: MeshInUse;
  /** Of a case that is previewed: how it was read, and then any remarks. */
  reading?: string[];
}

/** A mesh from a file, on which the prediction is drawn. */
export interface MeshInUse {
  name: string;
  /** The parameters that its shape tells. */
  fitted: Point;
}

/** A plane across an axis, at a fraction of the body's length. */
export interface Cut {
  axis: number;
  fraction: number;
}

/** As what to compare with, this asks for the prediction alone. */
export const NO_COMPARISON = 'nothing';

export interface FrameRequest {
  point: Point;
  /** An index into the layout's times. */
  stop: number;
  /** The labels of a quantity, of a warp, and of what to compare with. */
  quantity: string;
  warp?: string;
  against?: string;
  cut?: Cut;
  /** The regions to leave out. */
  hidden?: string[];
  /** What the colours span: all times at all samples, all times at this point, or only what is drawn. */
  range: 'samples' | 'point' | 'frame';
  /** Whether the page has limits for the colours already, which this frame's can only widen. */
  isHeld?: boolean;
  /** The id of the shape that the page has, which is then not sent again. */
  knownShape?: string;
}

/** A place `p` along this axis of a shape is the coordinate `origin + scale * p`. */
export interface ShapeAxis {
  name: string;
  origin: number;
  scale: number;
}

/** Where the values of a frame lie. A volume has only its outside and its cut here. */
export interface Shape {
  id: string;
  form: Quantity['form'];
  /** A flat shape lies in the plane of the first two, and a curve along the first. */
  axes: ShapeAxis[];
  /** Whether it is a plain grid, whose axes are drawn. */
  isGrid: boolean;
  /** Half the size of the whole, uncut body along each axis. Its middle is at 0. */
  reach: number[];
  /** [vertices, 3]. Centred and of about unit size, so that single precision suffices. */
  points: Float32Array;
  /** Polygon k has the vertices `corners[offsets[k]]` up to `corners[offsets[k + 1]]`. Two make a line, and one a dot. */
  offsets: Int32Array;
  corners: Int32Array;
  /** Whether there is a value for each polygon, and not for each vertex. */
  isPerPolygon: boolean;
  /** For each value, the nearest node of the quantity. */
  nodes: Int32Array;
}

export interface Layer {
  /** Such as "predicted" or "data". */
  name: string;
  /** The frame's time, or for what is known only at its snapshots, the nearest of those. */
  time: number;
  values: Float32Array;
  /** [vertices, 3], in the shape's units: from the shape to this layer's own geometry, and then along the warp. */
  moves?: Float32Array;
  displacements?: Float32Array;
}

/** One quantity at one time. Its plain numbers are all finite, as they travel as JSON. */
export interface FieldFrame {
  quantity: Quantity;
  time: number;
  isForecast: boolean;
  /** Absent if the page has it. */
  shape?: Shape;
  /** The prediction, and then what it is compared with. A case that is previewed stands alone. */
  layers: Layer[];
  /** The names of all that it could be compared with here, and of what it is, even if that ends before this time. */
  comparisons: string[];
  against?: string;
  limits: [low: number, high: number];
  /** The first layer less the second, both at the second's time, and the largest size of that at any time. */
  error?: { values: Float32Array; reach: number };
  /** For a model that moves fronts: how far the truth may lie to each side of the first layer, and the most that is. */
  doubt?: { values: Float32Array; reach: number };
  /** The least and the greatest displacement along each axis, at any time. */
  warpLimits?: [low: number, high: number][];
  /** The same of the moves, over all samples. */
  moveLimits?: [low: number, high: number][];
  /** The estimated error at this point and time, in words, and its range. */
  estimate?: { error: string; range: string };
  notes: string[];
  warnings: string[];
}

export interface HistoryRequest extends Pick<FrameRequest, 'point' | 'quantity' | 'against'> {
  node: number;
}

/** A quantity at one node, over time. */
export interface NodeHistory {
  quantity: Quantity;
  /** The node's coordinate along each axis. */
  place: { name: string; value: number }[];
  curves: { name: string; times: number[]; values: number[] }[];
  /** How far the truth may lie to each side of the first curve. */
  margins?: number[];
}

/** Inputs over time, as they travel to and from a page. `values` is [inputs][times]. */
export interface PlainHistory {
  times: number[];
  values: number[][];
}

/** A driven model runs under the history that was `drawn` or is in a `file`, or else that of the point's case, or else the same as before. */
export interface ResponseRequest {
  point: Point;
  drawn?: PlainHistory;
  file?: string;
}

/** A driven model's history, and its outputs under that. Long ones are thinned. */
export interface DrivenResponse {
  /** Where the history is from. */
  source: string;
  history: PlainHistory;
  inputs: { name: string; units?: string; min: number; max: number }[];
  times: number[];
  outputs: { name: string; values: number[]; low: number[]; high: number[] }[];
  warnings: string[];
}

/** An output at one point, with its 90 % range. A number has one value, and no `along`. */
export interface OutputAtPoint {
  name: string;
  units?: string;
  note?: string;
  along?: { name: 'time' | 'distance'; places: number[] };
  values: number[];
  low: number[];
  high: number[];
}

export interface PointDetails {
  outputs?: OutputAtPoint[];
  /** Only a built-in problem's residual is at hand. */
  residual?: { times: number[]; values: number[] };
  /** The encoder's part is there once the point is solved. The baseline has no latent space. */
  latent?: { times: number[]; trajectories: LatentCurves };
  hasReference: boolean;
  /** In the measure that leads. */
  measurement?: Measurement;
}

/** The cases of a config, a table, a folder or a file, before any training. */
export interface CaseList {
  ranges: ParameterRanges;
  cases: { label: string; point: Point; split: 'train' | 'test' }[];
  notes: string[];
}

/** What a viewer asks: of a run's model, or of the cases in a list, where a point is `{ case: index }`. */
export interface FieldSource {
  layout(point: Point): FieldLayout | Promise<FieldLayout>;
  frame(request: FrameRequest): FieldFrame | Promise<FieldFrame>;
  history(request: HistoryRequest): NodeHistory | Promise<NodeHistory>;
}
