// Small series in each solver's format. They are written from the specifications, by none of the product's own code.
import { compressBlock } from 'lz4js';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { deflateSync, gzipSync } from 'node:zlib';
import { range } from '../../src/numerics/vector';

/** A row of hexahedra between the planes x = 0, 1, 3, …, with T on its points and U on its cells. */
export function bar({ cells = 2, steps = 3, k = 1, stretch = (_time: number) => 1 } = {}) {
  const times = range(steps).map((step) => step / 4);
  const pointsAt = (step: number) =>
    range(cells + 1).flatMap((i) =>
      [
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 1],
      ].map(([y, z]) => [((i * (i + 1)) / 2) * stretch(times[step]), y, z]),
    );
  const hexahedra = range(cells).map((cell) => range(8).map((node) => 4 * cell + node));
  const decay = (step: number) => 1 / (1 + k * times[step]);
  return {
    times,
    hexahedra,
    pointsAt,
    T: (step: number) => range(4 * cells + 4).map((point) => 300 + (point + 1) * decay(step)),
    U: (step: number) => range(cells).map((cell) => [(cell + 1) * decay(step), -k * times[step], 0.5]),
  };
}
export type Bar = ReturnType<typeof bar>;
export type Files = Record<string, string | Uint8Array>;

export function writeFiles(folder: string, files: Files) {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}

const ARRAYS = { Float64: Float64Array, Int32: Int32Array, UInt8: Uint8Array };

export function packed(type: keyof typeof ARRAYS, values: number[], isBig = false) {
  const bytes = Buffer.from(ARRAYS[type].from(values).buffer);
  return !isBig || type === 'UInt8' ? bytes : type === 'Int32' ? bytes.swap32() : bytes.swap64();
}

const joined = (...parts: (string | Uint8Array)[]) => Buffer.concat(parts.map((part) => Buffer.from(part)));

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

export const eachStep = ({ times }: Bar, filesAt: (step: number) => Files): Files =>
  Object.assign({}, ...times.map((_, step) => filesAt(step)));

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

/** As FEniCSx lays it out: one mesh, which a collection for each field includes. T is a slab of one binary file. */
export function xdmf(model: Bar): Files {
  const { times, hexahedra } = model;
  const points = model.T(0).length;
  const inline = (rows: number[][]) =>
    `<DataItem Dimensions="${rows.length} ${rows[0].length}" Format="XML">${rows.flat().join(' ')}</DataItem>`;
  const series = (attribute: (step: number) => string) =>
    `<Grid GridType="Collection" CollectionType="Temporal">${times
      .map(
        (time, step) =>
          `<Grid><xi:include xpointer="xpointer(/Xdmf/Domain/Grid[@Name='mesh'][1]/*[self::Topology or self::Geometry])"/><Time Value="${time}"/>${attribute(step)}</Grid>`,
      )
      .join('\n')}</Grid>`;
  return {
    'out.xdmf': `<!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" []>\n<Xdmf Version="3.0" xmlns:xi="http://www.w3.org/2001/XInclude"><Domain>
      <DataItem Name="all" Dimensions="${times.length} ${points}" Format="Binary" Precision="8" Endian="Big">T.bin</DataItem>
      <Grid Name="mesh"><Topology TopologyType="Mixed">${inline(hexahedra.map((cell) => [9, ...cell]))}</Topology><Geometry>${inline(model.pointsAt(0))}</Geometry></Grid>
      ${series(
        (step) =>
          `<Attribute Name="T"><DataItem ItemType="HyperSlab" Dimensions="${points}">${inline([
            [step, 0],
            [1, 1],
            [1, points],
          ])}<DataItem Reference="XML">/Xdmf/Domain/DataItem[@Name="all"]</DataItem></DataItem></Attribute>`,
      )}
      ${series((step) => `<Attribute Name="U" Center="Cell" AttributeType="Vector">${inline(model.U(step))}</Attribute>`)}
    </Domain></Xdmf>`,
    'T.bin': packed(
      'Float64',
      times.flatMap((_, step) => model.T(step)),
      true,
    ),
  };
}

export interface NetcdfVariable {
  dimensions: string[];
  values: number[] | string;
  isInteger?: boolean;
  attributes?: Record<string, string | number[]>;
}

