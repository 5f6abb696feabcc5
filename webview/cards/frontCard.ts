// The trade-off between two goals, as a chart and a table.
import type { Point } from '../../src/protocol/dashboardMessages';
import { formatPoint, pointKey } from '../../src/protocol/shared';
import { button } from '../controls';
import { element, unbroken } from '../dom';
import type { Store } from '../store';
import type { Section } from './card';
import { ReportCard } from './reportCard';
import { frontFigure } from './reportFigures';
import { describeFront, frontTable } from './reportTables';

export function frontCard(store: Store, explore: (point: Point) => void): Section {
  const card = new ReportCard(store, 'Trade-off', 'front', (report) => {
    const { front, knee, warnings } = report;
    const [goal, place] = [describeFront(report), formatPoint(front[knee].parameters)];
    return {
      lead: [goal, element('strong', '', unbroken(place)), '.'],
      figures: [frontFigure(report)],
      designs: front.map(({ parameters, values: [x, y] }) => ({ point: parameters, x, y })),
      tables: [frontTable(report)],
      note: 'No design on the line can be bettered in one goal without loss in the other. Click one to select it. The star is the compromise, bars are 90 % ranges, and grey dots are other designs.',
      warnings,
    };
  });
  const show = (): void => {
    const { front = [], knee = 0 } = store.view?.reports?.front?.report ?? {};
    const chosen =
      front.find(({ parameters }) => pointKey(parameters) === pointKey(store.point)) ?? front.at(knee);
    if (chosen) explore(chosen.parameters);
  };
  card.root.classList.add('front');
  card.buttons.prepend(button('Show in the explorer', 'secondary', show));
  return card;
}
