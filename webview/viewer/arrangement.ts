// How some panels of one shape share the room, so that the shape is as large as it can be.
import { clamp, minimumBy, range } from '../../src/protocol/shared';

export interface Rectangle {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** All in CSS pixels. */
export interface Arrangement {
  columns: number;
  /** Of each panel, which holds a title, the picture and a colour bar. */
  width: number;
  height: number;
  picture: Rectangle;
  isBarBelow: boolean;
  /** Pixels for each unit of the shape. */
  fit: number;
}

const TITLE_HEIGHT = 20;
const [BAR_WIDTH, BAR_HEIGHT] = [72, 36];
const [AXIS_WIDTH, AXIS_HEIGHT] = [42, 26];
const GAP = 8;
/** A slender shape still leaves room for its title and its colour bar. */
const [LEAST_WIDTH, LEAST_HEIGHT] = [170, 56];

/** `size` is how wide and high the shape appears, and `slack` how many times that it may take up, if there is room, when it is turned. */
export function arrange(
  room: { width: number; height: number },
  count: number,
  { size, slack, hasAxes }: { size: [number, number]; slack: number; hasAxes: boolean },
): Arrangement {
  const options = range(count).flatMap((k) =>
    [false, true].map((isBarBelow): Arrangement => {
      const [columns, rows, left] = [k + 1, Math.ceil(count / (k + 1)), hasAxes ? AXIS_WIDTH : GAP / 2];
      const besides = left + (isBarBelow ? GAP : BAR_WIDTH);
      const aboveAndBelow = TITLE_HEIGHT + (hasAxes ? AXIS_HEIGHT : 0) + (isBarBelow ? BAR_HEIGHT : GAP);
      const free = [room.width / columns - besides, room.height / rows - aboveAndBelow].map((side) =>
        Math.max(side, 8),
      );
      // A pixel or two is left for the outline.
      const fit = Math.min((free[0] - 3) / size[0], (free[1] - 3) / size[1]);
      const [width, height] = [LEAST_WIDTH, LEAST_HEIGHT].map((least, axis) =>
        Math.floor(clamp(slack * fit * size[axis] + 3, hasAxes ? 8 : least, free[axis])),
      );
      const picture = { left, top: TITLE_HEIGHT, width, height };
      return { columns, width: width + besides, height: height + aboveAndBelow, picture, isBarBelow, fit };
    }),
  );
  // A row or a column reads better than a grid with a hole in it.
  return minimumBy(options, ({ fit, columns }) => -fit * (count % columns === 0 ? 1 : 0.9));
}
