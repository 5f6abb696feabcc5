// What a model keeps of an OpenFOAM case, so that it can write one that the solver restarts from.
// The type stands apart so that code without Node's modules can name it.
import type { FoamVariation } from './foamVariation';

export interface FoamCase {
  /** The text of the dictionaries in system/ and constant/, by their paths. */
  settings: Record<string, string>;
  /** The text of each field's dimensions and boundaryField, under NAME or REGION/NAME. */
  conditions: Record<string, string>;
  /** Fields that never change, and so are not predicted, but that the solver needs. */
  unchanging: { name: string; kind: string; text: string; region?: string }[];
  /** In order, named as the mesh's parts are. `settings` is the text of the patch's entries, without the place and the number of its faces. */
  patches: { name: string; faces: number; settings: string; region?: string }[];
  /** For each boundary face in turn: its cell, its number of points, and those points. */
  boundary: Int32Array;
  /** The text of the named sets of cells, if there are any. */
  cellZones?: string;
  /** Where the case has regions: the mesh holds the cells and the points of each in turn. */
  regions?: { name: string; cells: number; points: number; cellZones?: string }[];
  /** How the other cases differ from this one. Only a finished model has it. */
  variation?: FoamVariation;
}
