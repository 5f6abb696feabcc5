import type { FoamCase } from '../formats/openfoam/foamCase';
import type { Location, Mesh } from '../mesh/mesh';
import { rowsOf, type Matrix } from '../numerics/matrix';
import { linspace, mean, product, range, sum } from '../numerics/vector';

// A variable is one array of the user's files, such as a velocity. A field is one number at each node of a grid,
// such as one component of that velocity.

/** One axis of a grid, with the coordinates of its first and last points. */
export interface Axis {
  name: string;
  count: number;
  first: number;
  last: number;
  /** [count]: only where the points are not evenly spaced, or not rising. */
  coordinates?: Float64Array;
}

/** Some fields on one row-major grid. */
export interface FieldGroup {
  fieldCount: number;
  /** Slowest first. */
  axes: Axis[];
  /** Whether the fields alternate node by node, rather than follow one another. */
  isInterleaved?: boolean;
}

export interface StateVariable {
  name: string;
  /** Of one snapshot in the user's files. It is empty for a single number. */
  shape: number[];
  /** A real variable beside a complex one still has imaginary parts in the state, which are zero. */
  isComplex?: boolean;
  /** How it divides into fields. Only where the variables differ in shape or share a mesh, and then all have it. */
  group?: FieldGroup;
  /** Where it lies on the layout's mesh. One that lies on neither the points nor the cells has none. */
  location?: Location;
  componentNames?: string[];
  units?: string;
  /** Whether it holds the places of the mesh's points, which then differ between times or cases. */
  isCoordinates?: boolean;
  /** Whether it is a result that the solver reported. A state has either those or fields. */
  isResult?: boolean;
  /** Of a result that is one number: what its error is divided by. See `resultSpans.ts`. */
  span?: number;
}

/** How a state vector is arranged. */
export interface StateLayout {
  fields: string[];
  /** The grid of every field, slowest axis first. Where the variables differ in shape it is one flat axis: see `fieldPlaces`. */
  axes: Axis[];
  /** Whether the fields alternate node by node, rather than follow one another. */
  isInterleaved?: boolean;
  /** Whether the state is the real parts and then the imaginary parts of a complex array. */
  isComplex?: boolean;
  /** The shape of a snapshot in the user's files. It is flat where the variables differ in shape. */
  fileShape?: number[];
  /** The arrays that a state was read from. It holds each flattened row-major, one after another. */
  variables?: StateVariable[];
  mesh?: Mesh;
  /** Whether each case had a mesh of its own, onto which this one was morphed. */
  isMorphed?: boolean;
  /** Where the mesh came from OpenFOAM: the rest of the first case. */
  foamCase?: FoamCase;
  /** Where it came from another solver: the values on the patches, which a finished model has. See `faceValues.ts`. */
  boundaryValues?: FoamCase['variation'];
  /** The indices, in rising order, of the values that are NaN in every snapshot. See `mask.ts`. */
  mask?: Int32Array;
  /** Whether values count by the size of their cells. See `valueWeights.ts`. */
  isWeighted?: boolean;
}

/** Where a field is: its value at node k is `state[start + k * step]`. */
export interface FieldPlace {
  name: string;
  start: number;
  step: number;
  nodes: number;
  axes: Axis[];
}

export function gridShape({ axes }: { axes: Axis[] }): number[] {
  return axes.map(({ count }) => count);
}

export function axisCoordinates({ first, last, count, coordinates }: Axis): Float64Array {
  return coordinates ?? (count > 1 ? linspace(first, last, count) : Float64Array.of(first));
}

export function hasUnequalShapes({ variables = [] }: StateLayout): boolean {
  return variables.some(({ group }) => group);
}

/** The runs of a state that each lie on one grid, in order. There is only one, unless the variables differ in shape. */
export function fieldGroups(layout: StateLayout): (FieldGroup & { start: number; size: number })[] {
  const { fields, axes, isInterleaved, isComplex, variables = [] } = layout;
  const own = variables.flatMap(({ group }) => group ?? []);
  const groups =
    own.length > 0
      ? [...own, ...(isComplex ? own : [])]
      : [{ fieldCount: fields.length, axes, isInterleaved }];
  let end = 0;
  return groups.map((group) => {
    const size = group.fieldCount * product(gridShape(group));
    return { ...group, start: (end += size) - size, size };
  });
}

/** One for each of `layout.fields`. */
export function fieldPlaces(layout: StateLayout): FieldPlace[] {
  return fieldGroups(layout)
    .flatMap(({ start, size, fieldCount, axes, isInterleaved }) => {
      const [nodes, step] = [size / fieldCount, isInterleaved ? fieldCount : 1];
      return range(fieldCount).map((k) => ({
        start: start + k * (isInterleaved ? 1 : nodes),
        step,
        nodes,
        axes,
      }));
    })
    .map((place, field) => ({ name: layout.fields[field], ...place }));
}

