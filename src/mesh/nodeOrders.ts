// Exodus, CGNS and CalculiX's results list the upright edges of a quadratic solid before its top ones, and VTK after them.
// Each list says which of their nodes each of VTK's is.
import { range } from '../numerics/vector';

export const BRICK_ORDER = [...range(12), 16, 17, 18, 19, 12, 13, 14, 15];
export const PRISM_ORDER = [...range(9), 12, 13, 14, 9, 10, 11];
