// What draws a coloured surface. It is vtk.js, in a script of its own that is fetched when first needed.
import type { View } from './camera';
import type { Geometry } from './geometry';

export type Colour = [red: number, green: number, blue: number];

/** One panel's contents. An array that has not changed is the same object as before. */
export interface Picture {
  geometry: Geometry;
  /** [drawn vertices, 3] and [drawn vertices] */
  places: Float32Array;
  levels: Float32Array;
  /** 256 RGBA entries, for the levels from 0 to 1. */
  colours: Uint8ClampedArray;
  /** [edges, 2, 3] */
  wires: Float32Array;
  wireColour: Colour;
  wireOpacity: number;
  background: Colour;
  /** How many pixels wide a dot is. */
  dotSize: number;
}

export interface Painter {
  /** The result holds until the next call. Each panel has a `slot` of its own, so that what it has uploaded is kept. */
  paint(slot: number, picture: Picture, view: View): CanvasImageSource;
  /** A picture with more triangles is drawn sooner by `paintInSoftware`. */
  readonly mostTriangles: number;
  /** The browser may take a WebGL context away. */
  isLost(): boolean;
  dispose(): void;
}

declare global {
  interface Window {
    /** Set by the viewer's script. It gives nothing where there is no WebGL. */
    createVtkPainter?: () => Painter | undefined;
  }
}

/** Of a value that is no number, as where a forecast has diverged. */
export const NO_VALUE: Colour = [128, 128, 128];
/** Edges are drawn this much nearer than their faces, in the shape's units at no zoom, so that those do not hide them. */
export const WIRE_LIFT = 0.002;
