import { formatNumber, formatPercent, formatPoint, formatValue } from '../../config/wording';
import { MEASURE_MEANINGS } from '../../messages/measures';
import { mean, minimumBy, spreadIndices } from '../../numerics/vector';
import type { Point } from '../../parameters/ranges';
import { isLogarithmic, type ErrorKind } from '../../runs/errorProfile';
import { describeVerdict, isEstimateRefuted, whereMeasured } from '../../runs/verdictWords';
import type { Spot } from './configOutline';
import { CHART_SIZE, profileChart } from './profileChart';
import type { RunErrors } from './runErrors';

// The words of hovers and inlay hints, as pure functions.

const TABLE_COLUMNS = 5;
const NEAREST_SAMPLES = 3;
const MAX_LISTED_PARAMETERS = 6;
const LISTED_KEYS = 2;
const MOST_POINT_CHARACTERS = 24;
const LINE_BREAK = '  \n';
/** A hover pads no table cell. */
export const PADDING = '&emsp;';
export const EXPLORE_COMMAND = 'wglasdi.explore';

/** The run that the figures come from, and how the text being edited relates to it. */
export interface Provenance {
  runName: string;
  runPath: string;
  /** Undefined when the text is not a valid config. */
  changedKeys?: string[];
  /** The table and the cases that have changed on disk. */
  changedData?: string[];
  isProvisional?: boolean;
  theme: 'dark' | 'light';
}

export interface Annotation {
  /** Plain text for an inlay hint. */
  hint: string;
  markdown: string;
  /** The point that a click there selects. */
  point?: Point;
}

