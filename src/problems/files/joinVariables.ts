import { formatShape } from '../../config/wording';
import {
  gridShape,
  type Axis,
  type FieldGroup,
  type StateLayout,
  type StateVariable,
} from '../../data/stateLayout';
import type { DataFile, Variable } from '../../formats/dataFile';
import { FormatError } from '../../formats/formatError';
import type { NdArray } from '../../formats/ndArray';
import { adjoin, type Matrix } from '../../numerics/matrix';
import { product, range, sum } from '../../numerics/vector';
import { columnLayout } from './columnFields';
import { countedAxes, findArrangement, findAxes, liesOnGrid, namedAxes } from './findLayout';
import { shortName } from './findVariables';
import { layoutOnMesh } from './meshLayout';

/** What the readers call an array that has no name of its own. */
const ANONYMOUS = ['array', 'values', 'arr_0'];

const fieldNames = (name: string, count: number): string[] =>
  count > 1 ? range(count).map((k) => `${name}${k + 1}`) : [name];

function axesNamedFor(file: DataFile, { name, shape }: StateVariable): Axis[] | undefined {
  const stored = file.variables.find((variable) => variable.name === name);
  return stored && namedAxes(file, stored, shape);
}

/** Variables of one shape, which share a grid. `parts` are the real parts of each, and then any imaginary ones. */
function sharedLayout(
  file: DataFile,
  variables: StateVariable[],
  parts: Matrix[],
  given?: number[],
): StateLayout {
  const [{ shape }] = variables;
  const axes = given ? undefined : axesNamedFor(file, variables[0]);
  let { fields, grid, isInterleaved } = findArrangement(
    parts[0],
    shape,
    given ?? (axes && gridShape({ axes })),
  );
  // Fields cannot both alternate and follow one another.
  if (isInterleaved && parts.length > 1) [fields, grid, isInterleaved] = [1, [...grid, fields], false];
  return {
    fields: variables.flatMap((variable) =>
      fieldNames(ANONYMOUS.includes(variable.name) ? 'u' : shortName(variable), fields),
    ),
    axes: axes ?? findAxes(file, grid),
    isInterleaved,
    fileShape: variables.length > 1 ? [variables.length, ...shape] : shape,
    variables,
  };
}

/** On staggered grids a vector of coordinates is as long as one axis of one grid and another of the next, so it tells nothing. */
function withoutCrossedAxes(groups: FieldGroup[]): FieldGroup[] {
  const isCrossed = ({ axes }: FieldGroup): boolean =>
    groups.some(
      (other) =>
        other.axes.length === axes.length &&
        axes.some(({ name }, k) => other.axes.some((axis, j) => j !== k && axis.name === name)),
    );
  return groups.map((group) =>
    isCrossed(group) ? { ...group, axes: countedAxes(group.axes.map(({ count }) => count)) } : group,
  );
}

/** Variables of unequal shape, each on a grid of its own. The config's grid goes to those that it fits. */
function separateLayout(
  file: DataFile,
  variables: StateVariable[],
  parts: Matrix[],
  given?: number[],
): StateLayout {
  const grids = variables.map(({ shape }) => (given && liesOnGrid(shape, given) ? given : undefined));
  if (given && !grids.includes(given)) {
    const held = variables.map(({ name, shape }) => `"${name}" is ${formatShape(shape)}`).join(', ');
    throw new FormatError(`"problem.shape" is ${formatShape(given)}, which fits no variable: ${held}.`);
  }
  const groups = withoutCrossedAxes(
    variables.map(({ shape }, k) => {
      const axes = grids[k] ? undefined : axesNamedFor(file, variables[k]);
      if (axes) return { fieldCount: 1, axes };
      const { fields, grid, isInterleaved } = findArrangement(parts[k], shape, grids[k]);
      return { fieldCount: fields, axes: findAxes(file, grid), isInterleaved };
    }),
  );
  const areShortNamesDistinct = new Set(variables.map(shortName)).size === variables.length;
  const size = sum(variables.map(({ shape }) => product(shape)));
  return {
    fields: variables.flatMap((variable, k) =>
      fieldNames(areShortNamesDistinct ? shortName(variable) : variable.name, groups[k].fieldCount),
    ),
    axes: countedAxes([size]),
    fileShape: [size],
    variables: variables.map((variable, k) => ({ ...variable, group: groups[k] })),
  };
}

/** The states of several arrays, with time first, as one: each array after the other, real parts and then imaginary ones. */
export function joinVariables(
  file: DataFile,
  stored: Variable[],
  arrays: NdArray[],
  { grid, mesh }: { grid?: number[]; mesh?: Parameters<typeof layoutOnMesh>[0] },
): { states: Matrix; layout: StateLayout } {
  const [rows] = arrays[0].shape;
  const isComplex = arrays.some(({ imaginary }) => imaginary);
  const parts = [
    ...arrays.map(({ data }) => data),
    ...(isComplex ? arrays.map(({ data, imaginary }) => imaginary ?? new Float64Array(data.length)) : []),
  ].map((data): Matrix => ({ rows, columns: data.length / rows, data }));
  const variables = stored.map((variable, k): StateVariable => ({
    name: stored.length === 1 && ANONYMOUS.includes(variable.name) ? 'u' : variable.name,
    shape: arrays[k].shape.slice(1),
    ...(isComplex && variable.isComplex && { isComplex }),
    ...(variable.units && { units: variable.units }),
  }));
  const areAlike = variables.every(({ shape }) => String(shape) === String(variables[0].shape));
  const [{ componentNames: columns }] = stored;
  const layout =
    (mesh && layoutOnMesh(mesh, variables)) ??
    (!grid && parts.length === 1 && columns?.length === parts[0].columns
      ? columnLayout(columns)
      : undefined) ??
    (areAlike ? sharedLayout : separateLayout)(file, variables, parts, grid);
  const { fields } = layout;
  return {
    states: parts.length > 1 ? adjoin(parts) : parts[0],
    layout: {
      ...layout,
      fields: isComplex ? ['Re', 'Im'].flatMap((part) => fields.map((name) => `${part} ${name}`)) : fields,
      isComplex,
    },
  };
}
