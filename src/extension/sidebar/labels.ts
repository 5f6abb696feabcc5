import { configDifferences } from '../../config/configDifferences';
import {
  formatDuration,
  formatNumber,
  formatPercent,
  formatPoint,
  formatValue,
  plural,
} from '../../config/wording';
import { MEASURE_MEANINGS } from '../../rom/measure';
import { headlineOf } from '../../runs/headline';
import type { Progress, RunRecord, Sample } from '../../runs/records';
import type { RunSummary } from '../state/runSummary';

// The sidebar's words, as pure functions of the records.

const MAX_LISTED_CHANGES = 12;

export function formatAge(created: string, now: number): string {
  const minutes = Math.floor((now - Date.parse(created)) / 60_000);
  if (minutes < 1) return 'just now';
  if (minutes < 60) return `${minutes} min ago`;
  return minutes < 24 * 60
    ? `${Math.floor(minutes / 60)} h ago`
    : `${plural(Math.floor(minutes / (24 * 60)), 'day')} ago`;
}

/** In tenths, to keep the tree still. The status bar has the exact figure. */
export function describeProgress(activity: string, progress: Progress | undefined): string {
  return `${activity}, ${10 * Math.floor(10 * (progress?.fraction ?? 0))} % done`;
}

function describeState(record: RunRecord): string {
  const [{ status, progress }, { measure, estimated = NaN, measured }] = [record, headlineOf(record)];
  if (status === 'running') return describeProgress('training', progress);
  if (status !== 'finished') return status;
  return `${formatPercent(measured ?? estimated)} ${measured === undefined ? 'estimated' : 'measured'}, ${measure}`;
}

export function runDescription({ record }: RunSummary, now: number): string {
  if (!record) return 'damaged';
  return record.status === 'running'
    ? describeState(record)
    : `${describeState(record)} · ${formatAge(record.created, now)}`;
}

function describeChanges(run: RunSummary, before: RunSummary | undefined): string[] {
  if (!before) return ['This is the first run of its config.'];
  try {
    const changes = configDifferences([before.folder.readConfig(), run.folder.readConfig()]).map(
      ({ key, values }) => `  ${key}: ${values.join(' → ')}`,
    );
    if (changes.length === 0) return [`Same config as ${before.name}.`];
    const more =
      changes.length > MAX_LISTED_CHANGES ? [`  and ${changes.length - MAX_LISTED_CHANGES} more`] : [];
    return [`Changed since ${before.name}:`, ...changes.slice(0, MAX_LISTED_CHANGES), ...more];
  } catch {
    return [`Its config cannot be compared with that of ${before.name}: one of them is damaged.`];
  }
}

/** Plain text. `before` is the run before it in time. */
export function runTooltip(run: RunSummary, before: RunSummary | undefined): string {
  const { record } = run;
  if (!record) return run.damage ?? '';
  return [
    `${run.name}: ${record.status}, ${plural(record.samples.length, 'sample')}, ${formatDuration(record.seconds)}`,
    ...(record.status === 'finished'
      ? [`Largest error: ${describeState(record)}`, MEASURE_MEANINGS[headlineOf(record).measure]]
      : []),
    ...(record.message ? [record.message] : []),
    ...(record.diagnosis?.cause ? [`A poor model. The main cause is the ${record.diagnosis.cause}.`] : []),
    `Started ${new Date(record.created).toLocaleString()}`,
    ...describeChanges(run, before),
  ].join('\n');
}

export function sampleLabel({ parameters }: Sample, index: number): string {
  // Without spaces, so that the indicator still fits in a sidebar of the usual width.
  const pairs = Object.entries(parameters).map(([name, value]) => `${name}=${formatValue(value)}`);
  return `${index + 1}. ${pairs.join(' ') || formatPoint(parameters)}`;
}

export function sampleTooltip({ indicator }: Sample): string {
  return indicator === undefined
    ? 'Placed before training began.'
    : `Picked greedily. The indicator there was ${formatNumber(indicator)}.`;
}

export function sampleDescription({ origin, indicator }: Sample): string {
  if (indicator === undefined) return origin;
  return `${origin} · ${Number.isFinite(indicator) ? formatNumber(indicator, 2) : 'had diverged'}`;
}