/** A user's text, with every character that Markdown could act on escaped. */
export function escapeMarkdown(text: string): string {
  return text.replace(/[!-/:-@[-`{-~]/g, '\\$&').replace(/\s+/g, ' ');
}

/** The name of the measure, with a tooltip that says what it means. */
function measureName({ measure }: RunErrors): string {
  return `[${measure} error](command:${EXPLORE_COMMAND} "${MEASURE_MEANINGS[measure]}")`;
}

/** Short enough to fit beside the dashboard: a tilde marks an estimate, and the tooltip says the rest. */
function hintFigure(
  error: number,
  kind: ErrorKind,
  { changedKeys, changedData, isProvisional }: Provenance,
): string {
  const remark =
    changedKeys?.length !== 0 || changedData?.length ? ' (old)' : isProvisional ? ' (provisional)' : '';
  return `${kind === 'estimated' ? '~' : ''}${formatPercent(error)}${remark}`;
}

export function exploreLink(text: string, point: Point, { runPath }: Provenance): string {
  // encodeURIComponent leaves parentheses, which would end the link.
  const query = encodeURIComponent(JSON.stringify([{ runPath, point }]))
    .replaceAll('(', '%28')
    .replaceAll(')', '%29');
  return `[${escapeMarkdown(text)}](command:${EXPLORE_COMMAND}?${query})`;
}

/** Which run some figures come from, and whether it still matches the text. */
export function describeRun({ runName, changedKeys, changedData = [], isProvisional }: Provenance): string {
  const some = (names: string[] = []): string =>
    names.length === 0
      ? ''
      : ` (${escapeMarkdown(names.slice(0, LISTED_KEYS).join(', '))}${names.length > LISTED_KEYS ? ' and more' : ''})`;
  const changes = [
    changedData.length > 0 && `**data changed since**${some(changedData)}`,
    changedKeys?.length !== 0 && `**config changed since**${some(changedKeys)}`,
  ];
  const change = changes.filter(Boolean).join(', ') || 'config unchanged';
  return `${escapeMarkdown(runName)}${isProvisional ? ' with a **provisional model**' : ''}, ${change}`;
}

function source(kind: ErrorKind, point: Point, provenance: Provenance): string {
  return `${kind === 'measured' ? 'Measured' : 'Estimated'} in ${describeRun(provenance)}. ${exploreLink('Open in the explorer', point, provenance)}`;
}

/** A long point would wrap, and push the hover's last line out of its height. The link to the explorer leads there anyway. */
function placeIfShort(point: Point): string {
  return formatPoint(point).length <= MOST_POINT_CHARACTERS
    ? ` at ${escapeMarkdown(formatPoint(point))}`
    : '';
}

function annotateParameter(name: string, errors: RunErrors, provenance: Provenance): Annotation | undefined {
  const profile = errors.profile(name);
  if (!profile) return undefined;
  const { kind, values, categories, worst, peak } = profile;
  const sampleValues = errors.samples.map(({ parameters }) => Number(parameters[name]));
  const isLog = isLogarithmic(errors.config.parameters[name], sampleValues);
  const columns = spreadIndices(0, values.length - 1, categories ? values.length : TABLE_COLUMNS);
  const line = (label: string, cell: (k: number) => string): string =>
    `| ${label} | ${columns.map(cell).join(' | ')} |`;
  // A curve would suggest that something lies between two categories.
  const chart =
    !categories &&
    Buffer.from(profileChart(profile, sampleValues, isLog, provenance.theme)).toString('base64');
  const [safeName, overallMean] = [escapeMarkdown(name), formatPercent(mean(profile.mean))];
  return {
    point: peak.parameters,
    hint: `worst ${hintFigure(peak.error, kind, provenance)}`,
    markdown: [
      `**ROM error along ${safeName}**: worst ${measureName(errors)} **${formatPercent(peak.error)}**${placeIfShort(peak.parameters)}; mean ${overallMean}${LINE_BREAK}${source(kind, peak.parameters, provenance)}`,
      // With its size given, the hover has room for the chart before that has loaded.
      chart &&
        `![Worst and mean error](data:image/svg+xml;base64,${chart}|width=${CHART_SIZE.width},height=${CHART_SIZE.height})`,
      [
        line(safeName, (k) => (categories ? escapeMarkdown(categories[k]) : formatNumber(values[k], 4))),
        line(':--', () => '--:'),
        line('worst', (k) => PADDING + formatPercent(worst[k])),
        line('mean', (k) => formatPercent(profile.mean[k])),
      ].join('\n'),
    ]
      .filter(Boolean)
      .join('\n\n'),
  };
}

function annotateProbe(point: Point, errors: RunErrors, provenance: Provenance): Annotation | undefined {
  if (!errors.fits(point)) return undefined;
  const { measured, estimate, isBorrowed, isOutsideRange } = errors.at(point);
  const where = escapeMarkdown(formatPoint(point));
  const error = measured ?? estimate?.error;
  if (error === undefined) {
    const markdown = `${where} is outside the range on which ${escapeMarkdown(provenance.runName)} was trained, so its error there is unknown.`;
    return { hint: 'out of range', markdown };
  }
  const [kind, range] = measured === undefined ? (['estimated', estimate] as const) : (['measured'] as const);
  const span = range ? ` (${formatPercent(range.low)} to ${formatPercent(range.high)})` : '';
  const isApproximate = kind === 'estimated' && isBorrowed;
  const caveat = isApproximate
    ? " This is the nearest candidate's figure."
    : isOutsideRange
      ? ' This point is outside the trained range.'
      : '';
  const doubted =
    kind === 'estimated' && errors.verdict && isEstimateRefuted(errors.verdict) && errors.verdict;
  const doubt = doubted
    ? ` **It may be far too low**, as ${formatPercent(doubted.error)} was measured elsewhere.`
    : '';
  const nearest = errors
    .samplesByDistance(point)
    .slice(0, NEAREST_SAMPLES)
    .map((i) => `- Sample ${i + 1}: ${escapeMarkdown(formatPoint(errors.samples[i].parameters))}`);
  return {
    point,
    hint: `${hintFigure(error, kind, provenance)}${doubted ? ' (doubtful)' : ''}`,
    markdown: [
      `**ROM error at ${where}**: ${measureName(errors)} **${formatPercent(error)}**${span}.${caveat}${doubt}${LINE_BREAK}${source(kind, point, provenance)}`,
      `Nearest samples:\n${nearest.join('\n')}`,
    ].join('\n\n'),
  };
}

/** A config of data need not list its parameters, so its table of cases stands for them all, a row each. */
function annotateCases(errors: RunErrors, provenance: Provenance): Annotation | undefined {
  const names = Object.keys(errors.config.parameters).slice(0, MAX_LISTED_PARAMETERS);
  const rows = names.flatMap((name) => {
    const profile = errors.profile(name);
    if (!profile) return [];
    const { values, categories, worst } = profile;
    const best = minimumBy([...worst.keys()], (k) => worst[k]);
    const [where, bestWhere] = [profile.peak.parameters[name], categories?.[best] ?? values[best]].map(
      (value) => escapeMarkdown(formatValue(value, 4)),
    );
    return `| ${escapeMarkdown(name)} | ${PADDING}${where} | ${PADDING}${bestWhere} | ${PADDING}${formatPercent(worst[best])} |`;
  });
  const first = errors.profile(names.at(0) ?? '');
  if (!first) return undefined;
  const { kind, peak } = first;
  return {
    point: peak.parameters,
    hint: `worst ${hintFigure(peak.error, kind, provenance)}`,
    markdown: [
      `**ROM error**: worst ${measureName(errors)} **${formatPercent(peak.error)}**; mean ${formatPercent(mean(first.mean))}${LINE_BREAK}${source(kind, peak.parameters, provenance)}`,
      [
        `| Parameter | ${PADDING}worst at | ${PADDING}best at | ${PADDING}error at best |`,
        '| :-- | --: | --: | --: |',
        ...rows,
      ].join('\n'),
    ].join('\n\n'),
  };
}

/** The run's verdict comes first. Estimates can be far too low, so a larger measurement takes the hint too. */
function withVerdict(
  { point, hint, markdown }: Annotation,
  { verdict, isMeasuredOnGrid }: RunErrors,
  provenance: Provenance,
): Annotation {
  if (!verdict) return { point, hint, markdown };
  const [{ word }, { basis, error, measured }] = [describeVerdict(verdict), verdict];
  const isTooLow = isEstimateRefuted(verdict) && !isMeasuredOnGrid;
  return {
    point: (basis === 'measured' && measured?.at) || point,
    hint: `worst ${hintFigure(error, basis, provenance)}`,
    // A hover has little height, and the estimate follows, so the verdict's reason is cut to what was measured.
    markdown: measured
      ? `**${escapeMarkdown(word)}**: **${formatPercent(measured.error)}** at worst ${whereMeasured(measured)}.${isTooLow ? ' **The estimates below are too low.**' : ''}${LINE_BREAK}${markdown}`
      : `**${escapeMarkdown(word)}**. ${markdown}`,
  };
}

export function annotate(spot: Spot, errors: RunErrors, provenance: Provenance): Annotation | undefined {
  if (spot.kind === 'probe') return annotateProbe(spot.point, errors, provenance);
  const profiled =
    spot.kind === 'cases'
      ? annotateCases(errors, provenance)
      : annotateParameter(spot.name, errors, provenance);
  return profiled && withVerdict(profiled, errors, provenance);
}
