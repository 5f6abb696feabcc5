import { formatPercent, formatPoint } from '../../src/protocol/shared';
import { Dropdown } from '../controls';
import { element } from '../dom';
import type { Figure } from '../plot/figure';
import type { Store } from '../store';
import { Card, type Section } from './card';

/** A free run of a case by a model that had not seen it, against its data, and the latent equations. */
export class FreeRunCard implements Section {
  private readonly card = new Card('Free run of a left-out case');
  readonly root = this.card.root;
  private readonly choice = new Dropdown('Case', () => this.render());
  private readonly equations = element('pre', 'equations');

  constructor(private readonly store: Store) {
    this.choice.root.classList.add('cases');
    this.card.controls.append(this.choice.root);
    this.card.footer.append(
      element('details', '', element('summary', '', 'Identified equations'), this.equations),
    );
    this.equations.tabIndex = 0;
  }

  render(): void {
    const { freeRuns, record } = this.store.view ?? {};
    this.root.hidden = !freeRuns;
    if (!freeRuns || !record) return;
    const options = freeRuns.runs.map(({ sample, error }, k): [string, string] => {
      const { case: name, parameters = {} } = record.samples.at(sample) ?? {};
      return [String(k), `${name ?? formatPoint(parameters)}: ${formatPercent(error)}`];
    });
    const { times, curves } = freeRuns.runs[Number(this.choice.offer(options))];
    const figures = curves.map(({ name, data, predicted }): Figure => ({
      description: `${name}: a free run against the data`,
      x: { title: 'time', min: times[0], max: times[times.length - 1] },
      y: { title: name },
      series: [
        { label: 'data', x: times, y: data, colour: 1, style: 'wide' },
        { label: 'free run', x: times, y: predicted, colour: 0, style: 'line' },
      ],
    }));
    this.card.show(
      figures,
      `This run was given the inputs alone, and its model never saw the case. ${freeRuns.description}`,
    );
    this.equations.textContent = freeRuns.equations.join('\n');
  }
}
