// A figure as plain data. Cards describe one; Plot draws it, and `figureRows` exports it.

export interface Axis {
  title: string;
  /** Heads the axis's column in a saved table, where the chart leaves its title out. */
  header?: string;
  isLog?: boolean;
  min?: number;
  max?: number;
  wholeNumbers?: boolean;
  /** The names that stand at 0, 1, 2 and so on. */
  categories?: string[];
}

export interface Series {
  label: string;
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** An index into the theme's palette, or the colour of text. */
  colour: number | 'text';
  /** Bars lie flat: each runs from zero to its x. */
  style: 'line' | 'dashed' | 'wide' | 'dots' | 'markers' | 'points' | 'smallPoints' | 'bars' | 'paleBars';
  /** The legend entry that it shares with others, if not its own label. */
  legend?: string;
}

export interface ColourScale {
  limits: [low: number, high: number];
  scale: 'sequential' | 'diverging';
}

/** Values on a grid with rising axes, [y, x]. NaN is left blank, and infinity takes the top colour. */
export interface HeatImage extends ColourScale {
  title: string;
  x: number[];
  y: number[];
  values: ArrayLike<number>;
  /** Where some cells only borrow a neighbour's value: true for those that have their own. */
  isOwn?: boolean[];
}

/** Cells of a grid that are greyed out, [y, x]. Without `y` they span the chart's height. */
export interface Veil {
  x: number[];
  y?: number[];
  isCovered: boolean[];
}

/** In pixels. */
export const BADGE_RADIUS = 8;

export interface Badge {
  x: number;
  y: number;
  text: string;
  emphasis: 'faint' | 'normal' | 'strong';
  /** A sample is a circle, a test case a square, a later solve a diamond, a failed one a cross, and an optimum a star. The last three bear no text. */
  shape: 'circle' | 'square' | 'diamond' | 'cross' | 'star';
}

export interface Figure {
  /** For screen readers. */
  description: string;
  x: Axis;
  y: Axis;
  series?: Series[];
  /** For one of several figures with the same series, which a note explains. */
  hidesLegend?: boolean;
  image?: HeatImage;
  veil?: Veil;
  badges?: Badge[];
  /** A shaded range about a curve, in the first colour, or faintly in that of text. */
  band?: { x: number[]; low: number[]; high: number[]; isFaint?: boolean };
  /** Past this x lies a forecast, which is marked. */
  forecastFrom?: number;
  /** Vertical lines, at these x. */
  marks?: number[];
  /** The selected point. */
  cursor?: { x: number; y: number };
}

/** As a fraction of an axis. */
const OUTER_MARGIN = 0.045;

/** A header and one row a value. */
export function figureRows({ x, y, series = [], image, band, badges = [] }: Figure): (string | number)[][] {
  const named = ({ categories }: Axis, value: number): string | number => categories?.[value] ?? value;
  if (!image)
    return [
      ['series', x.header ?? x.title, y.header ?? y.title],
      ...series.flatMap((line) =>
        Array.from(line.x, (value, k) => [line.label, named(x, value), named(y, line.y[k])]),
      ),
      ...(['low', 'high'] as const).flatMap(
        (side) => band?.x.map((value, k) => [`estimated ${side}`, value, band[side][k]]) ?? [],
      ),
      ...(series.length > 0 ? [] : badges.map((badge) => [badge.text, named(x, badge.x), named(y, badge.y)])),
    ];
  const cells = Array.from(image.values, (value, k) => [
    named(x, image.x[k % image.x.length]),
    named(y, image.y[Math.floor(k / image.x.length)]),
    value,
  ]);
  return [[x.title, y.title, image.title], ...cells.filter((_, k) => image.isOwn?.[k] ?? true)];
}

/** Figures of one card side by side, with an empty column between them. */
export function sideBySide(tables: (string | number)[][][]): (string | number)[][] {
  const height = Math.max(...tables.map((table) => table.length));
  return Array.from({ length: height }, (_, i) =>
    tables.flatMap((table, k) => [...(k > 0 ? [''] : []), ...(table[i] ?? table[0].map(() => ''))]),
  );
}

/** The borders of the cells around some centres, on an axis. An outer cell reaches only a little past its centre. */
export function cellEdges(centres: number[], { isLog, categories }: Axis): number[] {
  const places = isLog ? centres.map(Math.log) : centres;
  const [first, last] = [places[0], places[places.length - 1]];
  const margin = categories ? 0.5 : OUTER_MARGIN * (last - first);
  const inner = places.slice(1).map((place, k) => (places[k] + place) / 2);
  return [first - margin, ...inner, last + margin].map((place) => (isLog ? Math.exp(place) : place));
}

/** An axis that shows all from `low` to `high`, with room for a badge at either. */
export function axisAround(axis: Axis, low: number, high: number): Axis {
  const [min, , max] = cellEdges([low, high], axis);
  return { ...axis, min, max };
}

/** The range of the finite values, never empty. */
export function finiteLimits(values: ArrayLike<number>): [number, number] {
  const finite = Array.from(values).filter(Number.isFinite);
  if (finite.length === 0) return [0, 1];
  const [low, high] = [finite.reduce((a, b) => Math.min(a, b)), finite.reduce((a, b) => Math.max(a, b))];
  return [low, high > low ? high : low + (Math.abs(low) || 1)];
}

/** An axis that shows all the finite values, with some room to spare. */
export function paddedAxis(title: string, values: number[]): Axis {
  const [low, high] = finiteLimits(values);
  return { title, min: low - 0.06 * (high - low), max: high + 0.06 * (high - low) };
}

/** The roundest values of which at least two lie in a span. One tick alone gives an axis no scale. */
export function fewestTicks(min: number, max: number): number[] {
  const decade = 10 ** Math.floor(Math.log10(max - min));
  for (const step of [5, 2, 1, 0.5].map((leading) => leading * decade)) {
    const [first, last] = [Math.ceil(min / step), Math.floor(max / step)];
    if (last > first) return Array.from({ length: last - first + 1 }, (_, k) => (first + k) * step);
  }
  return [min, max];
}

/** A short label for a tick or a read-out. */
export function formatTick(value: number, digits: number = 4): string {
  const size = Math.abs(value);
  const text =
    size !== 0 && (size < 1e-3 || size >= 1e5)
      ? Number(value.toPrecision(digits)).toExponential()
      : String(Number(value.toPrecision(digits)));
  return text.replace('e+', 'e').replace(/^-/, '−');
}
