import type { RunView } from '../../src/protocol/dashboardMessages';
import { formatPoint } from '../../src/protocol/shared';
import type { Store } from '../store';
import { Card, type Section } from './card';
import { lossFigure, residualFigure, roundsFigure } from './curveFigures';
import { scatteredOf } from './mapFigure';
import { profileFigures } from './profileFigures';

/** A card with no controls, which is hidden while `describe` has nothing to show. */
function plainCard(title: string, describe: () => Parameters<Card['show']> | undefined): Section {
  const card = new Card(title);
  return {
    root: card.root,
    render(): void {
      const content = describe();
      card.root.hidden = !content;
      if (content) card.show(...content);
    },
  };
}

export function lossCard(store: Store): Section {
  return plainCard('Loss', () => {
    const { losses = [], record } = store.view ?? {};
    if (losses.length === 0)
      return record?.status === 'running' ? [[], 'The loss appears once the networks train.'] : undefined;
    const figure = lossFigure(losses);
    return [[figure], figure.marks?.length ? 'Dotted lines mark where a sample was added.' : ''];
  });
}

export function roundsCard(store: Store, indicator: RunView['record']['indicator']): Section {
  return plainCard(`Largest ${indicator} by round`, () =>
    store.view?.rounds.length && store.view.record.indicator === indicator
      ? [[roundsFigure(store.view)]]
      : undefined,
  );
}

export function residualCard(store: Store): Section {
  // The last chart stays until the next arrives, so that the page does not jump while a slider moves.
  let latest: Parameters<Card['show']> | undefined;
  return plainCard('Residual over time', () => {
    if (!store.view?.source || !store.fields.layout) latest = undefined;
    else if (store.details)
      latest = store.details.residual && [
        [residualFigure(store.details.residual)],
        `At ${formatPoint(store.point)}.`,
      ];
    return latest;
  });
}

/** A map shows only a slice of three or more parameters. */
export function profilesCard(store: Store): Section {
  const section = plainCard('Error along each parameter', () => {
    const { view } = store;
    const figures = view && Object.keys(view.ranges).length > 2 ? profileFigures(view) : [];
    const dots = view && scatteredOf(view).length > 0 ? ' Dots are measured.' : '';
    const note = `The ${view?.measured ? 'measured' : 'estimated'} ${view?.measure} error over the other parameters: the worst is solid, and the mean dashed.${dots}`;
    return figures.length > 0 ? [figures, note] : undefined;
  });
  section.root.classList.add('multiples');
  return section;
}
