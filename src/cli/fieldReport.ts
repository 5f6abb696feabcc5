import { plural } from '../config/wording';
import { stateSize } from '../data/stateLayout';
import type { Fields } from './fieldFiles/fields';
import { writeFields } from './fieldFiles/writeFields';

/** Writes the fields, and says in a line what was written. */
export async function writeAndDescribe(out: string, fields: Fields): Promise<string> {
  const files = await writeFields(out, fields);
  const { points, times, locations, layout } = fields;
  const extent = [
    ...(points ? [plural(points.length, 'point')] : []),
    plural(times.length, 'time'),
    plural(locations?.length ?? stateSize(layout), 'value'),
  ];
  return `Wrote ${files.length > 1 ? `${files[0]} to ${files.at(-1)}` : files[0]}: ${extent.join(' x ')}.`;
}
