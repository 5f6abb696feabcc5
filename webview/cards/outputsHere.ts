// The config's outputs at the selected point: the numbers in the explorer, and all of them in a card.
import type { OutputAtPoint } from '../../src/protocol/dashboardMessages';
import { formatPoint } from '../../src/protocol/shared';
import { element, table } from '../dom';
import { paddedAxis, type Figure } from '../plot/figure';
import type { Store } from '../store';
import { Card, type Section } from './card';
import { withUnits } from './fieldFigures';
import { valueAndRange } from './reportTables';

const titleOf = ({ name, units }: OutputAtPoint): string => withUnits({ label: name, units });

const numbersAmong = (outputs: OutputAtPoint[]): (OutputAtPoint & { texts: [string, string] })[] =>
  outputs.flatMap((one) =>
    one.along ? [] : { ...one, texts: valueAndRange(one.values[0], one.low[0], one.high[0]) },
  );

/** The outputs that are numbers, in a line. They fade while those of a new point are worked out. */
export class OutputStrip implements Section {
  readonly root = element('div', 'output-strip');

  constructor(private readonly store: Store) {}

  render(): void {
    const { details, fields } = this.store;
    this.root.classList.toggle('waiting', !details);
    if (!details && fields.layout) return;
    this.root.replaceChildren(
      ...numbersAmong(details?.outputs ?? []).map((output) => {
        const [value, range] = output.texts;
        const node = element(
          'p',
          '',
          `${titleOf(output)} `,
          element('strong', '', value),
          range && ` (${range})`,
        );
        node.title = output.note ?? '';
        return node;
      }),
    );
  }
}

function figuresOf(output: OutputAtPoint): Figure[] {
  const { name, along, values, low, high } = output;
  if (!along) return [];
  const x = along.places;
  return [
    {
      description: `${name} over ${along.name}, at this point`,
      x: { title: along.name, min: x[0], max: x[x.length - 1] },
      y: paddedAxis(titleOf(output), values),
      series: [{ label: name, x, y: values, colour: 0, style: 'line' }],
      band: { x, low, high },
    },
  ];
}

export function outputsHereCard(store: Store): Section {
  const card = new Card('Outputs at this point');
  card.root.classList.add('report', 'multiples', 'fits');
  const render = (): void => {
    const { details, view, point } = store;
    card.root.classList.toggle('outdated', !details);
    if (!details && view?.source) return;
    const outputs = details?.outputs ?? [];
    card.root.hidden = outputs.length === 0;
    const rows = numbersAmong(outputs).map((output) => [titleOf(output), ...output.texts]);
    const notes = outputs.flatMap(({ name, note }) => (note ? `${name}: ${note}` : []));
    const figures = outputs.flatMap(figuresOf);
    card.controls.replaceChildren(
      ...(rows.length > 0 ? [table([['output', 'value', '90 % range'], ...rows])] : []),
    );
    const shading = figures.length > 0 ? ' Shading is the 90 % range.' : '';
    card.show(figures, [`At ${formatPoint(point)}.${shading}`, ...notes].join(' '));
  };
  return { root: card.root, render };
}
