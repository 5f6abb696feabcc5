// The HDF5 files that an XDMF file names.
import type { Contents, StoredVariable } from '../contents';
import { FormatError, inFile, quote } from '../formatError';
import { listHdf5 } from '../hdf5/hdf5';
import { Hdf5Library } from '../hdf5/hdf5Library';
import { memberSize, resultPath } from '../series/memberFiles';
import { bytesIn, type XmlElement } from '../xml/xml';

/** A series may have a file for each time, so only the latest stay open. */
const MAX_OPEN_FILES = 16;

/** An item's text is FILE:/PATH. A Windows drive has a colon too. */
function placeOf(item: XmlElement): { written: string; name: string } {
  const [, written = '', name = ''] =
    /^((?:[a-z]:[\\/])?[^:]*):\/*(.*)$/is.exec(bytesIn(item).toString().trim()) ?? [];
  return { written, name };
}

interface OpenFile {
  file: string;
  contents: Contents;
  arrays: Map<string, StoredVariable>;
}

export class HeavyData {
  private library?: Hdf5Library;
  /** By their names as written. */
  private readonly open = new Map<string, OpenFile>();

  constructor(private readonly owner: string) {}

  /** Starts the library, unless all `items` are known, and are in a few files that open without it. */
  async prepare(items?: XmlElement[]): Promise<void> {
    const names = new Set(items?.map((item) => placeOf(item).written));
    const opens = (written: string): boolean => {
      try {
        return !!this.opened(written);
      } catch {
        // It is reported if it is needed.
        return false;
      }
    };
    if (!items || names.size > MAX_OPEN_FILES || ![...names].every(opens))
      this.library = await Hdf5Library.load();
  }

  dataSet(item: XmlElement): { file: string; array: StoredVariable } {
    const { written, name } = placeOf(item);
    const { file, contents, arrays } = this.opened(written);
    const array = arrays.get(name);
    if (array) return { file, array };
    const reason = contents.skipped.find((skipped) => skipped.name === name)?.reason;
    throw new FormatError(
      reason
        ? `${quote(name)} cannot be read: ${reason}`
        : `it lacks ${quote(name)}, which ${this.owner} names.`,
      undefined,
      file,
    );
  }

  close(): void {
    for (const { contents } of this.open.values()) contents.close?.();
    this.open.clear();
  }

  private opened(written: string): OpenFile {
    const known = this.open.get(written);
    if (known) return known;
    if (this.open.size >= MAX_OPEN_FILES) this.close();
    const file = resultPath(this.owner, written);
    const contents = inFile(file, () => listHdf5(this.library, file, memberSize(file)));
    const opened = {
      file,
      contents,
      arrays: new Map(contents.variables.map((array) => [array.name, array])),
    };
    this.open.set(written, opened);
    return opened;
  }
}
