// Living within `ulimit -v`, which clusters set. It counts address space that is only reserved, and Node reserves freely:
// 10 GB around each WebAssembly memory, up to 4 GB for that to grow into, and 64 MB for each of malloc's arenas.
// The page's bundle reaches this file, so it imports none of Node's modules.
import { lazy } from './memoised';

/** Has WebAssembly check its bounds, in place of those 10 GB. That is slower, and Node takes it only as it starts. */
const NO_GUARD_PAGES = '--disable-wasm-trap-handler';
/** In a process that `launchWithinLimit` started: the user's own MALLOC_ARENA_MAX, or nothing. */
const USER_ARENAS = 'WGLASDI_USER_ARENA_MAX';

export const PAGE_BYTES = 65536;
export const MAX_PAGES = 65536;
/** HDF5 and TensorFlow.js reserve all that they may ever use, so one memory gets only this share of the limit. */
const MEMORY_SHARE = 1 / 16;
/** A thread needs this much, besides two such memories. With guard pages it needs those of eight memories. */
const [THREAD_BYTES, GUARDED_THREAD_BYTES] = [0.75e9, 90e9];
/** Past this, a larger limit buys threads and not larger memories, until there are enough threads. */
const [ROOMY_MEMORY_BYTES, ROOMY_SHARE] = [2 ** 28, 1 / 64];

/** In bytes. Only Linux enforces one. */
export const addressLimit = lazy((): number => {
  try {
    return Number(
      /^Max address space +(\d+)/m.exec(
        process.getBuiltinModule('node:fs').readFileSync('/proc/self/limits', 'latin1'),
      )?.[1] ?? Infinity,
    );
  } catch {
    return Infinity;
  }
});

export const isLimited = (): boolean => addressLimit() < Infinity;

function hasGuardPages(): boolean {
  return ![...process.execArgv, process.env.NODE_OPTIONS]
    .join()
    .replaceAll('_', '-')
    .includes(NO_GUARD_PAGES);
}

/** The most that one WebAssembly memory may hold. */
export function memoryBytes(limit: number = addressLimit()): number {
  const share = Math.max(Math.min(MEMORY_SHARE * limit, ROOMY_MEMORY_BYTES), ROOMY_SHARE * limit);
  return Math.min(share, MAX_PAGES * PAGE_BYTES);
}

/** Besides the main one. A thread that finds no room ends the whole process, so this errs on the low side. */
export function threadsThatFit(limit: number = addressLimit(), isGuarded: boolean = hasGuardPages()): number {
  const each = isGuarded ? GUARDED_THREAD_BYTES : THREAD_BYTES + 2 * memoryBytes(limit);
  return Math.max(0, Math.floor(limit / each) - 1);
}

/** What a new Node process needs in order to fit the limit, if there is one. It must call `settleWithinLimit`. */
export function launchWithinLimit(): { execArgv: string[]; env: NodeJS.ProcessEnv } | undefined {
  if (!isLimited()) return undefined;
  const arenas = Math.min(threadsThatFit(addressLimit(), false) + 1, 16);
  return {
    execArgv: [NO_GUARD_PAGES],
    env: { MALLOC_ARENA_MAX: String(arenas), [USER_ARENAS]: process.env.MALLOC_ARENA_MAX ?? '' },
  };
}

export function wasLaunchedWithinLimit(): boolean {
  return USER_ARENAS in process.env;
}

/** For an entry point, before it makes any memory. A solver then inherits the environment as the user had it. */
export function settleWithinLimit(): void {
  const { env } = process;
  if (env[USER_ARENAS]) env.MALLOC_ARENA_MAX = env[USER_ARENAS];
  else if (wasLaunchedWithinLimit()) delete env.MALLOC_ARENA_MAX;
  Reflect.deleteProperty(env, USER_ARENAS);
  if (isLimited() && !hasGuardPages())
    process
      .getBuiltinModule('node:v8')
      .setFlagsFromString(`--wasm-max-mem-pages=${Math.floor(memoryBytes() / PAGE_BYTES)}`);
}

/** An error in words that name the limit, if that is its likely cause. */
export function blamingLimit(error: unknown): unknown {
  const isLack = /WebAssembly.*(memory|allocate)|allocation failed/i.test(String(error));
  if (!isLack || !isLimited()) return error;
  const remedy = hasGuardPages() ? `Start Node with ${NO_GUARD_PAGES}, or raise` : 'Raise';
  return new Error(
    `"ulimit -v" allows ${(addressLimit() / 2 ** 30).toFixed(1)} GB of address space, which is too little for this. ${remedy} the limit.`,
    { cause: error },
  );
}
