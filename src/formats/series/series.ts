// What the reader of a solver's own output gives: fields on a mesh, one time after another.
import { meshComplaint, setComponent, type Location, type Mesh } from '../../mesh/mesh';
import { FormatError } from '../formatError';
import type { FoamCase } from '../openfoam/foamCase';
import type { PatchEntry } from '../openfoam/foamVariation';

export interface FieldDescription {
  name: string;
  /** Absent for values that are on neither points nor cells, such as fluxes through faces. */
  location?: Location;
  components: number;
  componentNames?: string[];
  units?: string;
}

export interface StoredField extends FieldDescription {
  /** [points or cells, components]. It may fill and return `spare`, if that has the size: fresh memory is as slow as a disk. */
  read(spare?: Float64Array): Float64Array;
}

export interface Snapshot {
  /** The file or folder that holds it, for messages. */
  file: string;
  /** The time that it states itself, if it does. */
  time?: number;
  fields: StoredField[];
  /** It is the same object for as long as the stored mesh is the same. */
  mesh(): Mesh;
}

export interface Series {
  /** In the stored order, which a restart may have disturbed. */
  times: number[];
  /** Where the times come from, in words. */
  timesFrom: string;
  /** How many times were written again, where the reader has itself let the later values win. */
  repeats?: number;
  /** Reads little more than the names of the fields. */
  snapshot: (step: number) => Snapshot;
  /** For a format in which this is far quicker than `snapshot`, and each field has times of its own. */
  fieldNames?: (step: number) => string[];
  /** Present if the times only count a steady solver's iterations. */
  iterations?: { unconvergedBecause(): string | undefined };
  /** What is in the files and is not read. */
  remark?: string;
  /** Of an OpenFOAM case: what is needed besides the mesh to write these fields as a case again, with the `unchanging` ones as they are. */
  foamCase?(fields: string[], unchanging?: string[]): FoamCase;
  /** Of such a case: a field's values on the patches. */
  patchEntries?: (step: number, field: string) => PatchEntry[];
}

/** A field to write, at one time. */
export interface FieldValues extends FieldDescription {
  location: Location;
  values: Float64Array;
}

export interface Frame {
  time: number;
  mesh: Mesh;
  fields: FieldValues[];
}

export function checkedMesh(mesh: Mesh): Mesh {
  const complaint = meshComplaint(mesh);
  if (complaint) throw new FormatError(`in the mesh, ${complaint}`);
  return mesh;
}

/** `spare` if it has this size, with whatever it holds. */
export function arrayFor(size: number, spare?: Float64Array): Float64Array {
  return spare?.length === size ? spare : new Float64Array(size);
}

/** [count, components] from the `members` that each hold one component, of which only one is in memory at a time. */
export function readInterleaved<Member>(
  members: Member[],
  read: (member: Member, spare?: Float64Array) => Float64Array,
  spare?: Float64Array,
): Float64Array {
  if (members.length === 1) return read(members[0], spare);
  let own = read(members[0]);
  const values = arrayFor(members.length * own.length, spare);
  members.forEach((member, k) => setComponent(values, k, k === 0 ? own : (own = read(member, own))));
  return values;
}

export function checkCount(what: string, found: number, expected: number): void {
  if (found !== expected) throw new FormatError(`${what} has ${found} values, but ${expected} are needed.`);
}

/** Snapshots of one time and mesh that were written one after another, as one. Of two fields with one name, the later counts. */
export function overlay(snapshots: Snapshot[]): Snapshot {
  const fields = snapshots.flatMap((snapshot) => snapshot.fields);
  const byName = new Map(fields.map((field) => [`${field.location} ${field.name}`, field]));
  return { ...snapshots[snapshots.length - 1], fields: [...byName.values()] };
}
