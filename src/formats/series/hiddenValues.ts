// VTK keeps values for points and cells that are blanked, or that a resampling missed. They mean nothing.
import type { Location } from '../../mesh/mesh';
import { lazy } from '../../numerics/memoised';
import type { StoredField } from './series';

/** The bits of vtkGhostType for a hidden point, and for a hidden or a refined cell. */
const HIDDEN_BITS: Record<Location, number> = { point: 2, cell: 32 | 8 };

function hiddenAt(fields: StoredField[], location: Location): number[] {
  const marks = (name: string): Float64Array | undefined =>
    fields.find((field) => field.name === name && field.location === location)?.read();
  const hidden: number[] = [];
  marks('vtkGhostType')?.forEach((mark, k) => mark & HIDDEN_BITS[location] && hidden.push(k));
  marks('vtkValidPointMask')?.forEach((mark, k) => mark === 0 && hidden.push(k));
  return hidden;
}

/** The fields of one piece, with NaN for such values. */
export function withoutHidden(fields: StoredField[]): StoredField[] {
  const hidden = { point: lazy(() => hiddenAt(fields, 'point')), cell: lazy(() => hiddenAt(fields, 'cell')) };
  return fields.map((field) => {
    const { name, location, components } = field;
    if (!location || /^vtk[A-Z]/.test(name)) return field;
    const read = (spare?: Float64Array): Float64Array => {
      const places = hidden[location]();
      const values = places.length > 0 ? field.read().slice() : field.read(spare);
      for (const k of places) values.fill(NaN, k * components, (k + 1) * components);
      return values;
    };
    return { ...field, read };
  });
}
