// Each case's error when it is left out, and what screening says of it.
import type { CaseMark, RunView } from '../../src/protocol/dashboardMessages';
import { formatPercent, formatPoint, maximum } from '../../src/protocol/shared';
import { button } from '../controls';
import { element, tableRow } from '../dom';
import { pageKind, send } from '../host';
import type { Store } from '../store';
import type { Section } from './card';
import { textCard } from './textCards';

type Finding = NonNullable<RunView['record']['findings']>[number];

/** More rows than this are folded away. */
const SHOWN_ROWS = 6;

function findingBox({ code, message, case: name, parameters: point }: Finding): HTMLElement {
  const text = element('p', '', message);
  if (!['disagrees', 'missesHistory'].includes(code) || name === undefined || !point)
    return element('div', 'finding', text);
  const mark = (label: string, word: CaseMark['word']): HTMLElement =>
    button(
      label,
      'secondary',
      () => send({ type: 'action', action: 'markCase', point, mark: { name, word } }),
      `${label}: ${name}`,
    );
  return element(
    'div',
    'finding',
    text,
    element('div', 'buttons', mark('Skip it', 'skip'), mark('Keep it', 'keep')),
  );
}

/** Before training. A decision needs a config, whose table it goes into. */
export function screeningCard(store: Store): Section {
  const findings = (): Finding[] => store.data?.findings ?? [];
  return textCard('Cases to check', findings, () =>
    findings().map((one) =>
      findingBox(
        store.data?.action === 'train' && pageKind === 'dashboard' ? one : { ...one, case: undefined },
      ),
    ),
  );
}

export function leftOutCard(store: Store): Section {
  const shows = (): { findings: Finding[]; samples: RunView['record']['samples'] } => {
    const { status, findings = [], samples = [] } = store.view?.record ?? {};
    const isKnown = status === 'finished' && samples.some((one) => one.leftOutError !== undefined);
    return { findings: findings.filter(({ parameters }) => parameters), samples: isKnown ? samples : [] };
  };
  return textCard('Each case, left out', shows, () => {
    const { findings, samples } = shows();
    const largest = maximum(samples.map(({ leftOutError = 0 }) => leftOutError));
    const rows = samples
      .toSorted((a, b) => (b.leftOutError ?? -1) - (a.leftOutError ?? -1))
      .map(({ parameters, case: name = formatPoint(parameters), leftOutError: error }) => {
        const bar = Object.assign(element('progress', ''), { value: (error ?? 0) / largest || 0 });
        bar.setAttribute('aria-label', name);
        const show = button('Show', 'icon', () => store.select(parameters), `Show ${name}`);
        const cells = [name, bar, error === undefined ? 'stays in' : formatPercent(error), show];
        return Object.assign(tableRow('td', cells), { title: formatPoint(parameters) });
      });
    const more = rows.splice(SHOWN_ROWS);
    const note =
      'The error at each case of a model that has not seen it, worst first. Cases at the corners of the ranges stay in.';
    return [
      ...findings.map(findingBox),
      ...(rows.length > 0 ? [element('table', 'bars', ...rows)] : []),
      ...(more.length > 0
        ? [
            element(
              'details',
              '',
              element('summary', '', `${more.length} more`),
              element('table', 'bars', ...more),
            ),
          ]
        : []),
      ...(rows.length > 0 ? [element('p', 'note', note)] : []),
    ];
  });
}
