import { configDifferences } from '../../config/configDifferences';
import {
  formatDuration,
  formatNumber,
  formatPercent,
  formatPoint,
  formatValue,
  plural,
} from '../../config/wording';
import { MEASURE_MEANINGS } from '../../messages/measures';
import { START } from '../../parameters/ranges';
import { inputDifferences } from '../../runs/changedData';
import type { Sample } from '../../runs/records';
import type { Verdict } from '../../runs/verdict';
import { gradeWord, verdictSentence } from '../../runs/verdictWords';
import type { RunSummary } from '../state/runSummary';

// The sidebar's words, as pure functions of the records.

const MAX_LISTED_CHANGES = 12;
const SAMPLE_DIGITS = 3;
/** What fits in a sidebar of the usual width. */
const ROW_CHARACTERS = 28;

export function formatAge(created: string, now: number): string {
  const minutes = Math.floor((now - Date.parse(created)) / 60_000);
  if (minutes < 1) return 'just now';
  if (minutes < 60) return `${minutes} min ago`;
  return minutes < 24 * 60
    ? `${Math.floor(minutes / 60)} h ago`
    : `${plural(Math.floor(minutes / (24 * 60)), 'day')} ago`;
}

/** The figure that is graded, and beside an estimate what was measured. */
function describeFigures({ error, basis, measured, measure }: Verdict): string {
  const other = basis === 'estimated' && measured ? `, ${formatPercent(measured.error)} measured` : '';
  return `${formatPercent(error)} ${basis}${other}, ${measure}`;
}

export function runDescription({ record, verdict }: RunSummary, now: number): string {
  if (!record) return 'damaged';
  // A per cent would redraw the tree all the time, and so close its tooltips. The status bar and the dashboard have it.
  if (record.status === 'running') return `training, ${plural(record.samples.length, 'sample')}`;
  const state = verdict ? `${gradeWord(verdict)}: ${describeFigures(verdict)}` : record.status;
  return `${state} · ${formatAge(record.created, now)}`;
}

function describeChanges(run: RunSummary, before: RunSummary | undefined): string[] {
  if (!before) return ['This is the first run of its config.'];
  try {
    const both = [before, run].map(({ folder }) => ({
      record: folder.readRecord(),
      config: folder.readConfig(),
    }));
    const changes = [
      ...inputDifferences(both).map(({ key }) => `  ${key}`),
      ...configDifferences(both.map(({ config }) => config)).map(
        ({ key, values }) => `  ${key}: ${values.join(' → ')}`,
      ),
    ];
    if (changes.length === 0) return [`Same config and data as ${before.name}.`];
    const more =
      changes.length > MAX_LISTED_CHANGES ? [`  and ${changes.length - MAX_LISTED_CHANGES} more`] : [];
    return [`Changed since ${before.name}:`, ...changes.slice(0, MAX_LISTED_CHANGES), ...more];
  } catch {
    return [`Its config cannot be compared with that of ${before.name}: one of them is damaged.`];
  }
}

/** Plain text. `before` is the run before it in time. */
export function runTooltip(run: RunSummary, before: RunSummary | undefined): string {
  const { record, verdict } = run;
  if (!record) return run.damage ?? '';
  const cause = verdict?.grade === 'poor' && record.diagnosis?.cause;
  return [
    `${run.name}: ${record.status}, ${plural(record.samples.length, 'sample')}, ${formatDuration(record.seconds)}`,
    ...(verdict ? [verdictSentence(verdict), MEASURE_MEANINGS[verdict.measure]] : []),
    ...(record.message ? [record.message] : []),
    ...(cause ? [`The main cause is the ${cause}.`] : []),
    `Started ${new Date(record.created).toLocaleString()}`,
    ...(record.grownFrom === undefined ? [] : [`It adds solves to the samples of ${record.grownFrom}.`]),
    ...describeChanges(run, before),
  ].join('\n');
}

/** A narrow sidebar cuts it off, and the tooltip has it all. */
export function sampleLabel(samples: Sample[], index: number): string {
  const values = Object.entries(samples[index].parameters).map(([name, value]) =>
    name === START ? value : `${name}=${formatValue(value, SAMPLE_DIGITS)}`,
  );
  return `${index + 1}. ${values.join(' ') || formatPoint({})}`;
}

export function sampleTooltip({ parameters, indicator, isAdded }: Sample): string {
  const origin =
    indicator === undefined
      ? isAdded
        ? 'Added from a solve.'
        : 'Placed before training began.'
      : Number.isFinite(indicator)
        ? `Picked greedily. The indicator there was ${formatNumber(indicator)}.`
        : 'Picked greedily, where the model had diverged.';
  return `${formatPoint(parameters)}\n${origin}`;
}

/** The indicator at a greedy pick, where the label leaves room for it. */
export function sampleDescription({ indicator }: Sample, label: string): string {
  if (indicator === undefined) return '';
  const text = Number.isFinite(indicator) ? formatNumber(indicator, 2) : 'diverged';
  return `${label} ${text}`.length <= ROW_CHARACTERS ? text : '';
}
