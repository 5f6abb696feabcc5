// The words of the hover over an output.
import type { Extreme, OutputSpan } from '../../analysis/outputs/span';
import { formatNumber, formatPoint, withRange } from '../../config/wording';
import { describeRun, escapeMarkdown, exploreLink, PADDING, type Provenance } from './errorText';

const SUMMARIES = {
  max: 'greatest over time',
  min: 'least over time',
  final: 'final',
  highest: 'greatest along the line',
  lowest: 'least along the line',
};

function withError({ value, error }: Extreme): string {
  if (!Number.isFinite(value)) return `**${value < 0 ? '-' : ''}∞**`;
  return `**${withRange(value, value - error, value + error)[0]}** ± ${formatNumber(error, 2)}`;
}

export function describeSpans(
  name: string,
  spans: OutputSpan[],
  provenance: Provenance,
  isDriven: boolean = false,
): string {
  const title = `**${escapeMarkdown(name)} across the parameters**`;
  const at = ({ point }: Extreme): string => exploreLink(formatPoint(point), point, provenance);
  const [{ summary, notes, least, greatest }] = spans;
  const body = summary
    ? [
        `| ${title} | ${PADDING}from | ${PADDING}to |`,
        '| :-- | --: | --: |',
        ...spans.map(
          (span) =>
            `| ${SUMMARIES[span.summary ?? summary]} | ${PADDING}${withError(span.least)} | ${PADDING}${withError(span.greatest)} |`,
        ),
      ].join('\n')
    : [
        title,
        `from ${withError(least)} at ${at(least)}`,
        `to ${withError(greatest)} at ${at(greatest)}`,
      ].join('  \n');
  const said = notes.map((note) => `${escapeMarkdown(note.replace(`output "${name}": `, ''))}\n\n`);
  return `${body}\n\n${said.join('')}From a quick scan of the ROM${isDriven ? ", under the first case's history," : ''} in ${describeRun(provenance)}. ± is its estimated error.`;
}
