// Windows refuses to replace or delete a file for the moment that a reader or a virus scanner has it open.

/** With pauses that grow by 10 ms, these wait three seconds in all. */
const ATTEMPTS = 25;

function isBusy(error: unknown): boolean {
  return ['EPERM', 'EBUSY', 'EACCES'].includes((error as NodeJS.ErrnoException).code ?? '');
}

/** Tries again for about three seconds. */
export function patiently(change: () => void): void {
  for (let attempt = 1; ; attempt++) {
    try {
      return change();
    } catch (error) {
      if (attempt === ATTEMPTS || !isBusy(error)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10 * attempt);
    }
  }
}

/** For a write that will soon be made again: a file that another program holds on to is then no reason to fail. */
export function unlessBusy(write: () => void): void {
  try {
    write();
  } catch (error) {
    if (!isBusy(error)) throw error;
  }
}
