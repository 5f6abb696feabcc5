// An output across the parameters, as a chart needs it.
import { valueComplaint } from '../../config/categories';
import { InputError } from '../../config/inputError';
import { suggest } from '../../config/suggestion';
import type { Point } from '../../parameters/ranges';
import { Pacer, type Work } from '../search/pacer';
import { pointAt, stepsAlong } from '../search/unitBox';
import { scalarNamed, scalarRangeReader, scalarReader, type ModelWithOutputs } from './surrogate';

const STEPS = 21;

/** The output along one parameter, with its error range, while the others stay. */
export interface Profile {
  parameter: string;
  places: Point[string][];
  values: number[];
  low: number[];
  high: number[];
}

/** Some outputs on a grid of two parameters, or of the only one, while the others stay. */
export interface Plane {
  axes: { parameter: string; places: Point[string][] }[];
  /** By name, one value for each node of the grid. The last axis varies fastest. */
  values: Record<string, number[]>;
}

export interface OutputAcross {
  output: string;
  /** The point that the profiles and the plane pass through. */
  through: Point;
  profiles: Profile[];
  plane: Plane;
}

export interface AcrossOptions {
  /** A parameter that is left out is in the middle of its range. */
  through?: Partial<Point>;
  /** The parameters of the plane. The default is the first two. */
  axes?: string[];
}

export async function planeThrough(
  { model: { ranges } }: ModelWithOutputs,
  { through, axes: wanted = Object.keys(ranges) }: AcrossOptions & { through: Point },
  names: string[],
  read: (point: Point) => number[],
  pacer: Pacer,
): Promise<Plane> {
  const axes = wanted
    .slice(0, 2)
    .map((parameter) => ({ parameter, places: stepsAlong(ranges[parameter], STEPS) }));
  const points = axes.reduce<Point[]>(
    (all, { parameter, places }) =>
      all.flatMap((point) => places.map((place) => ({ ...point, [parameter]: place }))),
    [through],
  );
  const rows = await pacer.map(points, read);
  return { axes, values: Object.fromEntries(names.map((name, k) => [name, rows.map((cells) => cells[k])])) };
}

export async function outputAcross(
  surrogate: ModelWithOutputs,
  name: string,
  options: AcrossOptions = {},
  work: Work = {},
): Promise<OutputAcross> {
  const [{ ranges }, pacer] = [surrogate.model, new Pacer(work)];
  const output = [scalarNamed(surrogate, name)];
  const [read, rangeAt] = [scalarReader(surrogate, output), scalarRangeReader(surrogate, output)];
  const through = {
    ...pointAt(
      ranges,
      Object.keys(ranges).map(() => 0.5),
    ),
    ...options.through,
  } as Point;
  const names = Object.keys(ranges);
  const unknown = [...Object.keys(through), ...(options.axes ?? [])].find((one) => !names.includes(one));
  const complaint =
    unknown === undefined
      ? names.map((one) => valueComplaint(one, ranges[one], through[one])).find(Boolean)
      : `there is no parameter "${unknown}". ${suggest(unknown, names)}`;
  if (complaint) throw InputError.at(undefined, complaint);
  const profiles: Profile[] = [];
  for (const [j, [parameter, span]] of Object.entries(ranges).entries()) {
    const places = stepsAlong(span, STEPS);
    pacer.begin(`along ${parameter}`, (0.8 * (j + 1)) / names.length);
    const found = await pacer.map(places, (place) => {
      const point = { ...through, [parameter]: place };
      return { value: read(point)[0], ...rangeAt(point)[0] };
    });
    const [values, low, high] = (['value', 'low', 'high'] as const).map((key) =>
      found.map((one) => one[key]),
    );
    profiles.push({ parameter, places, values, low, high });
  }
  pacer.begin('mapping', 1);
  const plane = await planeThrough(surrogate, { ...options, through }, [name], read, pacer);
  return { output: name, through, profiles, plane };
}
