// The solves that were made after training, each of which can become a sample.
import type { Point, RunView } from '../../src/protocol/dashboardMessages';
import { canBecomeSample, figuresAt, formatPercent, formatPoint } from '../../src/protocol/shared';
import { button } from '../controls';
import { element, unbroken } from '../dom';
import { send } from '../host';
import type { Store } from '../store';
import type { Section } from './card';
import { textCard } from './textCards';

type Solve = RunView['solves'][number];

/** More rows than this are folded away. */
const SHOWN_ROWS = 6;
const EFFECT = 'train a new run on the same samples and';

export function addSampleButton(point: Point): HTMLElement {
  const add = (): void => send({ type: 'action', action: 'addSamples', point });
  return button('Add as sample', 'icon', add, `Add as sample: ${EFFECT} ${formatPoint(point)}`);
}

function remarkOn({ place, purpose, refutation }: Solve): string {
  if (place !== 'unseen') return place === 'sample' ? ', a sample' : ', outside the ranges';
  return purpose === 'optimum' ? `, ${refutation ? 'a refuted' : 'an'} optimum` : '';
}

export function solvesCard(store: Store): Section {
  const shows = (): unknown => [store.view?.solves, !!store.view?.source];
  return textCard('Solved since training', shows, () => {
    const { view } = store;
    if (!view || view.solves.length === 0) return [];
    const isAddable = (solve: Solve): boolean => !!view.source && canBecomeSample(solve);
    const rows = view.solves.map((solve) => {
      const { parameters, error } = solve;
      // A driven model's estimate depends on the history, which the map does not know.
      const estimate = view.freeRuns ? undefined : figuresAt(view, parameters).estimate;
      const show = button('Show', 'icon', () => store.select(parameters), `Show ${formatPoint(parameters)}`);
      const figures = `: measured ${formatPercent(error)}${estimate ? `, estimated ${formatPercent(estimate.error)}` : ''}. `;
      return element(
        'div',
        'selected',
        element('strong', '', unbroken(formatPoint(parameters))),
        remarkOn(solve) + unbroken(figures),
        show,
        ...(isAddable(solve) ? [' ', addSampleButton(parameters)] : []),
      );
    });
    const more = rows.splice(SHOWN_ROWS);
    const addAll = (): void => send({ type: 'action', action: 'addSamples' });
    return [
      ...rows,
      ...(more.length > 0
        ? [element('details', '', element('summary', '', `${more.length} more`), ...more)]
        : []),
      ...(view.solves.filter(isAddable).length > 1
        ? [
            element(
              'div',
              'buttons',
              button('Add all as samples', 'secondary', addAll, `Add all as samples: ${EFFECT} these`),
            ),
          ]
        : []),
    ];
  });
}
