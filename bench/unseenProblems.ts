// Problems with closed-form solutions that are unlike the built-in ones, to show whether the defaults carry over.
import type { Trajectory } from '../src/data/trajectory';
import { tabulate } from '../src/numerics/matrix';
import { Random } from '../src/numerics/random';
import { linspace, range } from '../src/numerics/vector';
import { gridPoints } from '../src/parameters/lattices';
import type { NumericPoint, ParameterRanges, Point } from '../src/parameters/ranges';

export interface UnseenProblem {
  description: string;
  ranges: ParameterRanges;
  noise: number;
  samples: number;
  /** Whether the samples inside the corners are strewn at random, rather than on a grid. */
  isScattered?: boolean;
  solve: (point: Point) => Trajectory;
}

interface Mesh {
  fields?: string[];
  /** Points along each axis. */
  grid?: number[];
  times?: (point: NumericPoint) => Float64Array;
  /** Whether the nodes are listed in no order, as those of an unstructured mesh are. */
  isShuffled?: boolean;
}

/** The value of a field at a time, and at a place in the unit interval or square. */
type Formula = (point: NumericPoint, t: number, x: number, y: number, field: number) => number;

function sampled(formula: Formula, mesh: Mesh = {}): UnseenProblem['solve'] {
  const { fields = ['u'], grid = [200], times: timesAt = (): Float64Array => linspace(0, 1, 201) } = mesh;
  const [width, height = 1] = grid.toReversed();
  const nodes = mesh.isShuffled
    ? new Random(0, 'nodes').shuffled(range(width * height))
    : range(width * height);
  const counts = mesh.isShuffled ? [nodes.length] : grid;
  const layout = { fields, axes: counts.map((count) => ({ name: 'x', count, first: 0, last: 1 })) };
  return (point) => {
    const times = timesAt(point as NumericPoint);
    const states = tabulate(times.length, fields.length * nodes.length, (n, j) => {
      const node = nodes[j % nodes.length];
      const [x, y] = [(node % width) / (width - 1), Math.floor(node / width) / (height - 1 || 1)];
      return formula(point as NumericPoint, times[n], x, y, Math.floor(j / nodes.length));
    });
    return { ...states, times, layout };
  };
}

function spans(limits: Record<string, [number, number]>): ParameterRanges {
  return Object.fromEntries(
    Object.entries(limits).map(([name, [min, max]]) => [name, { min, max, points: 21 }]),
  );
}

const { sin, cos, exp, tanh, sqrt, PI } = Math;

/** Heat flow along a rod with cold ends, after a time of `kt` / conductivity. */
const cooling = (kt: number, x: number): number =>
  [1, 2, 3, 5].reduce((u, m) => u + (sin(m * PI * x) * exp(-kt * (m * PI) ** 2)) / m, 0);