/** The variable of each of `layout.fields`. It is empty for a layout that records no variables. */
export function fieldVariables({ fields, variables = [], isComplex }: StateLayout): StateVariable[] {
  const all = isComplex ? [...variables, ...variables] : variables;
  return all.flatMap((variable) =>
    range(variable.group?.fieldCount ?? fields.length / all.length).map(() => variable),
  );
}

/** The layout in plain JSON, without the mesh, which is large. */
export function layoutAsJson(layout: StateLayout): unknown {
  const plain = (_: string, value: unknown): unknown =>
    ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
  return JSON.parse(
    JSON.stringify({ ...layout, mesh: undefined, foamCase: undefined, boundaryValues: undefined }, plain),
  );
}

export function stateSize(layout: StateLayout): number {
  return sum(fieldGroups(layout).map(({ size }) => size));
}

/** The shape of a snapshot as real numbers: a complex one has its two parts along an extra first axis. */
export function snapshotShape(layout: StateLayout): number[] {
  return layout.fileShape ? [...(layout.isComplex ? [2] : []), ...layout.fileShape] : [stateSize(layout)];
}

/** For a layout that records no variables: each field, or all together where they alternate. */
function impliedVariables(layout: StateLayout): StateVariable[] {
  const { fields, isInterleaved, fileShape } = layout;
  const grid = gridShape(layout);
  return isInterleaved
    ? [{ name: fields[0].replace(/1$/, ''), shape: fileShape ?? [...grid, fields.length] }]
    : fields.map((name) => ({ name, shape: grid }));
}

/** The arrays that a state divides into, and where each begins. Imaginary parts are half a state further on. */
export function variablePlaces(layout: StateLayout): (StateVariable & { start: number; size: number })[] {
  let end = 0;
  return (layout.variables ?? impliedVariables(layout)).map((variable) => {
    const size = product(variable.shape);
    return { ...variable, start: (end += size) - size, size };
  });
}

export function indicesOf({ start, step, nodes }: FieldPlace): Int32Array {
  return new Int32Array(nodes).map((_, node) => start + node * step);
}

/** The degrees of freedom of each variable, with all its components and both parts if it is complex. Without variables, of each field. */
export function variableIndices(layout: StateLayout): { name: string; indices: Int32Array }[] {
  if (!layout.variables)
    return fieldPlaces(layout).map((place) => ({ name: place.name, indices: indicesOf(place) }));
  const [parts, half] = [layout.isComplex ? 2 : 1, stateSize(layout) / 2];
  return variablePlaces(layout).map(({ name, start, size }) => ({
    name,
    indices: new Int32Array(parts * size).map((_, k) => start + (k < size ? k : half + k - size)),
  }));
}

/** The names in `variableIndices`. */
export function variableNames({ variables, fields }: StateLayout): string[] {
  return variables?.map(({ name }) => name) ?? fields;
}

function valuesAt({ start, step, nodes }: FieldPlace, state: Float64Array): Float64Array {
  if (step === 1) return state.subarray(start, start + nodes);
  const values = new Float64Array(nodes);
  for (let node = 0; node < nodes; node++) values[node] = state[start + node * step];
  return values;
}

/** The values of one field: a view where the fields follow one another, and else a copy. */
export function fieldOf(layout: StateLayout, state: Float64Array, field: number): Float64Array {
  return valuesAt(fieldPlaces(layout)[field], state);
}

export function fieldMeans(layout: StateLayout, state: Float64Array): number[] {
  return fieldPlaces(layout).map((place) => mean(valuesAt(place, state)));
}

/** The mean square of each field over all the states. */
export function fieldMeanSquares(layout: StateLayout, states: Matrix): number[] {
  const squares = new Float64Array(states.columns);
  for (const state of rowsOf(states))
    for (let j = 0; j < state.length; j++) squares[j] += state[j] * state[j];
  return fieldMeans(layout, squares).map((total) => total / states.rows);
}

/** A state in which each field is constant. */
export function fromFieldValues(layout: StateLayout, values: number[]): Float64Array {
  const state = new Float64Array(stateSize(layout));
  fieldPlaces(layout).forEach(({ start, step, nodes }, field) => {
    for (let node = 0; node < nodes; node++) state[start + node * step] = values[field];
  });
  return state;
}

/** Each entry replaced by the mean over its field. */
export function perField(layout: StateLayout, state: Float64Array): Float64Array {
  return fromFieldValues(layout, fieldMeans(layout, state));
}
