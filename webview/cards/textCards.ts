// The cards that hold words and tables, and no chart.
import { adviceOn, formatPercent, formatValue, stageShares } from '../../src/protocol/shared';
import { button } from '../controls';
import { element, table, tableRow, unbroken } from '../dom';
import { send } from '../host';
import type { Store } from '../store';
import { capitalised } from '../viewer/scene';
import type { Section } from './card';
import { saveTable } from './cardTools';

const STAGES: Record<string, string | undefined> = {
  basis: 'What the modes leave out of the data',
  autoencoder: 'What encoding and decoding lose',
  dynamics: 'What the latent ODE misses at the samples',
  interpolation: 'What is lost between the samples',
  histories: 'What is lost under a history that the model has not seen',
  unforeseen: 'What was measured beyond all that training expected',
};

/** It is hidden while `describe` gives nothing, and built anew only when what `shows` gives has changed, so that it keeps the focus. */
export function textCard(title: string, shows: () => unknown, describe: () => Node[]): Section {
  const [root, heading] = [element('section', 'card text'), element('header', '', element('h3', '', title))];
  let drawn: string | undefined;
  root.setAttribute('aria-label', title);
  return {
    root,
    render(): void {
      const state = JSON.stringify([shows()]);
      if (state === drawn) return;
      drawn = state;
      const parts = describe();
      root.hidden = parts.length === 0;
      root.replaceChildren(heading, ...parts);
    },
  };
}

export function adviceCard(store: Store): Section {
  const advice = (): string[] => {
    const { view } = store;
    if (!view?.verdict) return [];
    // The advice itself says why a model is poor, and a case's findings have their own card.
    const findings = (view.record.findings ?? []).filter(
      (one) => one.code !== 'poorModel' && !one.parameters,
    );
    return [
      ...findings.map(({ code, message }) => (code === 'idleParameters' ? message : capitalised(message))),
      ...adviceOn(view.verdict, view.record),
    ];
  };
  const canReport = (): boolean => !!store.view?.verdict && !!store.view.source;
  const report = (): void => send({ type: 'action', action: 'writeReport' });
  return textCard(
    'Advice',
    () => [advice(), canReport()],
    () => [
      ...advice().map((text) => element('p', '', unbroken(text))),
      ...(canReport() ? [element('div', 'buttons', button('Write report', 'secondary', report))] : []),
    ],
  );
}

export function suggestionsCard(store: Store): Section {
  const suggestions = (): Store['point'][] =>
    (store.view?.record.status === 'finished' && store.view.record.suggestions) || [];
  return textCard('Best to simulate next', suggestions, () => {
    const [points, names] = [suggestions(), Object.keys(store.view?.ranges ?? {})];
    if (points.length === 0 || names.length === 0) return [];
    const rows = points.map((point, k) => [
      ...names.map((name) => formatValue(point[name])),
      button('Show', 'icon', () => store.select(point), `Show suggestion ${k + 1}`),
    ]);
    const save = (): void =>
      saveTable('simulate-next', [names, ...points.map((point) => names.map((name) => point[name]))]);
    return [
      table([[...names, ''], ...rows]),
      element('p', 'note', 'Best first. Add the results to the table of cases, and train again.'),
      element('div', 'buttons', button('Save as table', 'secondary', save)),
    ];
  });
}

export function stagesCard(store: Store): Section {
  const shows = (): { shares: [string, number][]; error?: number } => {
    const { verdict, record } = store.view ?? {};
    return { shares: verdict && record ? stageShares(verdict, record) : [], error: verdict?.error };
  };
  return textCard('Error by stage', shows, () => {
    const { shares, error = NaN } = shows();
    const rows = shares.map(([stage, share]) => {
      const bar = Object.assign(element('progress', ''), { value: share });
      bar.setAttribute('aria-label', stage);
      return Object.assign(tableRow('td', [stage, bar, `${share.toFixed(2)} of it`]), {
        title: STAGES[stage] ?? '',
      });
    });
    const note = `The largest error is ${formatPercent(error)}. These are the stages' shares of its square, as they typically divide it.`;
    return rows.length > 0 ? [element('table', 'bars', ...rows), element('p', 'note', note)] : [];
  });
}

export function readingCard(store: Store): Section {
  const lines = (): string[] => [...(store.fields.layout?.reading ?? []), ...(store.data?.notes ?? [])];
  return textCard('How this case is read', lines, () => lines().map((line) => element('p', '', line)));
}
