import { interpolateViridis } from 'd3-scale-chromatic';
import { formatNumber } from '../src/config/wording';
import type { ParameterRanges } from '../src/parameters/ranges';

const [SIDE, LEFT, TOP, GAP] = [210, 54, 30, 64];

const text = (x: number, y: number, anchor: string, content: string | number): string =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}">${content}</text>`;

/** An SVG of error maps over two parameters, side by side on one colour scale, with the samples marked. */
export function errorMapsSvg(
  ranges: ParameterRanges,
  maps: Record<string, number[]>,
  samples: number[][],
): string {
  const [[xName, x], [yName, y]] = Object.entries(ranges);
  const [width, height] = [SIDE / x.points, SIDE / y.points];
  const highest = Math.max(...Object.values(maps).flat());
  const panels = Object.entries(maps).map(([title, errors], k) => {
    const cells = errors.map((error, index) => {
      const [i, j] = [Math.floor(index / y.points), index % y.points];
      return `<rect x="${i * width}" y="${SIDE - (j + 1) * height}" width="${width}" height="${height}" fill="${interpolateViridis(error / highest)}"/>`;
    });
    const marks = samples.map(([across, up]) => {
      const [left, bottom] = [(across - x.min) / (x.max - x.min), (up - y.min) / (y.max - y.min)];
      return `<circle cx="${(width / 2 + left * (SIDE - width)).toFixed(1)}" cy="${(SIDE - height / 2 - bottom * (SIDE - height)).toFixed(1)}" r="3" fill="white" stroke="black"/>`;
    });
    const labels = [
      text(SIDE / 2, -10, 'middle', title),
      ...[
        text(0, SIDE + 15, 'start', x.min),
        text(SIDE / 2, SIDE + 15, 'middle', xName),
        text(SIDE, SIDE + 15, 'end', x.max),
      ],
      ...[text(-5, SIDE, 'end', y.min), text(-5, SIDE / 2, 'end', yName), text(-5, 10, 'end', y.max)],
    ];
    return `<g transform="translate(${LEFT + k * (SIDE + GAP)} ${TOP})"><g shape-rendering="crispEdges">${cells.join('')}</g>${[...marks, ...labels].join('')}</g>`;
  });
  const barLeft = LEFT + panels.length * (SIDE + GAP) - GAP + 16;
  const stops = [0, 0.2, 0.4, 0.6, 0.8, 1].map(
    (level) => `<stop offset="${level}" stop-color="${interpolateViridis(level)}"/>`,
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${barLeft + 70}" height="${TOP + SIDE + 26}" font-family="sans-serif" font-size="12">`,
    `<rect width="100%" height="100%" fill="white"/><linearGradient id="scale" x2="0" y1="1" y2="0">${stops.join('')}</linearGradient>`,
    ...panels,
    `<rect x="${barLeft}" y="${TOP}" width="12" height="${SIDE}" fill="url(#scale)"/>`,
    ...[0, 0.5, 1].map((level) =>
      text(barLeft + 17, TOP + SIDE * (1 - level) + 4, 'start', `${formatNumber(level * highest, 2)} %`),
    ),
    '</svg>\n',
  ].join('\n');
}
