import { setFlagsFromString } from 'node:v8';

/**
 * A study trains in seconds, and V8's optimising compiler took two fifths of that, anew on each thread. Inlining only
 * small functions halves its work, and leaves the loops as fast. It changes no result. It holds for the whole process,
 * so only entry points that own theirs call this.
 */
export function limitCompiler(): void {
  setFlagsFromString('--max-inlined-bytecode-size=60');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=100');
  setFlagsFromString('--max-inlined-bytecode-size-absolute=300');
  setFlagsFromString('--no-turbo-loop-peeling');
  // Later versions than Node 20 lack this flag. That one optimises much code that is soon done with, unless it waits thrice as long.
  if (process.versions.v8.startsWith('11.3.')) setFlagsFromString('--interrupt-budget=200000');
}
