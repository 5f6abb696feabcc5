import { gzipSync } from 'node:zlib';
import { range } from '../../../src/numerics/vector';
import { eachStep, inFolder, joined, only, packed, type Bar, type Files } from './bar';

export const foamFile = (kind: string, body: string | Buffer, format = 'ascii') =>
  joined(
    `/* banner */\nFoamFile\n{\n    version 2.0;\n    format ${format};\n    class ${kind};\n    object unnamed;\n    arch "LSB;label=32;scalar=64";\n}\n// * * *\n`,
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
