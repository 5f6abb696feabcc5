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
  rivalWhole?: number;
  rival?: number;
}

export interface LargeStudy {
  peakMb: number;
  seconds: number;
}

function speedTable(name: string, rival: string): string {
  const speeds = loadResults<ReadingSpeed[]>(name)?.results ?? [];
  const columns = (
    [
      ['MB', 'megabytes'],
      ['As one array, MB/s', 'whole'],
      [`${rival} as one array`, 'rivalWhole'],
      ['Step by step, MB/s', 'stepwise'],
      [`${rival} step by step`, 'rival'],
    ] as const
  ).filter(([, key]) => speeds.some((one) => one[key]));
  return markdownTable(
    ['Format', ...columns.map(([title]) => title)],
    speeds.map((one) => [one.format, ...columns.map(([, key]) => one[key]?.toFixed(0) ?? '')]),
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
