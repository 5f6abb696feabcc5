// What the viewer shows of a frame, as plain data.
import type { FieldFrame, Shape } from '../../src/protocol/dashboardMessages';
import { maximum, range } from '../../src/protocol/shared';
import { finiteLimits, type ColourScale } from '../plot/figure';
import type { Box } from './camera';

export interface Pane extends ColourScale {
  title: string;
  /** For screen readers. */
  description: string;
  /** Absent at a time that the reference does not reach. */
  values?: Float32Array;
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

/** The prediction, and where there is something to compare it with, that and the error. */
export function panesOf({ layers, quantity: { label }, against, error, limits }: FieldFrame): Pane[] {
  const shared = { limits: finiteLimits(limits), scale: 'sequential' } as const;
  const named = (name: string): Pick<Pane, 'title' | 'description'> => ({
    title: capitalised(name),
    description: `${capitalised(name)} ${label}`,
  });
  const main = { ...layers[0], ...named(layers[0].name), ...shared };
  if (against === undefined) return [main];
  const reach = error?.reach || 1;
  return [
    main,
    { ...layers.at(1), ...named(against), ...shared },
    {
      title: `${main.title} − ${against}`,
      description: `Error in ${label}`,
      values: error?.values,
      displacements: main.displacements,
      limits: [-reach, reach],
      scale: 'diverging',
    },
  ];
}

export function boxOf({ reach, form }: Shape, warpLimits: Box | undefined, factor: number): Box {
  return reach.map((half, k) => {
    const [low, high] = (form === 'flat' && k === 2 ? undefined : warpLimits?.[k]) ?? [0, 0];
    return [-half + factor * Math.min(low, 0), half + factor * Math.max(high, 0)];
  });
}

/** A header and a row for each value, with the coordinates of its vertex, or of its polygon's middle. */
export function sceneRows(shape: Shape, panes: Pane[]): (string | number)[][] {
  const { points, offsets, corners, isPerPolygon, nodes, form } = shape;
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
