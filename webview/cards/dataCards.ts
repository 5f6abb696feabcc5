// A look at the data before training.
import type { DataView } from '../../src/protocol/dashboardMessages';
import { formatPoint, placeOf } from '../../src/protocol/shared';
import { Dropdown } from '../controls';
import { element } from '../dom';
import type { Badge } from '../plot/figure';
import type { Store } from '../store';
import { Card, type Section } from './card';
import { findingsAbout } from './dataFindings';
import { FieldCard } from './fieldCard';
import { badgeUnder, markedPoints, parameterAxis } from './parameterAxes';
import { PlaneChoice } from './planeChoice';

/** Each case with its mark, and its index in the list. Training cases come first. */
function markedCases({ cases }: DataView): (ReturnType<typeof markedPoints>[number] & { index: number })[] {
  const [train, test] = ['train', 'test'].map((wanted) =>
    [...cases.keys()].filter((k) => cases[k].split === wanted),
  );
  const pointsOf = (indices: number[]): DataView['cases'][number]['point'][] =>
    indices.map((k) => cases[k].point);
  const order = [...train, ...test];
  return markedPoints(pointsOf(train), pointsOf(test)).map((mark, k) => ({ ...mark, index: order[k] }));
}

/** Any one case on its mesh, under a time slider. */
export class CaseCard implements Section {
  readonly root: HTMLElement;
  private readonly card: FieldCard;
  private readonly warning = element('p', 'finding');
  private readonly choice = new Dropdown('Case', (index) => this.store.select({ case: Number(index) }));

  constructor(private readonly store: Store) {
    this.card = new FieldCard(store, {
      title: 'Data',
      ranges: [
        ['point', 'all times'],
        ['frame', 'this picture'],
      ],
      caption: (): string => store.data?.cases[Number(store.point.case)].label ?? '',
    });
    this.root = this.card.root;
    this.choice.root.classList.add('cases');
    // Outside the part that is hidden without a picture, so that a case which cannot be read can be left.
    this.root.querySelector('header')?.after(element('div', 'case', this.choice.root), this.warning);
  }

  render(isStale: boolean = true): void {
    const { data, point, fields } = this.store;
    this.root.hidden = !data;
    if (!data) return this.card.show('', true);
    const options = markedCases(data).map(({ index, text, point: own }): [string, string] => [
      String(index),
      `${findingsAbout(data, index).length > 0 ? '⚠ ' : ''}${text}. ${data.cases[index].label}${Object.keys(own).length > 0 ? `: ${formatPoint(own)}` : ''}`,
    ]);
    this.choice.offer(options, String(point.case));
    const hint = fields.layout?.lastTrained ? 'Click a place for its curve over time.' : '';
    const own = findingsAbout(data, Number(point.case)).map(({ message }) => message);
    this.warning.textContent = own.join(' ');
    this.warning.hidden = own.length === 0;
    this.card.show(fields.layout ? hint : 'Reading the case…', isStale);
  }
}

/** Where the cases lie in the parameter space. */
export class CasesCard implements Section {
  private readonly card = new Card('Cases', () => ({ onPick: (_, pixelsTo): void => this.pick(pixelsTo) }));
  readonly root = this.card.root;
  private readonly plane = new PlaneChoice(() => this.render());
  private badges: (Badge & { index: number })[] = [];

  constructor(private readonly store: Store) {
    this.card.controls.append(...this.plane.roots);
  }

  render(): void {
    const { data, point } = this.store;
    this.root.hidden = Object.keys(data?.ranges ?? {}).length === 0;
    if (!data || this.root.hidden) return;
    const { ranges, cases } = data;
    const names = this.plane.offer(Object.keys(ranges));
    const [x, y] = names.map((name) =>
      parameterAxis(
        name,
        ranges[name],
        cases.map((one) => one.point),
      ),
    );
    this.badges = markedCases(data).map(({ point: own, ...mark }) => {
      const [across, up = mark.shape === 'circle' ? 0 : 1] = names.map((name) =>
        placeOf(ranges[name], own[name]),
      );
      return { ...mark, x: across, y: up, emphasis: 'normal' };
    });
    const figure = {
      description: `${cases.length} cases over ${names.join(' and ')}`,
      x,
      y:
        names.length > 1
          ? y
          : { title: '', header: 'split', categories: ['train', 'test'], min: -0.5, max: 1.5 },
      badges: this.badges,
      cursor: this.badges.find(({ index }) => index === point.case),
    };
    this.card.show([figure], 'Circles are training cases, and squares test cases. Click one to see it.');
  }

  private pick(pixelsTo: (badge: Badge) => number): void {
    const under = badgeUnder(this.badges, pixelsTo);
    if (under >= 0) this.store.select({ case: this.badges[under].index });
  }
}
