// The tree of a CGNS file in HDF5. Each node is a group with a label, and its values are the data set " data" in it.
import { lazy } from '../../numerics/memoised';
import { product } from '../../numerics/vector';
import { readInto, textLines, textOf, type Contents, type StoredVariable } from '../contents';
import { FormatError, quote, within } from '../formatError';
import { checkLimit, checkValueCount, LIMITS } from '../limits';
import { arrayFor } from '../series/series';

/** Gives the root of the file that a link names. */
type LinkedFiles = (written: string) => CgnsNode;

export function isCgns({ variables }: Contents): boolean {
  return variables.some(({ name }) => name === 'CGNSLibraryVersion/ data' || name === ' hdf5version');
}

/** It takes milliseconds to make, which every command would pay. */
const naturally = lazy(() => new Intl.Collator('en', { numeric: true }));

export class CgnsNode {
  private readonly members = new Map<string, CgnsNode>();
  /** " data", and of a link " path" and " file". */
  private readonly arrays = new Map<string, StoredVariable>();
  /** It matters only if these values are needed. */
  private unreadBecause?: string;
  private knownLabel?: string;
  private knownText?: string;
  private knownChildren?: CgnsNode[];

  private constructor(
    readonly name: string,
    readonly path: string,
    private readonly file: { contents: Contents; root: () => CgnsNode; linked: LinkedFiles },
  ) {}

  static rootOf(contents: Contents, linked: LinkedFiles): CgnsNode {
    const root: CgnsNode = new CgnsNode('', '', { contents, root: (): CgnsNode => root, linked });
    const ownerOf = (name: string): CgnsNode =>
      name
        .split('/')
        .slice(0, -1)
        .reduce((parent, step) => {
          const node =
            parent.members.get(step) ??
            new CgnsNode(step, parent.path ? `${parent.path}/${step}` : step, root.file);
          parent.members.set(step, node);
          return node;
        }, root);
    for (const variable of contents.variables)
      ownerOf(variable.name).arrays.set(variable.name.slice(variable.name.lastIndexOf('/') + 1), variable);
    for (const { name, reason } of contents.skipped)
      if (name.endsWith('/ data')) ownerOf(name).unreadBecause = reason;
      else if (!name.split('/').some((step) => step.startsWith(' ')))
        throw new FormatError(`${quote(name)} cannot be read: ${reason}`);
    return root;
  }

  get label(): string {
    return (this.knownLabel ??= textOf(this.file.contents.attributesOf?.(this.path) ?? [], 'label'));
  }

  /** In the order of their names, with each link replaced by what it points to. */
  children(label?: string): CgnsNode[] {
    this.knownChildren ??= [...this.members.values()]
      .sort((a, b) => naturally().compare(a.name, b.name))
      .map((node) => node.resolved(0));
    return this.knownChildren.filter((node) => label === undefined || node.label === label);
  }

  child(name: string): CgnsNode | undefined {
    return this.members.get(name)?.resolved(0);
  }

  needed(name: string): CgnsNode {
    const node = this.child(name);
    if (!node) throw this.refuse(`${quote(name)} is missing.`);
    return node;
  }

  get size(): number {
    return product(this.arrays.get(' data')?.shape ?? [0]);
  }

  /** With the first index fastest. They may be read into `spare`. */
  numbers(spare?: Float64Array): Float64Array {
    return this.read(' data', (size) => arrayFor(size, spare));
  }

  wholes(array: string = ' data'): Int32Array {
    return this.read(array, (size) => new Int32Array(size));
  }

  /** Of a table of names, each row. */
  lines(array: string = ' data'): string[] {
    return textLines(Uint8Array.from(this.wholes(array)), this.arrays.get(array)?.shape.at(-1) ?? 0);
  }

  text(): string {
    return (this.knownText ??= this.lines().at(0) ?? '');
  }

  refuse(cause: string): FormatError {
    return new FormatError(`in ${JSON.stringify(this.path)}, ${cause}`);
  }

  private read<Values extends Float64Array | Int32Array>(
    array: string,
    make: (size: number) => Values,
  ): Values {
    if (this.unreadBecause) throw this.refuse(this.unreadBecause);
    const stored = this.arrays.get(array);
    if (!stored) return make(0);
    return within(this.path, () => {
      checkValueCount(stored.shape);
      return readInto(stored, make(product(stored.shape)));
    });
  }

  private resolved(depth: number): CgnsNode {
    if (!this.arrays.has(' path')) return this;
    checkLimit(depth, LIMITS.depth, 'links to one another');
    const [[path = ''], [file = '']] = [this.lines(' path'), this.lines(' file')];
    let target: CgnsNode | undefined = file === '' ? this.file.root() : this.file.linked(file);
    for (const step of path.split('/').filter(Boolean))
      target = target?.members.get(step)?.resolved(depth + 1);
    if (!target) throw this.refuse(`the link to ${quote(path)} leads nowhere.`);
    const node = new CgnsNode(this.name, target.path, target.file);
    target.members.forEach((member, name) => node.members.set(name, member));
    target.arrays.forEach((array, name) => node.arrays.set(name, array));
    node.unreadBecause = target.unreadBecause;
    return node;
  }
}

export const locationOf = (node: CgnsNode): string => node.child('GridLocation')?.text() ?? 'Vertex';