export const UNSEEN = {
  diffusion: {
    description: 'A parameter in the equation, and one shared initial state',
    ranges: spans({ k: [0.02, 0.1] }),
    noise: 0.05,
    samples: 8,
    solve: sampled(({ k }, t, x) => cooling(k * t, x)),
  },
  oscillation: {
    description: 'Oscillation over 5 to 7 periods, at a frequency that is the parameter',
    ranges: spans({ f: [5, 7] }),
    noise: 0.05,
    samples: 6,
    solve: sampled(
      ({ f }, t, x) =>
        exp(-0.3 * t) * (sin(PI * x) * cos(2 * PI * f * t) + 0.8 * sin(2 * PI * x) * sin(2 * PI * f * t)),
      { times: () => linspace(0, 1, 401) },
    ),
  },
  string: {
    description:
      'A damped string and its velocity: two overtones, up to 14 periods, at the root of the tension',
    ranges: spans({ tension: [1, 2], damping: [0.1, 0.6] }),
    noise: 0.02,
    samples: 16,
    solve: sampled(
      ({ tension, damping }, t, x, _, field) =>
        [1, 2].reduce(
          (u, m) =>
            u +
            (exp(-damping * t) * sin(m * PI * x) * cos(10 * PI * m * sqrt(tension) * t + (field * PI) / 2)) /
              m,
          0,
        ),
      { fields: ['u', 'v'], grid: [100], times: () => linspace(0, 1, 401) },
    ),
  },
  wave: {
    description: 'A wave that travels round a ring 4 to 8 times, with its height a second parameter',
    ranges: spans({ speed: [4, 8], height: [0.5, 1.5] }),
    noise: 0.1,
    samples: 12,
    isScattered: true,
    solve: sampled(
      ({ speed, height }, t, x) =>
        height * (sin(2 * PI * (x - speed * t)) + 0.3 * cos(4 * PI * (x - speed * t))),
      { times: () => linspace(0, 1, 401) },
    ),
  },
  furnace: {
    description: 'A temperature near 300 K, over 7200 s, on uneven steps that differ from case to case',
    ranges: spans({ k: [5e-6, 2e-5], heat: [40, 80] }),
    noise: 0.02,
    samples: 9,
    solve: sampled(({ k, heat }, t, x) => 300 + heat * cooling(k * t, x), {
      times: ({ heat }) => linspace(0, 1, 80 + Math.round(heat)).map((s) => 7200 * s * (0.1 + 0.9 * s)),
    }),
  },
  plume: {
    description: 'Four parameters at scattered points: a plume that drifts and spreads in 2D',
    ranges: spans({ drift: [0.2, 0.35], spread: [0.005, 0.01], height: [0.45, 0.55], decay: [0, 0.5] }),
    noise: 0.05,
    samples: 32,
    isScattered: true,
    solve: sampled(
      ({ drift, spread, height, decay }, t, x, y) => {
        const width = 0.03 + 4 * spread * t;
        return exp(-decay * t - ((x - 0.3 - drift * t) ** 2 + (y - height) ** 2) / width) / width;
      },
      { grid: [32, 32], times: () => linspace(0, 1, 101) },
    ),
  },
  twoFields: {
    description: 'Three parameters, and fields of size 1e5 and 1',
    ranges: spans({ a: [0.8, 1.2], b: [1, 2], c: [0.3, 0.5] }),
    noise: 0.03,
    samples: 27,
    solve: sampled(
      ({ a, b, c }, t, x, _, field) =>
        field === 0
          ? 1e5 * (1 + 0.3 * a * exp(-b * t) * cos(PI * x))
          : exp(-(((x - c - 0.2 * t) / 0.2) ** 2)),
      { fields: ['p', 'c'] },
    ),
  },
  front: {
    description: 'A moving front',
    ranges: spans({ c: [0.4, 0.6], w: [0.04, 0.06] }),
    noise: 0.05,
    samples: 16,
    solve: sampled(({ c, w }, t, x) => 0.5 + 0.5 * tanh((0.2 + c * t - x) / w)),
  },
  sharpFront: {
    description: 'A sharper front, whose speed doubles over the range, on nodes in no order',
    ranges: spans({ c: [0.3, 0.6] }),
    noise: 0.02,
    samples: 8,
    solve: sampled(({ c }, t, x) => 0.5 + 0.5 * tanh((0.2 + c * t - x) / 0.02), {
      isShuffled: true,
      times: () => linspace(0, 1, 101),
    }),
  },
} satisfies Record<string, UnseenProblem>;

/** Its difficulty is uneven: it changes fast toward one corner of the parameters, and hardly elsewhere. */
export const UNEVEN: UnseenProblem = {
  description: 'A front whose speed rises steeply toward one corner',
  ranges: { p: { min: 0, max: 1, points: 9 }, q: { min: 0, max: 1, points: 9 } },
  noise: 0.02,
  samples: 12,
  solve: sampled(
    ({ p, q }, t, x) => 0.5 + 0.5 * tanh((0.2 + (0.1 + 0.45 * p ** 3 * (0.2 + 0.8 * q * q)) * t - x) / 0.08),
    { grid: [100], times: () => linspace(0, 1, 61) },
  ),
};

/** One problem at any size. */
export function drifting(nodes: number, steps: number): UnseenProblem {
  return {
    description: 'A drifting pulse',
    ranges: spans({ c: [0.2, 0.3], w: [0.12, 0.16] }),
    noise: 0.05,
    samples: 16,
    solve: sampled(({ c, w }, t, x) => exp(-(((x - 0.35 - c * t) / w) ** 2)), {
      grid: [nodes],
      times: () => linspace(0, 1, steps + 1),
    }),
  };
}

export function randomPoints(ranges: ParameterRanges, count: number, random: Random): Point[] {
  return range(count).map(() =>
    Object.fromEntries(
      Object.entries(ranges).map(([name, { min, max }]) => [
        name,
        Number((min + (max - min) * random.uniform()).toPrecision(4)),
      ]),
    ),
  );
}

export function trainingPoints({ ranges, samples, isScattered }: UnseenProblem, seed: number): Point[] {
  if (!isScattered) return gridPoints(ranges, samples);
  const corners = gridPoints(ranges, 2 ** Object.keys(ranges).length);
  return [...corners, ...randomPoints(ranges, samples - corners.length, new Random(seed, 'training points'))];
}

export function testPoints({ ranges }: UnseenProblem): Point[] {
  return randomPoints(ranges, 20, new Random(0, 'test points'));
}