/** Classic netCDF of version 1, 2 or 5. The first dimension is the one that grows. */
export function netcdf(
  dimensions: Record<string, number>,
  variables: Record<string, NetcdfVariable>,
  version = 2,
) {
  const word = (value: number) => packed('Int32', [value], true);
  const wide = (value: number) => joined(word(0), word(value));
  const count = version === 5 ? wide : word;
  const padded = (bytes: Buffer) => joined(bytes, new Uint8Array(-bytes.length & 3));
  const name = (text: string) => joined(count(text.length), padded(Buffer.from(text)));
  const list = (tag: number, items: Buffer[]) =>
    joined(word(items.length > 0 ? tag : 0), count(items.length), ...items);
  const code = (values: string | number[], isInteger?: boolean) =>
    word(typeof values === 'string' ? 2 : isInteger ? 4 : 6);
  const data = (values: string | number[], isInteger?: boolean) =>
    typeof values === 'string'
      ? padded(Buffer.from(values))
      : packed(isInteger ? 'Int32' : 'Float64', values, true);
  const [[growing, records]] = Object.entries(dimensions);
  const all = Object.entries(variables).map(([key, variable]) => {
    const [bytes, grows] = [data(variable.values, variable.isInteger), variable.dimensions[0] === growing];
    return { key, ...variable, bytes, grows, size: bytes.length / (grows ? records : 1) };
  });
  const [fixed, grown] = [false, true].map((grows) => all.filter((one) => one.grows === grows));
  const header = (start: number) => {
    const starts = new Map([...fixed, ...grown].map((one) => [one, (start += one.size) - one.size]));
    const declared = all.map((one) =>
      joined(
        name(one.key),
        count(one.dimensions.length),
        ...one.dimensions.map((own) => count(Object.keys(dimensions).indexOf(own))),
        list(
          12,
          Object.entries(one.attributes ?? {}).map(([key, value]) => {
            const isInteger = one.isInteger && !/scale|offset/.test(key);
            return joined(name(key), code(value, isInteger), count(value.length), data(value, isInteger));
          }),
        ),
        code(one.values, one.isInteger),
        count(one.size),
        (version === 1 ? word : wide)(starts.get(one)),
      ),
    );
    const lengths = Object.entries(dimensions).map(([key, length]) =>
      joined(name(key), count(key === growing ? 0 : length)),
    );
    return joined(
      'CDF',
      Uint8Array.of(version),
      count(records),
      list(10, lengths),
      list(12, []),
      list(11, declared),
    );
  };
  const rows = range(records).flatMap((row) =>
    grown.map(({ bytes, size }) => bytes.subarray(row * size, (row + 1) * size)),
  );
  return joined(header(header(0).length), ...fixed.map(({ bytes }) => bytes), ...rows);
}

/** With a block for each cell. */
export function exodus(model: Bar, version?: number, kind = 'HEX8'): Files {
  const { times, hexahedra } = model;
  const names = (...lines: string[]) => lines.map((line) => line.padEnd(8, '\0')).join('');
  const variables: Record<string, NetcdfVariable> = {
    time_whole: { dimensions: ['time_step'], values: times },
    coord: {
      dimensions: ['three', 'num_nodes'],
      values: range(3).flatMap((axis) => model.pointsAt(0).map((point) => point[axis])),
    },
    name_nod_var: { dimensions: ['one', 'eight'], values: names('T') },
    name_elem_var: { dimensions: ['three', 'eight'], values: names('U_x', 'U_y', 'U_z') },
    vals_nod_var1: {
      dimensions: ['time_step', 'num_nodes'],
      values: times.flatMap((_, step) => model.T(step)),
    },
  };
  hexahedra.forEach((nodes, cell) => {
    variables[`connect${cell + 1}`] = {
      dimensions: ['one', 'eight'],
      values: nodes.map((node) => node + 1),
      isInteger: true,
      attributes: { elem_type: kind },
    };
    for (const c of range(3))
      variables[`vals_elem_var${c + 1}eb${cell + 1}`] = {
        dimensions: ['time_step', 'one'],
        values: times.map((_, step) => model.U(step)[cell][c]),
      };
  });
  return {
    'out.exo': netcdf(
      { time_step: times.length, num_nodes: model.T(0).length, one: 1, three: 3, eight: 8 },
      variables,
      version,
    ),
  };
}

export const foamFile = (kind: string, body: string | Buffer, format = 'ascii') =>
  joined(
    `/* banner */\nFoamFile\n{\n    format ${format};\n    class ${kind};\n    arch "LSB;label=32;scalar=64";\n}\n// * * *\n`,
    body,
    '\n',
  );

