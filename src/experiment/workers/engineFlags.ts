import { setFlagsFromString } from 'node:v8';

/** Suits V8 to a study that trains in seconds. It changes no result. It holds for the whole process, so only entry points that own theirs call this. */
export function tuneEngine(): void {
  // The optimising compiler took two fifths of that time, anew on each thread. Inlining only small functions halves its
  // work, and leaves the loops as fast.
  setFlagsFromString('--max-inlined-bytecode-size=60');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=100');
  setFlagsFromString('--max-inlined-bytecode-size-absolute=300');
  setFlagsFromString('--no-turbo-loop-peeling');
  // Later versions than Node 20 lack this flag. That one optimises much code that is soon done with, unless it waits thrice as long.
  if (process.versions.v8.startsWith('11.3.')) setFlagsFromString('--interrupt-budget=200000');
  // Arrays lie outside the heap but count toward its limit, so a small heap was collected whole ten times a second.
  // This is the most that V8 would let it grow by itself.
  setFlagsFromString('--heap-growing-percent=300');
}
