// XDMF 2 and 3 as a series. Grids of one time are joined: as more fields on one mesh, as pieces of it, or as bodies.
import type { Location } from '../../mesh/mesh';
import { product } from '../../numerics/vector';
import type { Contents } from '../contents';
import { FormatError, quote } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { DataSetJoiner, ownMeshNotes } from '../series/dataSets';
import { snapshotOf, type Piece } from '../series/pieces';
import type { Snapshot, StoredField } from '../series/series';
import { seriesContents } from '../series/seriesContents';
import { numbersAt, type XmlElement } from '../xml/xml';
import { setting, XdmfDocument } from './xdmfDocument';
import { TENSOR_ORDER, xdmfMesh } from './xdmfMesh';

const LOCATIONS: ReadonlyMap<string, Location> = new Map([
  ['node', 'point'],
  ['cell', 'cell'],
]);

/** Uniform grids that are the pieces of one mesh at one time. */
interface Frame {
  time?: number;
  grids: XmlElement[];
}

let filesOpened = 0;

class XdmfFile {
  /** Its mesh is remembered only while it is open, as the heavy data may change. */
  private readonly identity = `XDMF ${filesOpened++}`;
  private visited = 0;

  constructor(private readonly document: XdmfDocument) {}

  frames(grid: XmlElement, inherited?: number, depth: number = 0): Frame[] {
    checkLimit(depth, LIMITS.depth, 'grids inside one another');
    checkLimit(++this.visited, 10 * LIMITS.variables, 'grids');
    const inner = this.document.children(grid, 'Grid');
    const stated = this.times(grid, inner.length);
    if (grid.name === 'Domain' || setting(grid, 'CollectionType') === 'temporal')
      return inner.flatMap((one, k) =>
        this.frames(one, grid.name === 'Domain' ? undefined : (stated.at(k) ?? k), depth + 1),
      );
    const time = stated.at(0) ?? inherited;
    if (inner.length === 0) return [{ time, grids: [grid] }];
    const parts = inner.flatMap((one) => this.frames(one, time, depth + 1));
    return [...new Set(parts.map((part) => part.time))].map((own) => ({
      time: own,
      grids: parts.filter((part) => part.time === own).flatMap(({ grids }) => grids),
    }));
  }

  attributes({ grids }: Frame): XmlElement[] {
    return grids.flatMap((grid) => this.document.children(grid, 'Attribute'));
  }

  snapshot({ grids }: Frame): Snapshot {
    const { document } = this;
    const pieces = grids.map((grid): Piece => {
      const [topology, geometry] = ['Topology', 'Geometry'].map((name) => {
        const found = document.children(grid, name).at(0);
        if (!found) throw new FormatError(`the grid ${quote(grid.attributes.Name ?? '')} has no <${name}>.`);
        return found;
      });
      const describe = (element: XmlElement, depth: number = 0): (string | Buffer)[] => [
        JSON.stringify(element.attributes),
        ...element.runs,
        ...(depth < 4 ? document.children(element, 'DataItem') : []).flatMap((item) =>
          describe(item, depth + 1),
        ),
      ];
      return {
        file: document.path,
        fields: [],
        meshSource: () => [this.identity, ...describe(topology), ...describe(geometry)],
        parseMesh: () => xdmfMesh(document, topology, geometry, document.children(grid, 'Attribute').at(0)),
      };
    });
    // Dimensions such as "3 3" may be nine values or three vectors, which only the size of the mesh tells.
    const { sizes } = snapshotOf(document.path, pieces);
    grids.forEach(
      (grid, k) =>
        (pieces[k].fields = this.attributes({ grids: [grid] }).flatMap(
          (attribute) => this.field(attribute, sizes()[k]) ?? [],
        )),
    );
    return snapshotOf(document.path, pieces);
  }

  private field(attribute: XmlElement, sizes: Record<Location, number>): StoredField | undefined {
    const { document } = this;
    const { Name: name = 'field', Units: units } = attribute.attributes;
    const location = LOCATIONS.get(setting(attribute, 'Center') ?? 'node');
    if (setting(attribute, 'ItemType') === 'finiteelementfunction')
      throw new FormatError(
        `${quote(name)} is a checkpoint of FEniCS, not values on points or cells. Write it with write() in place of write_checkpoint().`,
      );
    const item = document.children(attribute, 'DataItem').at(0);
    if (!location || !item) return undefined;
    const size = product(document.shapeOf(item));
    const components = size / sizes[location];
    if (!Number.isInteger(components) || components < 1)
      throw new FormatError(
        `${quote(name)} has ${size} values, which do not fit ${sizes[location]} ${location}s.`,
      );
    const isTensor = components === 6 && setting(attribute, 'AttributeType', 'Type') === 'tensor6';
    return {
      name,
      location,
      components,
      ...(isTensor && { componentNames: TENSOR_ORDER }),
      ...(units && { units }),
      read: (spare) => document.values(item, spare),
    };
  }

  /** What a grid's <Time> states: one time, or one for each of its `count` grids. */
  private times(grid: XmlElement, count: number): number[] {
    const time = this.document.children(grid, 'Time').at(0);
    if (!time) return [];
    const item = this.document.children(time, 'DataItem').at(0);
    const values = numbersAt(time, 'Value') ?? Array.from(item ? this.document.values(item) : []);
    return setting(time, 'TimeType', 'Type') === 'hyperslab'
      ? Array.from({ length: count }, (_, k) => values[0] + k * values[1])
      : values;
  }
}

/** The frames of each time. Fields with no time of their own, such as mesh tags, count only where nothing has one. */
function stepsOf(file: XdmfFile, all: Frame[]): Frame[][] {
  const withFields = all.filter((frame) => file.attributes(frame).length > 0);
  const timed = withFields.filter(({ time }) => time !== undefined);
  const steps = new Map<number | undefined, Frame[]>();
  for (const frame of [timed, withFields, all.slice(0, 1)].find(({ length }) => length > 0) ?? [])
    steps.set(frame.time, [...(steps.get(frame.time) ?? []), frame]);
  return [...steps.values()];
}

export async function openXdmf(path: string): Promise<Contents> {
  const document = new XdmfDocument(path);
  try {
    await document.prepare();
    const file = new XdmfFile(document);
    const steps = stepsOf(
      file,
      document.children(document.root, 'Domain').flatMap((domain) => file.frames(domain)),
    );
    const joiner = new DataSetJoiner(steps.map(({ length }) => length));
    const dataSets = (frames: Frame[]): Snapshot[] => frames.map((frame) => file.snapshot(frame));
    const snapshot = (step: number): Snapshot => joiner.join(dataSets(steps[step]));
    const repeats = steps.filter((frames) => {
      const names = frames.flatMap((frame) => [
        ...new Set(file.attributes(frame).map(({ attributes }) => attributes.Name)),
      ]);
      return new Set(names).size * joiner.meshCount(frames.length, () => dataSets(frames)) < names.length;
    }).length;
    const contents = seriesContents(
      'XDMF',
      { times: steps.map(([{ time = 0 }]) => time), timesFrom: 'the file', repeats, snapshot },
      () => document.close(),
    );
    return { ...contents, notes: ownMeshNotes(contents) };
  } catch (error) {
    document.close();
    throw error;
  }
}
