// The HDF5 C library in WebAssembly, fenced in: it prints nothing, opens no file but the one it is given,
// and is replaced after a failure.
import type { ready } from 'h5wasm/node';
import { createContext, Script } from 'node:vm';
import { blamingLimit } from '../../numerics/addressSpace';
import { FormatError } from '../formatError';
import { LIMITS } from '../limits';

export type Hdf5Module = Awaited<typeof ready>;

/** The calls of Emscripten's file system that are taken over. */
interface FileSystem {
  open: (path: string, ...rest: unknown[]) => unknown;
  read: (
    stream: { nfd: number; position: number },
    bytes: Int8Array,
    offset: number,
    length: number,
    position?: number,
  ) => number;
  write: (stream: unknown, bytes: Int8Array, offset: number, length: number) => number;
  ErrnoError: new (code: number) => Error;
}

/** As Emscripten numbers it. */
const NO_SUCH_FILE = 44;
const MAX_COMPLAINT = 10_000;
/** WebAssembly never gives memory back, so an instance that has grown beyond this gets no more files. */
const MAX_KEPT_BYTES = 1 << 29;

/** The library reported a failure, and is itself unharmed. */
export class Hdf5Refusal extends FormatError {
  constructor(
    complaint: string,
    readonly wantedOtherFile: boolean,
  ) {
    super(
      /truncated file/.test(complaint)
        ? 'the file is cut short: it is smaller than its HDF5 header says.'
        : /already open for write/.test(complaint)
          ? 'another program is writing this HDF5 file, or did not close it. If none is, mend it with h5clear -s.'
          : 'the HDF5 data are damaged or cut short.',
    );
  }
}

export async function newHdf5Module(): Promise<Hdf5Module> {
  // The package exports one shared instance, but not the factory that makes fresh and silent ones.
  // The build keeps this import out of the bundles, as dist/h5wasm.mjs.
  // @ts-expect-error The factory has no declarations beside it.
  const factory = (await import('../../../node_modules/h5wasm/dist/node/hdf5_util.js')) as {
    default: (options: object) => Promise<Hdf5Module>;
  };
  const ignore = (): void => undefined;
  return factory.default({ noInitialRun: true, print: ignore, printErr: ignore }).catch((error: unknown) => {
    throw blamingLimit(error);
  });
}

let current: Promise<Hdf5Library> | undefined;

export interface FileRead {
  descriptor: number;
  position: number;
  length: number;
}

export class Hdf5Library {
  /** The library's latest read from a file during the latest call. */
  lastRead?: FileRead;
  /** Running a script is the one way that Node has to interrupt synchronous code. */
  private readonly interruptible = { script: new Script('work()'), context: createContext() };
  private complaint = '';
  private allowedPath?: string;
  private wantedOtherFile = false;
  private isTimed = false;
  private hasCrashed = false;

  private constructor(private readonly module: Hdf5Module) {
    const files = (module as unknown as { FS: FileSystem }).FS;
    const open = files.open;
    files.open = (path, ...rest): unknown => {
      if (path === this.allowedPath) return open(path, ...rest);
      this.wantedOtherFile = true;
      throw new files.ErrnoError(NO_SUCH_FILE);
    };
    const read = files.read;
    files.read = (stream, bytes, offset, length, position): number => {
      this.lastRead = { descriptor: stream.nfd, position: position ?? stream.position, length };
      return read(stream, bytes, offset, length, position);
    };
    // Files are only read, so whatever is written is an error report on its way to stderr.
    files.write = (_, bytes, offset, length): number => {
      if (this.complaint.length < MAX_COMPLAINT)
        this.complaint += Buffer.from(bytes.buffer, bytes.byteOffset + offset, length).toString('latin1');
      return length;
    };
  }

  static load(): Promise<Hdf5Library> {
    return (current ??= Hdf5Library.create());
  }

  /** The one in use, if any is. */
  static loaded(): Promise<Hdf5Library | undefined> {
    return current ?? Promise.resolve(undefined);
  }

  private static async create(): Promise<Hdf5Library> {
    return new Hdf5Library(await newHdf5Module());
  }

  /** Puts `work` under the time limit. That costs a thread, so many small calls should share one. */
  timed<T>(work: () => T): T {
    if (this.isTimed) return work();
    const { script, context } = this.interruptible;
    [context.work, this.isTimed] = [work, true];
    try {
      return script.runInContext(context, { timeout: 1000 * LIMITS.hdf5Seconds, displayErrors: false }) as T;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      throw this.crash('reading the HDF5 data did not end. They are damaged, or the disk has stalled.');
    } finally {
      [context.work, this.isTimed] = [undefined, false];
      if (this.module.HEAPU8.length > MAX_KEPT_BYTES) current = undefined;
    }
  }

  /** Many of the library's calls return something even when they fail, so its complaints are what counts. */
  call<T>(work: (module: Hdf5Module) => T): T {
    if (this.hasCrashed) throw new FormatError('the HDF5 library failed on a damaged file. Try again.');
    [this.complaint, this.wantedOtherFile, this.lastRead] = ['', false, undefined];
    return this.timed(() => {
      try {
        const result = work(this.module);
        if (this.complaint === '') return result;
      } catch (error) {
        if (error instanceof FormatError) throw error;
        // Its C++ layer throws this where an object does not open. Anything else may have corrupted its memory.
        if (!(error instanceof Error && error.message.includes('name not defined')))
          throw this.crash('the HDF5 data are damaged.');
      }
      throw new Hdf5Refusal(this.complaint, this.wantedOtherFile);
    });
  }

  private crash(message: string): FormatError {
    [this.hasCrashed, current] = [true, undefined];
    return new FormatError(message);
  }

  openFile(path: string): bigint {
    this.allowedPath = path;
    try {
      return this.call((module) => module.open(path, module.H5F_ACC_RDONLY, false, -1, -1));
    } finally {
      this.allowedPath = undefined;
    }
  }

  closeFile(id: bigint): void {
    try {
      this.call((module) => module.close_file(id));
    } catch {
      // Nothing is lost, as the file was only read.
    }
  }

  /** A copy of the `length` bytes that `fill` writes to the library's memory. */
  receive(length: number, fill: (module: Hdf5Module, address: bigint) => void): ArrayBuffer {
    return this.call((module) => {
      const address = module._malloc(Math.max(1, length));
      if (address === 0) throw new FormatError('there is not enough memory to read it.');
      // What a data set without a fill value has never had written is left as it was found.
      module.HEAPU8.fill(0, address, address + length);
      fill(module, BigInt(address));
      const bytes = module.HEAPU8.slice(address, address + length);
      module._free(address);
      return bytes.buffer;
    });
  }
}
