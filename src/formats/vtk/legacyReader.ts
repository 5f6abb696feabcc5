// Legacy .vtk files of versions 1 to 5.1: lines of keywords, each followed by numbers as text or big-endian.
import { curvilinearMesh, imageMesh, rectilinearMesh } from '../../mesh/gridMesh';
import type { Location, Mesh } from '../../mesh/mesh';
import { product } from '../../numerics/vector';
import { decodeNumbers, widthOf, type NumberType } from '../bytes/numberTypes';
import { cutShort, FormatError, quote } from '../formatError';
import type { Piece } from '../series/pieces';
import { checkCount, type StoredField } from '../series/series';
import { NumberScanner, numbersIn } from '../text/numberScanner';
import {
  asCellTypes,
  asIndices,
  checkedGrid,
  checkGridIsFilled,
  polyDataCells,
  type Connections,
} from './vtkCells';
import { TIME_ARRAY } from './xmlDataSet';

export const LEGACY_SIGNATURE = /^(\xef\xbb\xbf)?\s*# vtk DataFile/i;

const TYPES = new Map(
  Object.entries<NumberType>({
    char: 'i1',
    signed_char: 'i1',
    unsigned_char: 'u1',
    short: 'i2',
    unsigned_short: 'u2',
    int: 'i4',
    unsigned_int: 'u4',
    vtkidtype: 'i4',
    long: 'i8',
    unsigned_long: 'u8',
    float: 'f4',
    double: 'f8',
  }),
);
const COMPONENTS = new Map(
  Object.entries({
    VECTORS: 3,
    NORMALS: 3,
    TENSORS: 9,
    TENSORS6: 6,
    GLOBAL_IDS: 1,
    PEDIGREE_IDS: 1,
    EDGE_FLAGS: 1,
  }),
);
const POLY_SECTIONS = ['VERTICES', 'LINES', 'POLYGONS', 'TRIANGLE_STRIPS'];

function numberType(word: string = ''): NumberType {
  const [, kind, bits] = /^vtktype(i|u|f)[a-z]+(8|16|32|64)$/i.exec(word) ?? [];
  const type = kind
    ? (`${kind.toLowerCase()}${Number(bits) / 8}` as NumberType)
    : TYPES.get(word.toLowerCase());
  if (!type || (type as string) === 'f1')
    throw new FormatError(`the type ${quote(word)} is no kind of number.`);
  return type;
}

const decodeName = (word: string = ''): string =>
  Buffer.from(
    word.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16))),
    'latin1',
  ).toString();

/** Each cell as its number of points and then those points. */
function fromCountedCells(values: Float64Array, count: number): Connections {
  if (!(Number.isInteger(count) && count >= 0 && count <= values.length))
    throw cutShort(`${values.length} numbers cannot hold ${count} cells`);
  const [offsets, connectivity] = [new Int32Array(count + 1), new Int32Array(values.length - count)];
  for (let cell = 0, at = 0; cell < count; cell++) {
    const size = values[at++];
    if (!(Number.isInteger(size) && size >= 0 && offsets[cell] + size <= connectivity.length))
      throw new FormatError(`cell ${cell} lies outside the list of connections.`);
    for (let k = 0; k < size; k++) connectivity[offsets[cell] + k] = values[at++];
    offsets[cell + 1] = offsets[cell] + size;
  }
  return { offsets, connectivity };
}

type Deferred<T = Float64Array> = () => T;

class LegacyFile {
  readonly fields: StoredField[] = [];
  readonly meshSource: (Buffer | string)[] = [];
  time?: number;
  private at = 0;
  private readonly isBinary: boolean;
  private kind = '';
  private section?: { location: Location; count: number };
  private readonly arrays = new Map<string, Deferred>();
  private readonly cells = new Map<string, Deferred<Connections>>();

  constructor(private readonly bytes: Buffer) {
    // The second line is a title, which may be blank.
    this.words();
    this.line();
    const [encoding = ''] = this.words();
    if (!/^(ascii|binary)$/i.test(encoding))
      throw new FormatError('its third line is neither ASCII nor BINARY.');
    this.isBinary = /^binary$/i.test(encoding);
    for (let words = this.words(), start = this.at; words.length > 0; words = this.words(), start = this.at) {
      const keyword = words[0].toUpperCase();
      if (this.readFieldEntry(keyword, words.slice(1))) continue;
      this.readMeshEntry(keyword, words.slice(1));
      this.meshSource.push(`${encoding} ${words.join(' ')}`, bytes.subarray(start, this.at));
    }
  }

