import type { ComparisonView } from '../../src/protocol/dashboardMessages';
import { button } from '../controls';
import { element } from '../dom';
import { save, send } from '../host';
import { Card, type Section } from './card';
import { comparisonFigures } from './curveFigures';

/** Several runs side by side: their figures, the settings in which they differ, and their curves. */
export class ComparisonCard implements Section {
  private readonly card = new Card('Comparison');
  readonly root = this.card.root;
  private readonly table = element('table', '');
  private view?: ComparisonView;

  constructor() {
    this.root.classList.add('comparison');
    this.root.hidden = true;
    this.card.controls.append(element('div', 'scroller', this.table));
    this.card.footer.append(
      button('Close comparison', 'secondary', () => send({ type: 'action', action: 'closeComparison' })),
    );
  }

  show(view: ComparisonView | undefined): void {
    const isNew = JSON.stringify(view?.paths) !== JSON.stringify(this.view?.paths);
    this.view = view;
    save({ compared: view?.paths });
    this.render();
    if (view && isNew) window.scrollTo(0, 0);
  }

  render(): void {
    const { view } = this;
    this.root.hidden = !view;
    if (!view) return;
    this.table.replaceChildren(
      element('tr', '', ...['', ...view.names].map((name) => element('th', '', name))),
      ...view.rows.map(([label, ...cells]) =>
        element('tr', '', element('th', '', label), ...cells.map((cell) => element('td', '', cell))),
      ),
    );
    this.card.show(comparisonFigures(view));
  }
}
