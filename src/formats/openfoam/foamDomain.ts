// A case, or one processor's part of it: its times, and its mesh and fields at each.
import { readdirSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { countOf, type Mesh } from '../../mesh/mesh';
import { FormatError, inFile } from '../formatError';
import { rememberingLast } from '../series/pieces';
import { checkedMesh, type StoredField } from '../series/series';
import { fieldOfClass, internalValues } from './foamFields';
import type { FoamFolder } from './foamFiles';
import { expandedEntries } from './foamMacros';
import type { Entry } from './foamParser';
import { PART_FILES, readParts } from './foamParts';
import { cellsOfFaces, readFaces, type Faces } from './polyMesh';

const TIME_NAME = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
/** Editors' backups, and the earlier time levels that some schemes keep for a restart. */
const NOT_A_FIELD = /^\.|~$|\.(orig|bak|old|org|template)$|_0$/;

interface Topology {
  cells: Omit<Mesh, 'points'>;
  innerFaces: number;
}

const rememberedCells = rememberingLast<Topology>();

export function foldersIn(path: string): string[] {
  return readdirSync(path).filter((name) =>
    statSync(join(path, name), { throwIfNoEntry: false })?.isDirectory(),
  );
}

/** The names of the time folders, in the order of their times. */
export function timeFolders(path: string): string[] {
  return foldersIn(path)
    .filter((name) => TIME_NAME.test(name))
    .sort((a, b) => Number(a) - Number(b));
}

export class FoamDomain {
  readonly times: string[];
  /** The times that have a mesh of their own, or at least its points. */
  readonly meshTimes: string[];
  private topology?: Topology & { key: string };
  private latest?: { key: string; mesh: Mesh };

  constructor(readonly folder: FoamFolder) {
    this.times = timeFolders(folder.path).filter((time) => folder.has(time));
    this.meshTimes = this.times.filter((time) => folder.has(`${time}/polyMesh/points`));
  }

  /** The polyMesh folder whose file of this name holds at a time. */
  meshFolder(time: string, name: string): string {
    const own = this.meshTimes.findLast(
      (one) => Number(one) <= Number(time) && this.folder.has(`${one}/polyMesh/${name}`),
    );
    return `${own ?? 'constant'}/polyMesh`;
  }

  hasMesh(time: string): boolean {
    return this.folder.has(`${this.meshFolder(time, 'faces')}/faces`);
  }

  meshKey(time: string): string {
    return `${this.meshFolder(time, 'faces')} ${this.meshFolder(time, 'points')}`;
  }

  faces(time: string): Faces {
    return readFaces(this.faceFiles(time));
  }

  mesh(time: string): Mesh {
    const key = this.meshKey(time);
    if (this.latest?.key !== key) {
      const { cells } = this.cells(time);
      const { path, parser } = this.folder.load(`${this.meshFolder(time, 'points')}/points`);
      this.latest = {
        key,
        mesh: inFile(path, () => checkedMesh({ points: parser.list('vector'), ...cells })),
      };
    }
    return this.latest.mesh;
  }

  fieldNames(time: string): string[] {
    return readdirSync(this.folder.placeOf(time), { withFileTypes: true })
      .filter(({ name }) =>
        statSync(this.folder.placeOf(`${time}/${name}`), { throwIfNoEntry: false })?.isFile(),
      )
      .map(({ name }) => name.replace(/\.gz$/, ''))
      .filter((name, k, all) => !NOT_A_FIELD.test(name) && all.indexOf(name) === k)
      .sort();
  }

  entries(time: string, name: string): Entry[] {
    return expandedEntries(this.folder.load(`${time}/${name}`));
  }

  fields(time: string): StoredField[] {
    return this.fieldNames(time).flatMap((name) => this.field(time, name) ?? []);
  }

  /** `count` is its number of values, where that is known without parsing this mesh. */
  field(time: string, name: string, count?: number): StoredField | undefined {
    const description = fieldOfClass(this.folder.kindOf(`${time}/${name}`));
    if (!description) return undefined;
    const { location, components } = description;
    const ownCount = (): number =>
      location ? countOf(this.mesh(time), location) : this.cells(time).innerFaces;
    const read = (): Float64Array => {
      const [size, file] = [count ?? ownCount(), this.folder.load(`${time}/${name}`)];
      return inFile(file.path, () => internalValues(expandedEntries(file), components, size));
    };
    return { name, ...description, read };
  }

  private faceFiles(time: string): Parameters<typeof readFaces>[0] {
    if (!this.hasMesh(time))
      throw new FormatError(
        `this case has no mesh in ${relative(this.folder.path, this.folder.placeOf('constant/polyMesh'))}.`,
        undefined,
        this.folder.path,
      );
    return ['faces', 'owner', 'neighbour'].map((name) =>
      this.folder.load(`${this.meshFolder(time, 'faces')}/${name}`),
    );
  }

  private cells(time: string): Topology {
    const key = this.meshFolder(time, 'faces');
    if (this.topology?.key !== key) {
      const files = this.faceFiles(time);
      const named = PART_FILES.filter((name) => this.folder.has(`${key}/${name}`)).map(
        (name) => [name, this.folder.load(`${key}/${name}`)] as const,
      );
      const made = rememberedCells(
        [...files, ...named.map(([, file]) => file)].flatMap(({ kind, parser }) => [
          kind,
          JSON.stringify(parser.encoding),
          parser.bytes.subarray(parser.at),
        ]),
        () => {
          const faces = readFaces(files);
          const cells = cellsOfFaces(faces);
          const parts = readParts(Object.fromEntries(named), faces, cells.types.length);
          return { cells: { ...cells, parts }, innerFaces: faces.neighbour.length };
        },
      );
      this.topology = { key, ...made };
    }
    return this.topology;
  }
}