  mesh(): Mesh {
    const array = (keyword: string, usual?: number[]): Float64Array => {
      const values = this.arrays.get(keyword)?.() ?? (usual && Float64Array.from(usual));
      if (!values) throw cutShort(`it has no ${keyword}`);
      return values;
    };
    if (this.kind === 'POLYDATA')
      return {
        points: array('POINTS'),
        ...polyDataCells(POLY_SECTIONS.map((name) => this.cells.get(name)?.())),
      };
    if (this.kind === 'UNSTRUCTURED_GRID') {
      const cells = this.cells.get('CELLS')?.();
      if (!cells) throw cutShort('it has no CELLS');
      return { points: array('POINTS'), types: asCellTypes(array('CELL_TYPES')), ...cells };
    }
    const grid = checkedGrid(Array.from(array('DIMENSIONS')));
    if (this.kind === 'STRUCTURED_GRID') {
      const points = array('POINTS');
      checkCount('POINTS', points.length, 3 * product(grid));
      return curvilinearMesh(grid, points);
    }
    checkGridIsFilled(grid, this.fields.at(0)?.read().length);
    if (this.kind === 'STRUCTURED_POINTS')
      return imageMesh(grid, {
        origin: Array.from(array('ORIGIN', [0, 0, 0])),
        spacing: Array.from(array('SPACING', [1, 1, 1])),
      });
    if (this.kind !== 'RECTILINEAR_GRID')
      throw new FormatError(`the kind of data set ${quote(this.kind)} is not read.`);
    const lines = ['X', 'Y', 'Z'].map((axis) => array(`${axis}_COORDINATES`));
    lines.forEach((line, axis) => checkCount(`${'XYZ'[axis]}_COORDINATES`, line.length, grid[axis]));
    return rectilinearMesh(lines);
  }

  private line(): string {
    const found = this.bytes.indexOf('\n', this.at);
    const [start, end] = [this.at, found < 0 ? this.bytes.length : found];
    this.at = Math.min(end + 1, this.bytes.length);
    return this.bytes.toString('latin1', start, Math.min(end, start + 4096)).trim();
  }

  /** Those of the next line that is not blank. There are none at the end of the file. */
  private words(): string[] {
    while (this.at < this.bytes.length && this.bytes[this.at] <= 32) this.at++;
    return this.at < this.bytes.length ? this.line().split(/[ \t]+/) : [];
  }

  /** The next line's words if it begins with `keyword`. Otherwise nothing is consumed. */
  private optional(keyword: string): string[] | undefined {
    const start = this.at;
    const words = this.words();
    if (words.at(0)?.toUpperCase() === keyword) return words;
    this.at = start;
    return undefined;
  }

  /** Passes over an array, and returns the means to read it. */
  private array(count: number, type: NumberType): Deferred {
    const start = this.at;
    const scanner = new NumberScanner(this.bytes, start);
    const found = this.isBinary
      ? Math.floor((this.bytes.length - start) / widthOf(type))
      : scanner.skip(count);
    if (!(Number.isInteger(count) && count >= 0))
      throw new FormatError(`an array has ${count} values, which is no count.`);
    if (found < count) throw cutShort(`${count} numbers are announced, but ${found} follow`);
    this.at = this.isBinary ? start + count * widthOf(type) : scanner.at;
    const stored = this.bytes.subarray(start, this.at);
    if (this.isBinary)
      return () => new Float64Array(decodeNumbers(new Uint8Array(stored).buffer, type, true));
    return () => (type === 'f4' ? numbersIn(stored, count).map(Math.fround) : numbersIn(stored, count));
  }

  /** What may follow an array, up to a blank line. Returns the names of its components, if it has them. */
  private metadata(components: number): string[] | undefined {
    let names: string[] | undefined;
    if (this.optional('METADATA'))
      for (let line = this.line(); line !== ''; line = this.line())
        if (line === 'COMPONENT_NAMES' && components < 100)
          names = Array.from({ length: components }, () => decodeName(this.line()));
    return names?.every(Boolean) ? names : undefined;
  }

  private field(name: string, components: number, tuples: number, type: NumberType): void {
    if (!Number.isInteger(components) || components < 1)
      throw new FormatError(`${quote(name)} has ${components} components.`);
    const read = this.array(components * tuples, type);
    const componentNames = this.metadata(components);
    if (TIME_ARRAY.test(name) && tuples === 1) this.time = read()[0];
    else if (this.section?.count === tuples)
      this.fields.push({
        name: decodeName(name),
        location: this.section.location,
        components,
        componentNames,
        read,
      });
  }

