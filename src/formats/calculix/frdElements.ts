import { range } from '../../numerics/vector';
import { BRICK_ORDER, PRISM_ORDER } from '../../mesh/nodeOrders';
import { FormatError } from '../formatError';

/** By its number in a .frd file: VTK's type, and which of the stored nodes each of VTK's is. */
const ELEMENTS: Partial<Record<number, { type: number; order: number[] }>> = {
  1: { type: 12, order: range(8) },
  2: { type: 13, order: range(6) },
  3: { type: 10, order: range(4) },
  4: { type: 25, order: BRICK_ORDER },
  5: { type: 26, order: PRISM_ORDER },
  6: { type: 24, order: range(10) },
  7: { type: 5, order: range(3) },
  8: { type: 22, order: range(6) },
  9: { type: 9, order: range(4) },
  10: { type: 23, order: range(8) },
  11: { type: 3, order: range(2) },
  12: { type: 21, order: range(3) },
};

export function frdElement(type: number, element: number): { type: number; order: number[] } {
  const found = ELEMENTS[type];
  if (!found)
    throw new FormatError(`element ${element} has the type ${type}, and only the types 1 to 12 are read.`);
  return found;
}
