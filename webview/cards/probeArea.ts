import type { FieldFrame, FieldLayout, NodeHistory } from '../../src/protocol/dashboardMessages';
import { button } from '../controls';
import { element } from '../dom';
import { figureRows } from '../plot/figure';
import { Plot } from '../plot/plot';
import { saveTable } from './cardTools';
import { describePlace, describeValues, historyFigure } from './fieldFigures';

/** The values at a place that was clicked, above their curve over time. */
export class ProbeArea {
  readonly plot = new Plot();
  readonly tools = element('div', 'tools');
  private readonly place = element('p', 'place');
  private readonly values = element('p', 'values');
  private readonly save = button(
    'CSV',
    'icon',
    () => this.plot.figure && saveTable('curve', figureRows(this.plot.figure)),
    'Export the curve over time as CSV',
  );
  readonly root = element(
    'div',
    'history',
    element('header', '', this.place, this.tools),
    this.values,
    this.plot.root,
  );

  constructor(onClose: () => void) {
    this.tools.append(this.save, button('Close', 'icon', onClose, 'Close the curve over time'));
    this.values.setAttribute('role', 'status');
  }

  show(shown?: { layout: FieldLayout; frame: FieldFrame; history: NodeHistory; slot: number }): void {
    this.root.hidden = !shown;
    if (!shown) return;
    const { layout, frame, history, slot } = shown;
    const isSteady = (this.save.hidden = layout.times.length === 1);
    // The curve of another field may be all there is for a moment.
    const values =
      history.quantity.label === frame.quantity.label ? describeValues(history, frame, slot) : [];
    this.place.title = this.place.textContent = `At ${describePlace(history)}:`;
    this.values.textContent = values.join(', ');
    const lines = history.curves.map(({ name }, k) => `${name} (${k > 0 ? 'dots' : 'line'})`);
    this.plot.root.title = [...lines, ...(history.margins ? ['estimated range (shaded)'] : [])].join(', ');
    this.plot.draw(
      isSteady ? undefined : historyFigure(history, frame.time, layout.times[layout.lastTrained]),
    );
  }
}
