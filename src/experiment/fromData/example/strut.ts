// A study with a mesh for each case: ideal flow past an elliptic strut, whose exact solution is known.
import { join } from 'node:path';
import { writeAtomically } from '../../../formats/atomicWrite';
import { formatCsv } from '../../../formats/text/table';
import { unstructuredGridEncoder } from '../../../formats/vtk/xmlWriter';
import { CELL } from '../../../mesh/cellTypes';
import { cellsOfOneType, type Mesh } from '../../../mesh/mesh';
import { range } from '../../../numerics/vector';

/** In m. The region ends at an ellipse with the strut's foci, whose half axes add up to this. */
const FAR = 1.6;
const [CASES, TESTS] = [16, 2];

/** The half axes, along the stream and across it, and the stream's speed. */
type Design = [length: number, width: number, stream: number];

/** Each case is at its own level of each parameter. */
function designOf(k: number): Design {
  const level = (stride: number): number =>
    (k < CASES ? (k * stride) % CASES : 4.5 + ((k * stride) % 7)) / (CASES - 1);
  return [0.2 + 0.15 * level(1), 0.08 + 0.1 * level(7), 1 + level(5)].map((value) =>
    Number(value.toFixed(4)),
  ) as Design;
}

/** Joukowski's map z = ζ + c² / ζ takes a circle to the strut. The speed is |dw/dζ| / |dz/dζ|. */
function solved(
  [length, width, stream]: Design,
  around: number,
  across: number,
): { mesh: Mesh; speeds: Float64Array } {
  const [radius, focal] = [(length + width) / 2, (length ** 2 - width ** 2) / 4];
  const nodes = range(around * (across + 1)).map((k) => ({
    r: radius * (FAR / 2 / radius) ** ((Math.floor(k / around) / across) ** 1.4),
    angle: (2 * Math.PI * k) / around,
  }));
  const points = nodes.flatMap(({ r, angle }) => [
    (r + focal / r) * Math.cos(angle),
    (r - focal / r) * Math.sin(angle),
    0,
  ]);
  const quads = range(around * across).flatMap((k) => {
    const next = k - (k % around) + ((k + 1) % around);
    return [k, k + around, next + around, next];
  });
  const slope = (share: number, angle: number): number =>
    Math.hypot(1 - share * Math.cos(2 * angle), share * Math.sin(2 * angle));
  return {
    mesh: { points: Float64Array.from(points), ...cellsOfOneType(CELL.quad, 4, quads) },
    speeds: Float64Array.from(
      nodes,
      ({ r, angle }) => (stream * slope((radius / r) ** 2, angle)) / slope(focal / r ** 2, angle),
    ),
  };
}

const configText = (
  table: string,
): string => `// Ideal flow past an elliptic strut. Each case has its own shape and mesh.
{
  "problem": {
    "type": "data",
    "cases": ${JSON.stringify(table)}
  },
  "parameters": {
    "length": {},
    "width": {},
    "stream": {}
  },
  "outputs": {
    "fastest": { "field": "speed", "space": "max" },
    "ahead": { "field": "speed", "at": [-0.4, 0] }
  }
}
`;

export function writeStrut(folder: string, table: string): Promise<string> {
  const rows = range(CASES + TESTS).map((k) => {
    const [file, design] = [k < CASES ? `case${k + 1}.vtu` : `design${k - CASES + 1}.vtu`, designOf(k)];
    const { mesh, speeds } = solved(design, 90 + 3 * (k % 7), 22 + (k % 4));
    const fields = [
      { name: 'speed', location: 'point' as const, components: 1, units: 'm/s', values: speeds },
    ];
    writeAtomically(join(folder, file), unstructuredGridEncoder()({ time: 0, mesh, fields }));
    return [file, ...design, k < CASES ? 'train' : 'test'];
  });
  writeAtomically(
    join(folder, 'cases.csv'),
    formatCsv([['file', 'length', 'width', 'stream', 'split'], ...rows]),
  );
  return Promise.resolve(configText(table));
}
