import { compressBlock } from 'lz4js';
import { deflateSync } from 'node:zlib';
import { range } from '../../../src/numerics/vector';
import { eachStep, joined, packed, type ARRAYS, type Bar, type Files } from './bar';

export interface VtkEncoding {
  format?: 'ascii' | 'binary' | 'raw' | 'base64';
  compressor?: 'ZLib' | 'LZ4';
  isWide?: boolean;
  isBig?: boolean;
}

function lz4(block: Buffer) {
  const target = new Uint8Array(2 * block.length + 16);
  const size = compressBlock(block, target, 0, block.length, new Uint32Array(1 << 16));
  // What cannot be compressed is one run of literals.
  return size > 0
    ? target.subarray(0, size)
    : joined(Uint8Array.from(block.length < 15 ? [block.length << 4] : [0xf0, block.length - 15]), block);
}

/** A VTK XML file whose body is made with `array`. */
export function vtkXml(
  type: string,
  body: (array: (name: string, kind: keyof typeof ARRAYS, rows: any[]) => string) => string,
  encoding: VtkEncoding = {},
) {
  const { format = 'ascii', compressor, isWide, isBig } = encoding;
  const words = (values: number[]) =>
    packed('Int32', isWide ? values.flatMap((value) => (isBig ? [0, value] : [value, 0])) : values, isBig);
  let appended = Buffer.alloc(0);
  const text = body((name, kind, rows) => {
    const tag = `<DataArray type="${kind}" Name="${name}" NumberOfComponents="${rows[0].length ?? 1}"`;
    if (format === 'ascii') return `${tag} format="ascii">${rows.flat().join(' ')}</DataArray>`;
    const data = packed(kind, rows.flat(), isBig);
    const blocks = range(Math.ceil(data.length / 64)).map((k) =>
      (compressor === 'LZ4' ? lz4 : deflateSync)(data.subarray(64 * k, 64 * k + 64)),
    );
    const parts = compressor
      ? [
          words([blocks.length, 64, data.length % 64, ...blocks.map(({ length }) => length)]),
          joined(...blocks),
        ]
      : [joined(words([data.length]), data)];
    const stored =
      format === 'raw' ? joined(...parts) : parts.map((part) => part.toString('base64')).join('');
    if (format === 'binary') return `${tag} format="binary">\n${stored}\n</DataArray>`;
    const offset = appended.length;
    appended = joined(appended, stored);
    return `${tag} format="appended" offset="${offset}"/>`;
  });
  return joined(
    `<?xml version="1.0"?>\n<VTKFile type="${type}" version="1.0" byte_order="${isBig ? 'Big' : 'Little'}Endian" header_type="UInt${isWide ? 64 : 32}"`,
    `${compressor ? ` compressor="vtk${compressor}DataCompressor"` : ''}>\n${text}\n`,
    appended.length > 0
      ? joined(`<AppendedData encoding="${format}">\n_`, appended, '\n</AppendedData>\n')
      : '',
    '</VTKFile>',
  );
}

/** Some of the cells as a .vtu, with their points numbered as the cells meet them, or from the other end. */
export function vtu(model: Bar, step: number, encoding?: VtkEncoding, cells = range(model.hexahedra.length)) {
  const own = [...new Set(cells.flatMap((cell) => model.hexahedra[cell]))];
  const [points, T, U] = [model.pointsAt(step), model.T(step), model.U(step)];
  return vtkXml(
    'UnstructuredGrid',
    (array) => `<UnstructuredGrid><Piece NumberOfPoints="${own.length}" NumberOfCells="${cells.length}">
      <Points>${array(
        'Points',
        'Float64',
        own.map((point) => points[point]),
      )}</Points>
      <Cells>${array(
        'connectivity',
        'Int32',
        cells.flatMap((cell) => model.hexahedra[cell].map((point) => own.indexOf(point))),
      )}
        ${array(
          'offsets',
          'Int32',
          cells.map((_, k) => 8 * k + 8),
        )}${array(
          'types',
          'UInt8',
          cells.map(() => 12),
        )}</Cells>
      <PointData>${array(
        'T',
        'Float64',
        own.map((point) => T[point]),
      )}${array('vtkOriginalPointIds', 'Int32', own)}</PointData>
      <CellData>${array(
        'U',
        'Float64',
        cells.map((cell) => U[cell]),
      )}${array('material', 'Int32', cells)}</CellData>
    </Piece></UnstructuredGrid>`,
    encoding,
  );
}

