// What can be drawn of a state: its scalars, the components and magnitudes of its vectors, and its tensors' von Mises values.
import {
  fieldPlaces,
  fieldVariables,
  stateSize,
  type FieldPlace,
  type StateLayout,
  type StateVariable,
} from '../../data/stateLayout';
import { meshDimension } from '../../mesh/measures';
import type { Mesh } from '../../mesh/mesh';
import { minimumBy, range } from '../../numerics/vector';
import { invariantOf, namedPairs, usualPairs, type Invariant } from '../../outputs/tensors';
import type { Quantity } from '../exploration';
import { gridDomain, meshDomain, type Domain } from './domain';

/** A quantity with all that is needed to take it from a state. */
export interface Drawable {
  quantity: Quantity;
  /** With several, the quantity is their magnitude, or the invariant of the tensor that they make. */
  fields: FieldPlace[];
  invariant?: Invariant;
  domain: Domain;
  warps: Warp[];
  isMasked?: (node: number) => boolean;
}

/** A vector on a mesh's points, by which they may be moved. */
export interface Warp {
  variable: StateVariable;
  fields: FieldPlace[];
  mesh: Mesh;
}

const DISPLACEMENT = /disp|deform|deflect/i;

const isVector = (fields: FieldPlace[]): boolean => fields.length === 2 || fields.length === 3;

/** The fields of each variable. The real and the imaginary parts of a complex one are listed apart. */
function fieldsByVariable(layout: StateLayout): { variable?: StateVariable; fields: FieldPlace[] }[] {
  const variables = fieldVariables(layout);
  const groups: ReturnType<typeof fieldsByVariable> = [];
  fieldPlaces(layout).forEach((place, k) => {
    const [variable, last] = [variables.at(k), groups.at(-1)];
    const startsImaginary = layout.isComplex && 2 * k === layout.fields.length;
    if (variable && last?.variable === variable && !startsImaginary) last.fields.push(place);
    else groups.push({ variable, fields: [place] });
  });
  return groups;
}

/** The outside of a flow's domain is all walls, so it is cut open across its thinnest axis. A solid part is shown whole. */
function usualCut({ form, mesh, location, reach }: Domain): number | undefined {
  const isFilled = form === 'spatial' && meshDimension(mesh) === 3 && (!!mesh.grid || location === 'cell');
  return isFilled ? minimumBy([2, 1, 0], (axis) => reach[axis]) : undefined;
}

export function drawablesOf(layout: StateLayout): Drawable[] {
  const { mesh, mask, isComplex } = layout;
  const groups = fieldsByVariable(layout);
  const warps = groups.flatMap(({ variable, fields }) =>
    mesh && variable?.location === 'point' && isVector(fields) && !isComplex
      ? { variable, fields, mesh }
      : [],
  );
  const usualWarp = warps.find(({ variable }) => DISPLACEMENT.test(variable.name));
  const domains = new Map<string, Domain>();
  const masked = new Uint8Array(mask ? stateSize(layout) : 0);
  for (const index of mask ?? []) masked[index] = 1;

  const drawable = (
    label: string,
    fields: FieldPlace[],
    of?: StateVariable,
    component?: number,
  ): Drawable => {
    const location = mesh && of?.location;
    const name = location ?? fields[0].axes.map((axis) => `${axis.name} ${axis.count}`).join();
    const domain =
      domains.get(name) ??
      (mesh && location ? meshDomain(mesh, location) : gridDomain(fields[0].axes, !!mask));
    domains.set(name, domain);
    const own = location && domain.form !== 'curve' ? warps : [];
    const quantity = {
      label,
      variable: of?.name ?? label,
      component,
      units: of?.units,
      domain: name,
      form: domain.form,
      axes: domain.form === 'spatial' ? domain.axes.map((axis) => axis.name) : undefined,
      usualCut: usualCut(domain),
      warps: own.map(({ variable }) => variable.name),
      usualWarp: own.length > 0 ? usualWarp?.variable.name : undefined,
    };
    const drawn = fields.map((field) => ({ ...field, start: field.start + domain.firstNode * field.step }));
    const isMasked = (node: number): boolean => drawn.some(({ start, step }) => masked[start + node * step]);
    return { quantity, fields: drawn, domain, warps: own, isMasked: mask && isMasked };
  };

  // The places of a moving mesh's points are of little interest as a colour, so they come last.
  const ordered = groups.toSorted(
    (a, b) => Number(!!a.variable?.isCoordinates) - Number(!!b.variable?.isCoordinates),
  );
  const real = ordered.flatMap(({ variable, fields }) => {
    const parts = fields.map((field, k) =>
      drawable(field.name, [field], variable, fields.length > 1 ? k : undefined),
    );
    if (!variable || isComplex) return parts;
    const pairs = namedPairs(variable.componentNames) ?? (variable.location && usualPairs(fields.length));
    if (pairs?.length === fields.length) {
      const invariant = invariantOf('vonMises', pairs);
      return [{ ...drawable(`${variable.name} von Mises`, fields, variable), invariant }, ...parts];
    }
    if (!isVector(fields)) return parts;
    const magnitude = drawable(`|${variable.name}|`, fields, variable);
    // Off a mesh, the fields of one array need not be a vector's components.
    return variable.location ? [magnitude, ...parts] : [...parts, magnitude];
  });
  const [places, variables] = [fieldPlaces(layout), fieldVariables(layout)];
  const moduli = range(isComplex ? places.length / 2 : 0).map((k) =>
    drawable(
      `|${places[k].name.replace(/^Re /, '')}|`,
      [places[k], places[k + places.length / 2]],
      variables[k],
    ),
  );
  return [...real, ...moduli];
}
