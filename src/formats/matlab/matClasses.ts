// What MATLAB's classes mean to us, in both of its file formats.

const NUMERIC = /^(double|single|logical|u?int(8|16|32|64))$/;

export const EMPTY_REASON = 'it is empty.';
export const STRUCT_ARRAY_REASON = 'it is an array of structs. Save the fields as plain arrays.';

/** Undefined for the classes that are read. */
export function whyClassIsSkipped(matlabClass: string): string | undefined {
  if (NUMERIC.test(matlabClass) || matlabClass === 'struct') return undefined;
  if (matlabClass === 'cell') return 'it is a cell array. Join its arrays with cat, and save the result.';
  if (matlabClass === 'sparse') return 'it is sparse. Save full(matrix) instead.';
  if (matlabClass === 'char') return 'it holds text, not numbers.';
  return 'it is a MATLAB object, such as a table, a string or a function.';
}