export const collection = (entries: [time: number, file: string][]) =>
  `<VTKFile type="Collection"><Collection>${entries.map(([time, file]) => `<DataSet timestep="${time}" file="${file}"/>`).join('\n')}</Collection></VTKFile>`;

export function pvd(model: Bar, encoding?: VtkEncoding, cells?: number[]): Files {
  return {
    'out.pvd': collection(model.times.map((time, step) => [time, `out_${step}.vtu`])),
    ...eachStep(model, (step) => ({ [`out_${step}.vtu`]: vtu(model, step, encoding, cells) })),
  };
}

/** A .series of parallel files, with a piece for each cell. */
export function parallelSeries(model: Bar): Files {
  const cells = range(model.hexahedra.length);
  return {
    'out.pvtu.series': JSON.stringify({
      'file-series-version': '1.0',
      files: model.times.map((time, step) => ({ name: `out_${step}.pvtu`, time })),
    }),
    ...eachStep(model, (step) => ({
      [`out_${step}.pvtu`]: vtkXml(
        'PUnstructuredGrid',
        () =>
          `<PUnstructuredGrid>${cells.map((cell) => `<Piece Source="${step}/${cell}.vtu"/>`).join('')}</PUnstructuredGrid>`,
      ),
      ...Object.fromEntries(
        cells.map((cell) => [`${step}/${cell}.vtu`, vtu(model, step, { format: 'binary' }, [cell])]),
      ),
    })),
  };
}

export function legacySeries(model: Bar, isBinary: boolean, isModern: boolean): Files {
  const { hexahedra } = model;
  const data = (kind: keyof typeof ARRAYS, values: number[]) =>
    joined(isBinary ? packed(kind, values, true) : values.join(' '), '\n');
  const cells = isModern
    ? [
        `CELLS ${hexahedra.length + 1} ${8 * hexahedra.length}\nOFFSETS vtktypeint32\n`,
        data(
          'Int32',
          range(hexahedra.length + 1).map((k) => 8 * k),
        ),
        'CONNECTIVITY vtktypeint32\n',
        data('Int32', hexahedra.flat()),
      ]
    : [
        `CELLS ${hexahedra.length} ${9 * hexahedra.length}\n`,
        data(
          'Int32',
          hexahedra.flatMap((cell) => [8, ...cell]),
        ),
      ];
  return eachStep(model, (step) => ({
    [`out${5 * step}.vtk`]: joined(
      `# vtk DataFile Version ${isModern ? 5.1 : 3}\n\n${isBinary ? 'BINARY' : 'ASCII'}\nDATASET UNSTRUCTURED_GRID\nFIELD FieldData 1\nTIME 1 1 double\n`,
      data('Float64', [model.times[step]]),
      `POINTS ${model.T(step).length} double\n`,
      data('Float64', model.pointsAt(step).flat()),
      'METADATA\nINFORMATION 0\n\n',
      ...cells,
      `CELL_TYPES ${hexahedra.length}\n`,
      data(
        'Int32',
        hexahedra.map(() => 12),
      ),
      `CELL_DATA ${hexahedra.length}\nVECTORS U double\n`,
      data('Float64', model.U(step).flat()),
      `POINT_DATA ${model.T(step).length}\nSCALARS T double\nLOOKUP_TABLE default\n`,
      data('Float64', model.T(step)),
    ),
  }));
}