  private fieldData(count: number): void {
    for (let k = 0; k < count; k++) {
      const words = this.words();
      if (words.length === 0) throw cutShort(`FIELD announces ${count} arrays, but ${k} follow`);
      const [name, components, tuples, type] = words;
      if (name === 'NULL_ARRAY') continue;
      if (/string$/i.test(type)) this.skipStrings(Number(components) * Number(tuples));
      else this.field(name, Number(components), Number(tuples), numberType(type));
    }
  }

  /** In binary, the two highest bits of a string's first byte say how many bytes its length has. */
  private skipStrings(count: number): void {
    for (let k = 0; k < count && this.at < this.bytes.length; k++) {
      if (!this.isBinary) {
        this.line();
        continue;
      }
      const header = this.bytes.subarray(this.at, this.at + (8 >> (this.bytes[this.at] >> 6)));
      this.at += header.length + header.reduce((length, byte, i) => 256 * length + (i ? byte : byte & 63), 0);
    }
    this.metadata(1);
  }

  private readFieldEntry(keyword: string, [first, second, third]: string[]): boolean {
    const tuples = this.section?.count ?? NaN;
    const colour = this.isBinary ? 'u1' : 'f4';
    if (keyword === 'POINT_DATA' || keyword === 'CELL_DATA')
      this.section = { location: keyword === 'POINT_DATA' ? 'point' : 'cell', count: Number(first) };
    else if (keyword === 'FIELD') this.fieldData(Number(second));
    else if (keyword === 'SCALARS') {
      this.optional('LOOKUP_TABLE');
      this.field(first, Number(third ?? 1), tuples, numberType(second));
    } else if (keyword === 'TEXTURE_COORDINATES')
      this.field(first, Number(second), tuples, numberType(third));
    else if (keyword === 'COLOR_SCALARS') this.array(Number(second) * tuples, colour);
    else if (keyword === 'LOOKUP_TABLE') this.array(4 * Number(second), colour);
    else if (COMPONENTS.has(keyword))
      this.field(first, COMPONENTS.get(keyword) ?? 1, tuples, numberType(second));
    else return false;
    return true;
  }

  private readMeshEntry(keyword: string, words: string[]): void {
    const [first = '', second] = words;
    if (keyword === 'DATASET') this.kind = first.toUpperCase();
    else if (['DIMENSIONS', 'ORIGIN', 'SPACING', 'ASPECT_RATIO'].includes(keyword))
      this.arrays.set(keyword.replace('ASPECT_RATIO', 'SPACING'), () => Float64Array.from(words, Number));
    else if (keyword === 'POINTS' || /^[XYZ]_COORDINATES$/.test(keyword))
      this.arrays.set(
        keyword,
        this.array((keyword === 'POINTS' ? 3 : 1) * Number(first), numberType(second)),
      );
    else if (keyword === 'CELL_TYPES') this.arrays.set(keyword, this.array(Number(first), 'i4'));
    else if (keyword === 'CELLS' || POLY_SECTIONS.includes(keyword))
      this.cells.set(keyword, this.connections(Number(first), Number(second)));
    else
      throw new FormatError(
        `${quote(keyword)} stands where a keyword should, so a count before it may be wrong.`,
      );
    this.metadata(keyword === 'POINTS' ? 3 : 1);
  }

  private connections(count: number, size: number): Deferred<Connections> {
    const modern = this.optional('OFFSETS');
    if (!modern) {
      const values = this.array(size, 'i4');
      return () => fromCountedCells(values(), count);
    }
    const offsets = this.array(count, numberType(modern[1]));
    this.metadata(1);
    const heading = this.optional('CONNECTIVITY');
    if (!heading) throw cutShort('OFFSETS are not followed by CONNECTIVITY');
    const connectivity = this.array(size, numberType(heading[1]));
    return () => ({
      offsets: asIndices(count > 0 ? offsets() : [0]),
      connectivity: asIndices(connectivity()),
    });
  }
}

export function legacyPiece(file: string, bytes: Buffer): Piece {
  const parsed = new LegacyFile(bytes);
  const { time, fields, meshSource } = parsed;
  return { file, time, fields, meshSource: () => meshSource, parseMesh: () => parsed.mesh() };
}
