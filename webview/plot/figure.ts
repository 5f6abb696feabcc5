// A figure as plain data. Cards describe one; Plot draws it, and `figureRows` exports it.

export interface Axis {
  title: string;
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
  style: 'line' | 'dashed' | 'wide' | 'dots' | 'markers' | 'points';
  /** The legend entry that it shares with others, if not its own label. */
  legend?: string;
}

/** Values on an even grid, [y, x]. NaN is left blank, and infinity takes the top colour. */
export interface HeatImage {
  title: string;
  x: number[];
  y: number[];
  values: ArrayLike<number>;
  limits: [low: number, high: number];
  scale: 'sequential' | 'diverging';
  /** Where some cells only borrow a neighbour's value: true for those that have their own. */
  isOwn?: boolean[];
}

export interface Badge {
  x: number;
  y: number;
  text: string;
  emphasis: 'faint' | 'normal' | 'strong';
}

export interface Figure {
  /** For screen readers. */
  description: string;
  x: Axis;
  y: Axis;
  series?: Series[];
  image?: HeatImage;
  badges?: Badge[];
  /** Vertical lines, at these x. */
  marks?: number[];
  /** The selected point. */
  cursor?: { x: number; y: number };
}

/** A header and one row a value. */
export function figureRows({ x, y, series = [], image }: Figure): (string | number)[][] {
  const named = ({ categories }: Axis, value: number): string | number => categories?.[value] ?? value;
  if (!image)
    return [
      ['series', x.title, y.title],
      ...series.flatMap((line) => Array.from(line.x, (value, k) => [line.label, named(x, value), line.y[k]])),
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

/** The range of the finite values, never empty. */
export function finiteLimits(values: ArrayLike<number>): [number, number] {
  const finite = Array.from(values).filter(Number.isFinite);
  if (finite.length === 0) return [0, 1];
  const [low, high] = [finite.reduce((a, b) => Math.min(a, b)), finite.reduce((a, b) => Math.max(a, b))];
  return [low, high > low ? high : low + (Math.abs(low) || 1)];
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
