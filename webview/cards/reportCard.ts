import type { Point, Reports } from '../../src/protocol/dashboardMessages';
import { clamp, minimumBy, parametersOnly, placeOf, pointKey } from '../../src/protocol/shared';
import { button } from '../controls';
import { send } from '../host';
import { element, table, unbroken } from '../dom';
import type { Figure } from '../plot/figure';
import type { Place } from '../plot/plot';
import type { Store } from '../store';
import { Card, type Section } from './card';
import { badgeUnder, nearestIndex } from './parameterAxes';
import type { Space } from './reportFigures';

const MADE = { dateStyle: 'medium', timeStyle: 'short' } as const;

export interface ReportContent {
  /** Stands above the charts. */
  lead?: (Node | string)[];
  tables?: string[][][];
  figures?: Figure[];
  /** The first figures may be planes through a point, on which a click selects. */
  planes?: { through: Point; all: Reports['optimum']['planes'] };
  /** Or the first figure shows these designs, and the first table has a row for each. A click on either selects it. */
  designs?: (Place & { point: Point })[];
  note?: string;
  warnings?: string[];
}

/** A card that shows the run's latest report of one kind, and is hidden while there is none. */
export class ReportCard<Kind extends keyof Reports> implements Section {
  readonly root: HTMLElement;
  readonly controls: HTMLElement;
  readonly buttons = element('div', 'buttons');
  private readonly card: Card;
  private readonly findings = element('div', 'findings');
  private readonly warnings = element('div', 'warnings');
  private content: ReportContent = {};

  constructor(
    private readonly store: Store,
    title: string,
    private readonly kind: Kind,
    private readonly describe: (report: Reports[Kind], space: Space) => ReportContent,
  ) {
    this.card = new Card(title, (k) => ({
      onPick: (at, pixelsTo): void => this.pick(k, at, pixelsTo),
      ...(kind === 'front' && { onStep: (x: number, y: number): void => this.step(x || y) }),
    }));
    [this.root, this.controls] = [this.card.root, this.card.controls];
    this.root.classList.add('report');
    this.controls.after(this.findings);
    this.buttons.append(
      button(
        'Save as table',
        'secondary',
        () => send({ type: 'saveReport', kind }),
        `Save as table: the ${title.toLowerCase()}, as CSV`,
      ),
    );
    this.card.footer.replaceWith(this.warnings, this.buttons);
  }

  render(): void {
    const { view } = this.store;
    const shelved = view?.reports?.[this.kind];
    this.root.hidden = !shelved;
    if (!view || !shelved) return;
    const space = { ranges: view.ranges, samples: view.record.samples.map(({ parameters }) => parameters) };
    this.content = this.describe(shelved.report, space);
    const { lead, tables = [], figures = [], note = '', warnings = [] } = this.content;
    this.root.classList.toggle('outdated', !!shelved.changed);
    const scrolled = this.findings.querySelector('.scroller')?.scrollTop ?? 0;
    this.findings.replaceChildren(
      ...(shelved.changed
        ? [element('p', 'warning', `Out of date: since this was made, ${shelved.changed}.`)]
        : []),
      ...(lead ? [element('p', '', ...lead)] : []),
      ...tables.filter((rows) => rows.length > 1).map(table),
    );
    this.findings.querySelector('.scroller')?.scrollTo(0, scrolled);
    this.markDesigns();
    this.warnings.replaceChildren(
      ...warnings.map((warning) => element('p', 'warning', `Warning: ${warning}`)),
    );
    this.card.show(
      figures.map((figure, k) => ({ ...figure, cursor: this.selectedDesign ?? this.cursorOn(k) })),
      unbroken(`${note} Made on ${new Date(shelved.made).toLocaleString(undefined, MADE)}.`),
    );
  }

  private get selectedDesign(): (Place & { point: Point }) | undefined {
    return this.content.designs?.find(({ point }) => pointKey(point) === pointKey(this.store.point));
  }

  private markDesigns(): void {
    const [rows, selected] = [this.findings.querySelectorAll('tr'), this.selectedDesign];
    this.content.designs?.forEach((design, k) => {
      rows[k + 1].setAttribute('aria-selected', String(design === selected));
      rows[k + 1].addEventListener('click', () => this.store.select(design.point));
    });
    const [row, scroller] = [
      this.findings.querySelector<HTMLElement>('[aria-selected=true]'),
      this.findings.querySelector('.scroller'),
    ];
    if (!row || !scroller) return;
    // Only the table scrolls to the selected row, and not the page. Its header covers one row.
    const [least, most] = [
      row.offsetTop + row.offsetHeight - scroller.clientHeight,
      row.offsetTop - row.offsetHeight,
    ];
    scroller.scrollTop = clamp(scroller.scrollTop, least, most);
  }

  /** The arrow keys go from one design to the next. */
  private step(by: number): void {
    const { designs = [] } = this.content;
    const next = designs[designs.findIndex((one) => one === this.selectedDesign) + by] as
      (typeof designs)[number] | undefined;
    if (next) this.store.select(next.point);
  }

  /** The selected point, if it lies on this heat map. */
  private cursorOn(index: number): Place | undefined {
    const [{ view, point }, { planes }] = [this.store, this.content];
    const names = planes?.all.at(index)?.axes.map(({ parameter }) => parameter);
    if (!view || !planes || names?.length !== 2) return undefined;
    const projected = { ...planes.through, ...Object.fromEntries(names.map((name) => [name, point[name]])) };
    const [x, y] = names.map((name) => placeOf(view.ranges[name], point[name]));
    return pointKey(projected) === pointKey(parametersOnly(point)) ? { x, y } : undefined;
  }

  /** Selects the nearest design, or the optimum under a click, or else the plane's nearest node. */
  private pick(index: number, at: Place, pixelsTo: (place: Place) => number): void {
    const [{ view }, { planes, designs, figures = [] }] = [this.store, this.content];
    if (designs) return this.store.select(minimumBy(designs, pixelsTo).point);
    const plane = planes?.all.at(index);
    if (!view || !planes || !plane) return;
    const point = { ...planes.through };
    if (badgeUnder(figures[index].badges ?? [], pixelsTo) < 0)
      plane.axes.forEach(({ parameter, places }, k) => {
        const along = places.map((place) => placeOf(view.ranges[parameter], place));
        point[parameter] = places[nearestIndex(along, k === 0 ? at.x : at.y)];
      });
    this.store.select(point);
  }
}
