// What the viewer shows of a frame, as plain data.
import type { FieldFrame, Layer, Shape } from '../../src/protocol/dashboardMessages';
import { formatNumber, maximum, range } from '../../src/protocol/shared';
import { finiteLimits, type ColourScale } from '../plot/figure';
import type { Box } from './camera';

export interface Pane extends ColourScale {
  title: string;
  /** One word for it. */
  tab: string;
  /** For screen readers. */
  description: string;
  /** Absent at a time that the reference does not reach. */
  values?: Float32Array;
  moves?: Float32Array;
  displacements?: Float32Array;
}

export interface Scene {
  shape: Shape;
  panes: Pane[];
  /** It holds the body at any time, however that is warped. */
  box: Box;
  warpFactor: number;
  hasEdges: boolean;
  /** The node to mark. */
  probe?: number;
}

/** A displacement is magnified until it is about this part of the body's size. */
const VISIBLE_WARP = 0.15;

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** The magnifications on offer, the usual one first: round numbers about that which makes the largest displacement plain to see. */
export function warpFactors(limits: Box): number[] {
  const wanted = VISIBLE_WARP / (maximum(limits.flat().map(Math.abs)) || VISIBLE_WARP);
  const round = range(60).map((k) => [1, 2, 5][k % 3] * 10 ** (Math.floor(k / 3) - 6));
  const best = Math.max(
    round.findLastIndex((factor) => factor <= wanted),
    2,
  );
  // A motion that is plain to see already is shown as it is, unless it dwarfs the body, as a velocity may.
  const usual = wanted < 2 && wanted > VISIBLE_WARP / 2 ? 1 : round[best];
  const others = [1, ...round.slice(best - 2, best + 3)].map((factor) => Number(factor.toPrecision(1)));
  return [...new Set([Number(usual.toPrecision(1)), ...others.sort((a, b) => a - b)])];
}

/** What to add to a layer's name where it is of another time than the frame. */
export const atOwnTime = ({ time }: FieldFrame, layer?: Layer): string =>
  layer && layer.time !== time ? ` at time ${formatNumber(layer.time, 4)}` : '';

/** The prediction, and where there is something to compare it with, that and the error. Any doubt comes last. */
export function panesOf(frame: FieldFrame): Pane[] {
  const { layers, quantity, against, error, doubt, limits } = frame;
  const shared = { limits: finiteLimits(limits), scale: 'sequential' } as const;
  const named = (name: string, when: string = ''): Pick<Pane, 'title' | 'tab' | 'description'> => ({
    title: `${capitalised(name)}${when}`,
    tab: capitalised(name),
    description: `${capitalised(name)} ${quantity.label}${when}`,
  });
  const main = { ...layers[0], ...named(layers[0].name), ...shared };
  const doubts: Pane[] = doubt
    ? [
        {
          ...main,
          ...named('doubt'),
          title: 'Doubt (±)',
          description: `Doubt in ${quantity.label}`,
          values: doubt.values,
          limits: [0, doubt.reach || 1],
        },
      ]
    : [];
  if (against === undefined) return [main, ...doubts];
  const [reach, when] = [error?.reach || 1, atOwnTime(frame, layers.at(1))];
  return [
    main,
    { ...layers.at(1), ...named(against, when), ...shared },
    {
      ...main,
      title: when ? `Error${when}` : `${main.title} − ${against}`,
      tab: 'Error',
      description: `Error in ${quantity.label}${when}`,
      values: error?.values,
      limits: [-reach, reach],
      scale: 'diverging',
    },
    ...doubts,
  ];
}

export function boxOf(
  { reach, form }: Shape,
  { warpLimits, moveLimits }: Pick<FieldFrame, 'warpLimits' | 'moveLimits'>,
  factor: number,
): Box {
  return reach.map((half, k) => {
    if (form === 'flat' && k === 2) return [-half, half];
    const [warp, move] = [warpLimits, moveLimits].map((limits) => [0, ...(limits?.[k] ?? [])]);
    return [
      -half + factor * Math.min(...warp) + Math.min(...move),
      half + factor * Math.max(...warp) + Math.max(...move),
    ];
  });
}

/** [vertices, 3]: the pane's own geometry, before any warp. */
export function movedPoints({ points }: Shape, { moves }: Pick<Pane, 'moves'>): Float32Array {
  return moves ? points.map((place, k) => place + (moves[k] || 0)) : points;
}

/** A header and a row for each value, with the coordinates of its vertex, or of its polygon's middle. */
export function sceneRows(shape: Shape, panes: Pane[]): (string | number)[][] {
  const { offsets, corners, isPerPolygon, nodes, form } = shape;
  const points = movedPoints(shape, panes[0]);
  const [axes, filled] = [shape.axes.slice(0, form === 'flat' ? 2 : 3), panes.filter(({ values }) => values)];
  const rows = range(nodes.length).map((slot) => {
    const vertices = isPerPolygon ? [...corners.subarray(offsets[slot], offsets[slot + 1])] : [slot];
    const coordinates = axes.map(({ origin, scale }, k) => {
      const place = vertices.reduce((total, vertex) => total + points[3 * vertex + k], 0) / vertices.length;
      return coordinateOf(origin, scale, place);
    });
    return [...coordinates, ...filled.map(({ values }) => values?.[slot] ?? NaN)];
  });
  return [[...axes.map(({ name }) => name), ...filled.map(({ description }) => description)], ...rows];
}

/** From a place in single precision, without the digits that mean nothing. */
export function coordinateOf(origin: number, scale: number, place: number): number {
  const step = 10 ** Math.ceil(Math.log10(scale) - 7);
  return Number((step * Math.round((origin + scale * place) / step)).toPrecision(14));
}
