import compile from 'watr/compile';
import { blamingLimit, isLimited, MAX_PAGES, PAGE_BYTES } from './addressSpace';
import { lazy } from './memoised';

interface Memory {
  buffer: ArrayBuffer;
  grow(pages: number): void;
}

/** The part of the WebAssembly global that we use. TypeScript declares it only together with the DOM. */
declare const WebAssembly: {
  Memory: new (pages: { initial: number; maximum: number }) => Memory;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
};

export interface Kernel {
  memory: ArrayBuffer;
  run: (...args: number[]) => void;
  /** The memory, with at least this many bytes. Views of it from before must not be used again. */
  grownTo(bytes: number): ArrayBuffer;
}

const pagesFor = (bytes: number): number => Math.ceil(bytes / PAGE_BYTES);

/** A memory reserves address space for its `maximum` of pages. */
export function newMemory(initial: number, maximum: number): Memory {
  try {
    return new WebAssembly.Memory({ initial, maximum });
  } catch (error) {
    throw blamingLimit(error);
  }
}

/** Where address space is limited, a kernel reserves little, and moves to a new memory when it outgrows that. */
function kernelOf(module: object, bytes: number): Kernel {
  const instanceWith = (pages: number): { memory: Memory; run: Kernel['run']; room: number } => {
    const room = isLimited() ? Math.min(2 * pages, MAX_PAGES) : MAX_PAGES;
    const memory = newMemory(pages, room);
    const { run } = new WebAssembly.Instance(module, { host: { memory } }).exports as Pick<Kernel, 'run'>;
    return { memory, run, room };
  };
  let current = instanceWith(pagesFor(bytes));
  const kernel: Kernel = {
    memory: current.memory.buffer,
    run: isLimited() ? (...args): void => current.run(...args) : current.run,
    grownTo(wanted) {
      const missing = wanted - kernel.memory.byteLength;
      if (missing <= 0) return kernel.memory;
      if (pagesFor(wanted) <= current.room) current.memory.grow(pagesFor(missing));
      else {
        current = instanceWith(pagesFor(wanted));
        new Uint8Array(current.memory.buffer).set(new Uint8Array(kernel.memory));
      }
      return (kernel.memory = current.memory.buffer);
    },
  };
  return kernel;
}

/** One function in WebAssembly's text format, with a memory of its own. It is compiled when first asked for. */
export function lazyKernel(bytes: number, body: string): () => Kernel {
  const source = `(module (import "host" "memory" (memory ${pagesFor(bytes)})) (func (export "run") ${body}))`;
  return lazy(() => kernelOf(new WebAssembly.Module(compile(source) as Uint8Array), bytes));
}

/** The instruction for `name += by`, on a 32-bit local. */
export function advance(name: string, by: string | number): string {
  const step = typeof by === 'number' ? `(i32.const ${by})` : `(local.get $${by})`;
  return `(local.set $${name} (i32.add (local.get $${name}) ${step}))`;
}

/** The instruction that reads a local. */
export const get = (name: string): string => `(local.get $${name})`;
