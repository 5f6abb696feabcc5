// Shares a list of inputs among threads. Each takes the next from a common count, so none waits for the calling thread to
// hand it one, and the calling thread does not wait for one that is still starting.
import { setImmediate } from 'node:timers/promises';

export interface Shared<Input> {
  inputs: Input[];
  /** How many have been taken, in memory that all threads see. */
  taken: Int32Array;
}

export const hasUntaken = ({ inputs, taken }: Shared<unknown>): boolean =>
  Atomics.load(taken, 0) < inputs.length;

/** The inputs that this thread takes, with their indices. Once it fails or is stopped, nobody takes another. */
export function* claimed<Input>({ inputs, taken }: Shared<Input>): Generator<[index: number, input: Input]> {
  try {
    for (let k; (k = Atomics.add(taken, 0, 1)) < inputs.length;) yield [k, inputs[k]];
  } finally {
    Atomics.store(taken, 0, inputs.length);
  }
}

/** The output for each input. This thread takes the first. `help` sets another to work, whose outputs it is to `keep`. */
export function shareOut<Input, Output>(
  inputs: Input[],
  here: (input: Input) => Output | Promise<Output>,
  helpers: number,
  help: (shared: Shared<Input>, keep: (index: number, output: Output) => void) => Promise<void>,
): Promise<Output[]> {
  const [shared, outputs] = [{ inputs, taken: new Int32Array(new SharedArrayBuffer(4)) }, Array<Output>()];
  return new Promise((resolve, reject) => {
    let left = inputs.length;
    const keep = (index: number, output: Output): void => {
      outputs[index] = output;
      if (--left === 0) resolve(outputs);
    };
    const workHere = async (): Promise<void> => {
      for (const [index, input] of claimed(shared)) {
        // A turn of the event loop sends the requests for help, and takes in what the helpers have made.
        await setImmediate();
        keep(index, await here(input));
      }
    };
    const fail = (error: Error): void => {
      Atomics.store(shared.taken, 0, inputs.length);
      reject(error);
    };
    if (left === 0) resolve(outputs);
    workHere().catch(fail);
    for (let k = 0; k < Math.min(helpers, inputs.length - 1); k++) help(shared, keep).catch(fail);
  });
}
