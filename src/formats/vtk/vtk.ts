// Fields on a regular grid, for ParaView and VisIt.
import { product } from '../../numerics/vector';

export interface ImageData {
  /** One to three axes, the slowest first. The last becomes VTK's x. */
  shape: number[];
  /** In the order of `shape`. */
  origin: number[];
  spacing: number[];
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

/** For an attribute. XML has no way at all to write most control characters. */
function escapeXml(text: string): string {
  return text
    .replace(/[&<>"'\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '\ufffd');
}

function xmlFile(type: string, lines: string[]): string {
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<VTKFile type="${type}" version="1.0" byte_order="LittleEndian" header_type="UInt64">`,
    ...lines,
    '</VTKFile>\n',
  ].join('\n');
}

function bytesOf(values: Float64Array | BigUint64Array): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}

/** A .vti file. Each array is in base64, after its length in bytes. */
export function encodeImageData(image: ImageData): string {
  const { counts, origin, spacing } = geometry(image);
  const extent = counts.map((count) => `0 ${count - 1}`).join(' ');
  const arrays = image.fields.map(({ name, values }) => {
    const block = Buffer.concat([bytesOf(BigUint64Array.of(BigInt(values.byteLength))), bytesOf(values)]);
    return `        <DataArray type="Float64" Name="${escapeXml(name)}" format="binary">${block.toString('base64')}</DataArray>`;
  });
  return xmlFile('ImageData', [
    `  <ImageData WholeExtent="${extent}" Origin="${origin.join(' ')}" Spacing="${spacing.join(' ')}">`,
    `    <Piece Extent="${extent}">`,
    `      <PointData Scalars="${escapeXml(image.fields.at(0)?.name ?? '')}">`,
    ...arrays,
    '      </PointData>',
    '    </Piece>',
    '  </ImageData>',
  ]);
}

/** A .pvd file, which makes a time series of files that are named relative to it. */
export function encodeCollection(entries: { time: number; file: string }[]): string {
  return xmlFile('Collection', [
    '  <Collection>',
    ...entries.map(
      ({ time, file }) => `    <DataSet timestep="${time}" part="0" file="${escapeXml(file)}"/>`,
    ),
    '  </Collection>',
  ]);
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
  const header = [
    '# vtk DataFile Version 3.0',
    'WgLaSDI',
    'BINARY',
    'DATASET STRUCTURED_POINTS',
    `DIMENSIONS ${counts.join(' ')}`,
    `ORIGIN ${origin.join(' ')}`,
    `SPACING ${spacing.join(' ')}`,
    `POINT_DATA ${product(counts)}\n`,
  ];
  return Buffer.concat([
    Buffer.from(header.join('\n')),
    ...image.fields.flatMap(({ name, values }) => [
      Buffer.from(`SCALARS ${legacyName(name)} double 1\nLOOKUP_TABLE default\n`),
      Buffer.from(bytesOf(values)).swap64(),
      Buffer.from('\n'),
    ]),
  ]);
}
