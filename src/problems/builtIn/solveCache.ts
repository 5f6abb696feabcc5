import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import type { Trajectory } from '../../data/trajectory';
import { writeAtomically } from '../../formats/atomicWrite';
import { decodeNpy, encodeNpy } from '../../formats/numpy/npy';
import { removeFile } from '../../formats/remove';
import { userFolders } from '../../formats/userFolders';
import type { Matrix } from '../../numerics/matrix';
import { pointKey, type Point } from '../../parameters/ranges';
import type { Problem } from '../problem';
import type { MarchingProblem } from './timeScheme';

const DEFAULT_MEGABYTES = 1000;
/** A solver that produces its output faster than this is not worth a trip to the disk. */
const WORTHWHILE_BYTES_PER_SECOND = 50e6;
/** Only files named like this are ever deleted, whatever folder the user points the cache at. */
const ENTRY_NAME = /^solve-[0-9a-f]{32}\.npy$/;

export interface CacheSettings {
  folder: string;
  limitBytes: number;
}

/** The user's cache folder, or what WGLASDI_CACHE_DIR and WGLASDI_CACHE_MB say. */
export function cacheSettings(env: NodeJS.ProcessEnv = process.env): CacheSettings {
  const megabytes = Number.parseFloat(env.WGLASDI_CACHE_MB ?? '');
  return {
    folder: env.WGLASDI_CACHE_DIR ?? userFolders().cache,
    limitBytes: 1e6 * (megabytes >= 0 ? megabytes : DEFAULT_MEGABYTES),
  };
}

/** Solutions on disk, within a size limit. A cache that cannot be read or written only costs time, so it never throws. */
export class SolveCache {
  private readonly opened = Date.now();

  /** `identity` must change whenever the solver's output would. */
  constructor(
    private readonly settings: CacheSettings,
    private readonly identity: string,
  ) {}

  read(point: Point): Matrix | undefined {
    try {
      const path = this.pathOf(point);
      const { shape, data } = decodeNpy(readFileSync(path));
      utimesSync(path, new Date(), new Date());
      return { rows: shape[0], columns: shape[1], data };
    } catch {
      return undefined;
    }
  }

  write(point: Point, { rows, columns, data }: Matrix): void {
    try {
      if (this.makeRoom(data.byteLength + 128))
        writeAtomically(this.pathOf(point), encodeNpy({ shape: [rows, columns], data }));
    } catch {
      // The solution is still returned to the caller.
    }
  }

  private pathOf(point: Point): string {
    const digest = createHash('sha256')
      .update(`${this.identity} ${pointKey(point)}`)
      .digest('hex');
    return join(this.settings.folder, `solve-${digest.slice(0, 32)}.npy`);
  }

  /**
   * Deletes the entries unused for longest. Those used since this cache was opened stay, or an
   * evaluation larger than the limit would push out each entry just before the next one needs it.
   */
  private makeRoom(bytes: number): boolean {
    const { folder, limitBytes } = this.settings;
    if (bytes > limitBytes) return false;
    mkdirSync(folder, { recursive: true });
    const entries = readdirSync(folder)
      .filter((name) => ENTRY_NAME.test(name))
      .map((name) => ({ path: join(folder, name), stats: statSync(join(folder, name)) }))
      .sort((a, b) => a.stats.mtimeMs - b.stats.mtimeMs);
    let total = entries.reduce((sum, { stats }) => sum + stats.size, bytes);
    for (const { path, stats } of entries) {
      if (total <= limitBytes || stats.mtimeMs >= this.opened) break;
      removeFile(path);
      total -= stats.size;
    }
    return total <= limitBytes;
  }
}

export function withCache(problem: MarchingProblem, cache: SolveCache): Problem {
  return {
    ...problem,
    solve(point): Trajectory {
      const cached = cache.read(point);
      if (cached) return { ...cached, times: problem.times, layout: problem.layout };
      const started = performance.now();
      const solution = problem.solve(point);
      const seconds = (performance.now() - started) / 1000;
      if (solution.data.byteLength < WORTHWHILE_BYTES_PER_SECOND * seconds) cache.write(point, solution);
      return solution;
    },
  };
}
