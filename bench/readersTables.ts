// The results of bench/readers.ts, for the docs.
import { markdownTable } from '../scripts/markdown';
import { formatDuration } from '../src/config/wording';
import { loadResults } from './results';

/** The speeds are in MB for each second of processor time. */
export interface ReadingSpeed {
  format: string;
  megabytes: number;
  /** As one checked array. */
  whole: number;
  stepwise: number;
  rival?: number;
}

export interface LargeStudy {
  peakMb: number;
  seconds: number;
}

function speedTable(name: string, rival: string): string {
  return markdownTable(
    ['Format', 'MB', 'As one array, MB/s', 'Step by step, MB/s', `${rival}, MB/s`],
    (loadResults<ReadingSpeed[]>(name)?.results ?? []).map((one) => [
      one.format,
      ...[one.megabytes, one.whole, one.stepwise, one.rival].map((figure) => figure?.toFixed(0) ?? ''),
    ]),
  );
}

export function readerSections(): Record<string, string> {
  const { peakMb = NaN, seconds = NaN } = loadResults<LargeStudy>('readers-large')?.results ?? {};
  return {
    'readers-formats': speedTable('readers-formats', 'meshio'),
    'readers-exports': speedTable('readers-exports', 'VTK'),
    'readers-large': `Training on 12 cases of a million cells by 100 steps takes ${formatDuration(seconds)}, and ${peakMb.toFixed(0)} MB at the peak.`,
  };
}
