import compile from 'watr/compile';

/** The part of the WebAssembly global that we use. TypeScript declares it only together with the DOM. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

export interface Kernel {
  memory: ArrayBuffer;
  run: (...args: number[]) => void;
  /** The memory, with at least this many bytes. Views of it from before are then empty. */
  grownTo(bytes: number): ArrayBuffer;
}

const PAGE_BYTES = 65536;

/** One function in WebAssembly's text format, with a memory of its own. It is compiled when first asked for. */
export function lazyKernel(bytes: number, body: string): () => Kernel {
  let kernel: Kernel | undefined;
  return () => {
    if (kernel) return kernel;
    const source = `(module (memory (export "memory") ${Math.ceil(bytes / PAGE_BYTES)}) (func (export "run") ${body}))`;
    const { memory, run } = new WebAssembly.Instance(new WebAssembly.Module(compile(source) as Uint8Array))
      .exports as {
      memory: { buffer: ArrayBuffer; grow(pages: number): void };
      run: Kernel['run'];
    };
    const grownTo = (wanted: number): ArrayBuffer => {
      const missing = wanted - memory.buffer.byteLength;
      if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
      return (made.memory = memory.buffer);
    };
    const made: Kernel = { memory: memory.buffer, run, grownTo };
    return (kernel = made);
  };
}

/** The instruction for `name += by`, on a 32-bit local. */
export function advance(name: string, by: string | number): string {
  const step = typeof by === 'number' ? `(i32.const ${by})` : `(local.get $${by})`;
  return `(local.set $${name} (i32.add (local.get $${name}) ${step}))`;
}