/** One domain of a case: some neighbouring cells, with their own numbering. */
export function foamDomain(
  model: Bar,
  format: 'ascii' | 'binary' | 'gzip' = 'ascii',
  cells = range(model.hexahedra.length),
): Files {
  const isBinary = format === 'binary';
  const list = (rows: any[], kind: 'Int32' | 'Float64') =>
    joined(
      `${rows.length}\n(`,
      isBinary
        ? packed(kind, rows.flat())
        : rows.map((row) => (row.length ? `(${row.join(' ')})` : row)).join('\n'),
      ')',
    );
  const file = (kind: string, ...body: (string | Buffer)[]) =>
    foamFile(kind, joined(...body), isBinary ? 'binary' : 'ascii');
  const own = range(cells.length);
  const points = range(4 * cells.length + 4).map((point) => point + 4 * cells[0]);
  const plane = (i: number) => range(4).map((node) => 4 * i + node);
  const sides = own.flatMap((cell) =>
    range(4).map((k) => [k, (k + 1) % 4, 4 + ((k + 1) % 4), 4 + k].map((node) => node + 4 * cell)),
  );
  const faces = [...own.slice(1).map(plane), plane(0).reverse(), plane(cells.length), ...sides];
  const inner = cells.length - 1;
  const files: Files = {
    'constant/polyMesh/points': file(
      'vectorField',
      list(
        points.map((point) => model.pointsAt(0)[point]),
        'Float64',
      ),
    ),
    'constant/polyMesh/faces': isBinary
      ? file(
          'faceCompactList',
          list(
            range(faces.length + 1).map((k) => 4 * k),
            'Int32',
          ),
          '\n',
          list(faces.flat(), 'Int32'),
        )
      : file('faceList', `${faces.length}\n(\n${faces.map((face) => `4(${face.join(' ')})`).join('\n')}\n)`),
    'constant/polyMesh/owner': file(
      'labelList',
      list([...range(inner), 0, inner, ...own.flatMap((cell) => [cell, cell, cell, cell])], 'Int32'),
    ),
    'constant/polyMesh/neighbour': file('labelList', list(own.slice(1), 'Int32')),
    'constant/polyMesh/boundary': file(
      'polyBoundaryMesh',
      `2(inlet { type patch; nFaces 1; startFace ${inner}; } walls { type wall; inGroups 1(wall); nFaces ${sides.length + 1}; startFace ${inner + 1}; })`,
    ),
    'constant/polyMesh/cellProcAddressing': file('labelList', list(cells, 'Int32')),
    'constant/polyMesh/pointProcAddressing': file('labelList', list(points, 'Int32')),
    ...eachStep(model, (step) => {
      const field = (kind: string, units: string, type: string, rows: any[], inlet: string) =>
        file(
          kind,
          `dimensions [${units} 0 0 0];\ninternalField nonuniform List<${type}>\n`,
          list(rows, 'Float64'),
          `;\nboundaryField { inlet { type fixedValue; value uniform ${inlet}; } "wall.*" { type zeroGradient; } }`,
        );
      return {
        [`${model.times[step]}/U`]: field(
          'volVectorField',
          '0 1 -1 0',
          'vector',
          cells.map((cell) => model.U(step)[cell]),
          '(1 0 0)',
        ),
        [`${model.times[step]}/T`]: field(
          'pointScalarField',
          '0 0 0 1',
          'scalar',
          points.map((point) => model.T(step)[point]),
          '300',
        ),
        ...(step > 0 && {
          [`${model.times[step]}/phi`]: field('surfaceScalarField', '0 3 -1 0', 'scalar', range(inner), '0'),
        }),
      };
    }),
  };
  return format === 'gzip'
    ? Object.fromEntries(Object.entries(files).map(([name, bytes]) => [`${name}.gz`, gzipSync(bytes)]))
    : files;
}

export const inFolder = (folder: string, files: Files): Files =>
  Object.fromEntries(Object.entries(files).map(([name, bytes]) => [`${folder}/${name}`, bytes]));
export const only = (files: Files, pattern: RegExp): Files =>
  Object.fromEntries(Object.entries(files).filter(([name]) => pattern.test(name)));

/** With a processor for each cell. */
export function decomposed(model: Bar, { hasWholeMesh = true, isCollated = false } = {}): Files {
  const parts = model.hexahedra.map((_, cell) => foamDomain(model, 'binary', [cell]));
  const block = (bytes: string | Uint8Array) => joined(`\n// Processor\n${bytes.length}\n(`, bytes, ')');
  const collated = Object.keys(parts[0]).map((name) => [
    name,
    foamFile('decomposedBlockData', joined(...parts.map((part) => block(part[name]))), 'binary'),
  ]);
  return Object.assign(
    { 'system/controlDict': foamFile('dictionary', '') },
    hasWholeMesh && only(foamDomain(model), /^constant/),
    ...(isCollated
      ? [inFolder(`processors${parts.length}`, Object.fromEntries(collated))]
      : parts.map((part, k) => inFolder(`processor${k}`, part))),
  );
}
