import compile from 'watr/compile';

/** The part of the WebAssembly global that we use. TypeScript declares it only together with the DOM. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

export interface Kernel {
  memory: ArrayBuffer;
  run(...args: number[]): void;
}

/** One function in WebAssembly's text format, with a memory of its own. It is compiled when first asked for. */
export function lazyKernel(bytes: number, body: string): () => Kernel {
  let kernel: Kernel | undefined;
  return () => {
    if (kernel) return kernel;
    const source = `(module (memory (export "memory") ${Math.ceil(bytes / 65536)}) (func (export "run") ${body}))`;
    const { memory, run } = new WebAssembly.Instance(new WebAssembly.Module(compile(source) as Uint8Array))
      .exports as {
      memory: { buffer: ArrayBuffer };
      run: Kernel['run'];
    };
    return (kernel = { memory: memory.buffer, run });
  };
}

/** The instruction for `name += by`, on a 32-bit local. */
export function advance(name: string, by: string | number): string {
  const step = typeof by === 'number' ? `(i32.const ${by})` : `(local.get $${by})`;
  return `(local.set $${name} (i32.add (local.get $${name}) ${step}))`;
}
