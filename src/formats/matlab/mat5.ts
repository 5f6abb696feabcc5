import { product } from '../../numerics/vector';
import { readBytes, type ByteSource } from '../bytes/byteSource';
import type { Contents, StoredVariable } from '../contents';
import { within } from '../formatError';
import { checkLimit, checkShape, LIMITS } from '../limits';
import { EMPTY_REASON, STRUCT_ARRAY_REASON, whyClassIsSkipped } from './matClasses';
import { COMPRESSED, damagedMat, ElementCursor, MATRIX, numberTypeOf, type Element } from './matElements';
import { fromColumnMajor, type NdArray } from '../ndArray';
import { widthOf } from '../bytes/numberTypes';
import { readNumbers, type StoredNumbers } from '../bytes/storedNumbers';

const HEADER_BYTES = 128;
/** By their number in the array flags. */
const CLASSES =
  'unknown cell struct object char sparse double single int8 uint8 int16 uint16 int32 uint32 int64 uint64 function opaque'.split(
    ' ',
  );
const COMPLEX_FLAG = 0x800;

interface Listing {
  contents: Contents;
  /** The source to read values from. It is apart from the cursor's, so that no inflater lives on after listing. */
  values: ByteSource;
}

function locatePart(cursor: ElementCursor, source: ByteSource, count: number): StoredNumbers {
  const element = cursor.next();
  // MATLAB stores doubles in the narrowest type that holds them exactly.
  const type = numberTypeOf(element);
  if (element.length !== count * widthOf(type)) throw damagedMat('the values do not fill the shape');
  return { source, start: element.start, type, isBigEndian: cursor.isBigEndian };
}

function numericVariable(
  name: string,
  shape: number[],
  isComplex: boolean,
  cursor: ElementCursor,
  source: ByteSource,
): StoredVariable {
  const real = locatePart(cursor, source, product(shape));
  // The tag of the imaginary part lies beyond the real part, which listing should not have to inflate.
  const rest = cursor.over(source);
  const read = (slice?: number): NdArray => {
    const [resultShape, step] = slice === undefined ? [shape, 1] : [shape.slice(1), shape[0]];
    const readPart = (part: StoredNumbers): Float64Array[] =>
      readNumbers(part, product(resultShape), step, [slice ?? 0]);
    const parts = readPart(real);
    if (isComplex) parts.push(...readPart(locatePart(rest.over(source), source, product(shape))));
    source.verify?.();
    return fromColumnMajor(resultShape, parts);
  };
  return { name, shape, isComplex, isScattered: true, read };
}

function textOf(bytes: Buffer): string {
  return bytes.toString().split('\0', 1)[0];
}

function listFields(listing: Listing, cursor: ElementCursor, path: string[]): void {
  checkLimit(path.length, LIMITS.depth, 'structs inside one another');
  const [nameWidth] = cursor.nextIntegers();
  const names = cursor.nextBytes();
  if (names.length > 0 && !(Number.isInteger(nameWidth) && nameWidth > 0 && names.length % nameWidth === 0))
    throw damagedMat(`the field names of ${path.join('.')} are garbled`);
  for (let at = 0; at < names.length; at += nameWidth)
    listMatrix(listing, cursor, cursor.next(), [...path, textOf(names.subarray(at, at + nameWidth))]);
}

/** `fieldPath` is given for the field of a struct, which has no name of its own. */
function listMatrix(listing: Listing, outer: ElementCursor, element: Element, fieldPath?: string[]): void {
  const { variables, skipped } = listing.contents;
  checkLimit(variables.length + skipped.length + 1, LIMITS.variables, 'variables');
  if (element.type !== MATRIX) throw damagedMat(`a variable has the unknown type ${element.type}`);
  if (element.length === 0 && fieldPath) {
    skipped.push({ name: fieldPath.join('.'), reason: EMPTY_REASON });
    return;
  }
  const cursor = outer.inside(element);
  const [flags] = cursor.nextIntegers();
  const matlabClass = CLASSES.at(flags & 0xff) ?? 'unknown';
  const shape = matlabClass === 'opaque' ? [1, 1] : cursor.nextIntegers();
  const ownName = textOf(cursor.nextBytes());
  const path = fieldPath ?? [ownName];
  const name = path.join('.');
  // MATLAB keeps the insides of its objects in a last variable that has no name.
  if (name === '') return;
  checkShape(shape);

  const reason =
    whyClassIsSkipped(matlabClass) ??
    (product(shape) === 0 ? EMPTY_REASON : undefined) ??
    (matlabClass === 'struct' && product(shape) > 1 ? STRUCT_ARRAY_REASON : undefined);
  if (reason) skipped.push({ name, reason });
  else if (matlabClass === 'struct') listFields(listing, cursor, path);
  else {
    const isComplex = (flags & COMPLEX_FLAG) !== 0;
    variables.push(within(name, () => numericVariable(name, shape, isComplex, cursor, listing.values)));
  }
}

/** Version 7 is version 5 with each variable compressed. */
export function openMat5(source: ByteSource): Contents {
  const isBigEndian = readBytes(source, HEADER_BYTES - 2, 2).toString('latin1') === 'MI';
  const contents: Contents = { format: 'MATLAB v5', variables: [], skipped: [] };
  const cursor = new ElementCursor(source, isBigEndian, HEADER_BYTES, source.size);
  for (let count = 1; !cursor.isDone; count++) {
    checkLimit(count, LIMITS.variables, 'variables');
    const element = cursor.next();
    if (element.type === COMPRESSED) {
      contents.format = 'MATLAB v7';
      const inflate = cursor.inflater(element);
      const values = inflate();
      const inner = new ElementCursor(inflate(), isBigEndian, 0, values.size);
      listMatrix({ contents, values }, inner, inner.next());
    } else listMatrix({ contents, values: source }, cursor, element);
  }
  return contents;
}
