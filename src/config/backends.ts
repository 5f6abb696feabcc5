/** What can compute the gradients: the best on offer, WebAssembly, or TensorFlow's native library on the CPU or a GPU. */
export const BACKEND_CHOICES = ['auto', 'wasm', 'cpu', 'gpu'] as const;

export type BackendChoice = (typeof BACKEND_CHOICES)[number];
export type Backend = Exclude<BackendChoice, 'auto'>;
