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
import { headlineOf } from '../../runs/headline';
import type { RunRecord, Sample } from '../../runs/records';
import type { RunSummary } from '../state/runSummary';

// The sidebar's words, as pure functions of the records.

const MAX_LISTED_CHANGES = 12;
const SAMPLE_DIGITS = 3;
/** What fits in a sidebar of the usual width: of a sample's values, and of its whole row. */
const [SAMPLE_CHARACTERS, ROW_CHARACTERS] = [24, 28];

export function formatAge(created: string, now: number): string {
  const minutes = Math.floor((now - Date.parse(created)) / 60_000);
  if (minutes < 1) return 'just now';
  if (minutes < 60) return `${minutes} min ago`;
  return minutes < 24 * 60
    ? `${Math.floor(minutes / 60)} h ago`
    : `${plural(Math.floor(minutes / (24 * 60)), 'day')} ago`;
}

function describeState(record: RunRecord): string {
  const [{ status, samples }, { measure, estimated = NaN, measured }] = [record, headlineOf(record)];
  // A per cent would redraw the tree all the time, and so close its tooltips. The status bar and the dashboard have it.
  if (status === 'running') return `training, ${plural(samples.length, 'sample')}`;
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

/** Ever shorter ways to write a sample: with names, without them, and with fewer values. */
function wordingsOf({ parameters }: Sample): string[] {
  const entries = Object.entries(parameters).map(([name, value]) => [
    name,
    formatValue(value, SAMPLE_DIGITS),
  ]);
  const values = entries.map(([, value]) => value);
  return [
    entries.map(([name, value]) => (name === START ? value : `${name}=${value}`)).join(' '),
    ...values.map((_, left) => `${values.slice(0, values.length - left).join(', ')}${left > 0 ? ', …' : ''}`),
  ];
}

/** All the rows of a run are worded alike, as fully as fits in a sidebar of the usual width. The tooltip has it all. */
export function sampleLabel(samples: Sample[], index: number): string {
  const all = samples.map(wordingsOf);
  const fitting = all[index].findIndex((_, k) => all.every((own) => own[k].length <= SAMPLE_CHARACTERS));
  return `${index + 1}. ${all[index].at(fitting) || formatPoint(samples[index].parameters)}`;
}

export function sampleTooltip({ parameters, indicator }: Sample): string {
  const origin =
    indicator === undefined
      ? 'Placed before training began.'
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
