// Fields on a grid, for ParaView and VisIt.
import { product } from '../../numerics/vector';
import { escapeXml } from '../xml/xml';
import { bytesOf } from '../bytes/byteSource';
import { dataArray, section, xmlFile } from './xmlWriter';

export interface ImageData {
  /** One to three axes, the slowest first. The last becomes VTK's x. */
  shape: number[];
  /** In the order of `shape`. */
  origin: number[];
  spacing: number[];
  /** Of a stretched grid: the coordinates along each axis, which then count instead. */
  coordinates?: Float64Array[];
  fields: { name: string; values: Float64Array }[];
}

/** VTK wants three axes, the fastest first. */
function geometry({
  shape,
  origin,
  spacing,
  fields,
}: ImageData): Record<'counts' | 'origin' | 'spacing', number[]> {
  if (
    shape.length < 1 ||
    shape.length > 3 ||
    origin.length !== shape.length ||
    spacing.length !== shape.length
  )
    throw new RangeError('A VTK image has one to three axes, each with an origin and a spacing.');
  const misfit = fields.find(({ values }) => values.length !== product(shape));
  if (misfit) throw new RangeError(`The field ${misfit.name} does not fill the grid.`);
  const xyz = (values: number[], filler: number): number[] =>
    [...values.toReversed(), filler, filler].slice(0, 3);
  return { counts: xyz(shape, 1), origin: xyz(origin, 0), spacing: xyz(spacing, 1) };
}

function xmlGrid(type: string, image: ImageData, attributes: string, coordinates: string[]): string {
  const extent = geometry(image)
    .counts.map((count) => `0 ${count - 1}`)
    .join(' ');
  const arrays = image.fields.map(({ name, values }) => dataArray(name, values));
  return xmlFile(type, [
    `  <${type} WholeExtent="${extent}"${attributes}>`,
    `    <Piece Extent="${extent}">`,
    ...section('PointData', arrays, ` Scalars="${escapeXml(image.fields.at(0)?.name ?? '')}"`),
    ...coordinates,
    '    </Piece>',
    `  </${type}>`,
  ]).join('');
}

/** A .vti file, whose grid is even. */
export function encodeImageData(image: ImageData): string {
  const { origin, spacing } = geometry(image);
  return xmlGrid('ImageData', image, ` Origin="${origin.join(' ')}" Spacing="${spacing.join(' ')}"`, []);
}

/** Along x, y and z. */
function linesOf({ coordinates = [] }: ImageData): Float64Array[] {
  return [...coordinates.toReversed(), new Float64Array(1), new Float64Array(1)].slice(0, 3);
}

/** A .vtr file, for an image with `coordinates`. */
export function encodeRectilinearGrid(image: ImageData): string {
  const lines = linesOf(image).map((line, axis) => dataArray('xyz'[axis], line));
  return xmlGrid('RectilinearGrid', image, '', section('Coordinates', lines));
}

/** A name in a legacy file is one word, of which VTK decodes %XX and reads at most 255 characters. */
function legacyName(name: string): string {
  let word = '';
  for (const character of name) {
    const isPlain = /[!#$&-~]/.test(character);
    const escaped = isPlain
      ? character
      : Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&');
    if (word.length + escaped.length > 255) break;
    word += escaped;
  }
  return word || 'field';
}

/** A legacy .vtk file, whose binary numbers are big-endian. */
export function encodeLegacyVtk(image: ImageData): Uint8Array {
  const { counts, origin, spacing } = geometry(image);
  const block = (heading: string, values: Float64Array): Buffer[] => [
    Buffer.from(`${heading}\n`),
    Buffer.from(bytesOf(values)).swap64(),
    Buffer.from('\n'),
  ];
  const header = [
    '# vtk DataFile Version 3.0',
    'WgLaSDI',
    'BINARY',
    `DATASET ${image.coordinates ? 'RECTILINEAR_GRID' : 'STRUCTURED_POINTS'}`,
    `DIMENSIONS ${counts.join(' ')}\n`,
  ];
  return Buffer.concat([
    Buffer.from(header.join('\n')),
    ...(image.coordinates
      ? linesOf(image).flatMap((line, axis) =>
          block(`${'XYZ'[axis]}_COORDINATES ${line.length} double`, line),
        )
      : [Buffer.from(`ORIGIN ${origin.join(' ')}\nSPACING ${spacing.join(' ')}\n`)]),
    Buffer.from(`POINT_DATA ${product(counts)}\n`),
    ...image.fields.flatMap(({ name, values }) =>
      block(`SCALARS ${legacyName(name)} double 1\nLOOKUP_TABLE default`, values),
    ),
  ]);
}
