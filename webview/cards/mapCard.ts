import type { Point, RunView } from '../../src/protocol/dashboardMessages';
import {
  axisValues,
  figuresAt,
  formatPercent,
  formatPoint,
  formatRange,
  isEstimateRefuted,
  namesOutsideRange,
  parametersOnly,
  placeOf,
  plural,
  pointKey,
  valueAt,
} from '../../src/protocol/shared';
import { Dropdown, Slider } from '../controls';
import { element, RUN_CHANGED, unbroken } from '../dom';
import type { Badge } from '../plot/figure';
import type { Place } from '../plot/plot';
import type { Store } from '../store';
import { Card, type Section } from './card';
import { casesOf } from './caseChoice';
import { logButton } from './failuresCard';
import {
  availableQuantities,
  isSliceOf,
  mapFigure,
  mapLayer,
  marksOf,
  quantityName,
  type Layer,
  type Quantity,
} from './mapFigure';
import { badgeUnder, nearestIndex } from './parameterAxes';
import { ParameterSliders } from './parameterSliders';
import { PlaneChoice } from './planeChoice';
import { addSampleButton } from './solvesCard';

/** Whether the solver has been run at a point that is no case. */
function isAddable(view: RunView, point: Point): boolean {
  const isCase = casesOf(view).some((one) => pointKey(one.point) === pointKey(point));
  const isInside = namesOutsideRange(view.ranges, point).length === 0;
  return !!view.source && !isCase && isInside && figuresAt(view, point).measured !== undefined;
}

function describePicks({ picksLargest, record }: RunView, count: number): string {
  const residual = record.indicator === 'residual' ? ', weighted by the residual' : '';
  const reason = picksLargest
    ? 'where the residual was largest'
    : `to lower the uncertainty most over all the ranges${residual}. That need not be where this map peaks`;
  return `${count > 1 ? `The ${count} orange samples were` : 'The orange sample was'} picked next, ${reason}.`;
}

function describePoint(view: RunView, point: Point, justMeasured: number | undefined): string {
  const { measured = justMeasured, estimate, isBorrowed, isOutsideRange } = figuresAt(view, point);
  const figures = [
    isOutsideRange && 'outside the trained range',
    measured !== undefined && `measured ${formatPercent(measured)}`,
    estimate && `estimated ${formatRange(estimate)}${isBorrowed ? ' at the nearest candidate' : ''}`,
  ].filter(Boolean);
  return figures.length > 0 ? `: ${figures.join(', ')}` : '';
}

/** The error or the indicator over the parameter space, with the numbered samples and test cases. */
export class MapCard implements Section {
  private readonly card = new Card('Parameter space', () => ({
    onPick: (at, pixelsTo): void => this.pick(at, pixelsTo),
    onStep: (x, y): void => this.step([x, y]),
  }));
  readonly root = this.card.root;
  private readonly quantity = new Dropdown('Show', () => this.render(), 'quantity');
  private readonly plane = new PlaneChoice(() => this.render());
  // Its position counts back from the newest round, so that it follows a run that is training.
  private readonly round = new Slider('Round', (position) => this.goToRound(position));
  private readonly slices: ParameterSliders;
  private readonly selected = element('p', 'selected');
  private roundsBack = 0;
  private lastRound = 0;
  private axes: string[] = [];
  private layer?: Layer;
  private badges: Badge[] = [];

  constructor(private readonly store: Store) {
    document.addEventListener(RUN_CHANGED, () => (this.roundsBack = 0));
    this.slices = new ParameterSliders(store, 'candidates');
    this.card.footer.append(this.selected);
    this.card.controls.append(this.quantity.root, ...this.plane.roots, this.round.root, this.slices.root);
  }

  render(): void {
    const { view, point } = this.store;
    this.root.hidden = Object.keys(view?.ranges ?? {}).length === 0;
    if (!view || this.root.hidden) return;
    const own = casesOf(view).find((one) => pointKey(one.point) === pointKey(point));
    const failure = view.record.failures?.find(({ parameters }) => pointKey(parameters) === pointKey(point));
    // The explorer's sliders show a long list of values better.
    const isLong = own && Object.keys(point).length > 6;
    this.selected.replaceChildren(
      element(
        'strong',
        '',
        isLong ? `At ${own.name}` : `At ${own ? `${own.name}, ` : ''}${formatPoint(point)}`,
      ),
      ...(failure
        ? [`: the solve ${failure.cause}. `, logButton(failure)]
        : [unbroken(describePoint(view, point, this.store.details?.measurement?.error))]),
      ...(isAddable(view, point) ? [' ', addSampleButton(point)] : []),
    );
    const quantity = this.quantity.offer(
      availableQuantities(view).map((name) => [name, quantityName(view, name)]),
    ) as Quantity;
    const names = Object.keys(view.ranges);
    this.axes = this.plane.offer(names);

    this.lastRound = view.rounds.length - (view.estimates ? 0 : 1);
    const round = Math.max(this.lastRound - this.roundsBack, 0);
    this.layer = mapLayer(view, quantity, round);
    const isSliced = isSliceOf(view.ranges, this.layer);
    this.slices.render(names.filter((name) => isSliced && !this.axes.includes(name)));
    this.round.root.hidden = quantity !== 'indicator' || this.lastRound < 1;
    this.round.show(
      round,
      this.lastRound,
      `${round === view.rounds.length ? 'final' : round + 1}: ${plural(this.layer?.samples.length ?? 0, 'sample')}`,
    );
    if (!this.layer)
      return this.card.show(
        [],
        view.record.status === 'running'
          ? 'The map appears once candidates have been scored.'
          : 'No candidates were scored.',
      );

    const figure = mapFigure(view.ranges, this.layer, point, this.axes);
    this.badges = figure.badges ?? [];
    const notes = [
      quantity === 'estimated' &&
        view.verdict &&
        isEstimateRefuted(view.verdict) &&
        `These estimates are too low in places: ${unbroken(formatPercent(view.verdict.error))} was measured.`,
      `Circles are the samples, in the order added${this.layer.tests?.length ? ', and squares the test cases' : ''}. Click to select a point.`,
      this.layer.solves?.length && 'Diamonds were solved since.',
      !isSliced && names.length > 2 && 'Each cell shows the largest value over all other parameters.',
      this.layer.failed?.length && 'Red crosses are solves that failed.',
      this.layer.optimum && 'The star is the optimum.',
      this.layer.picks?.length && describePicks(view, this.layer.picks.length),
      figure.image?.isOwn &&
        `Dots mark the ${quantity === 'indicator' ? 'scored candidates' : 'measured points'}; other cells take the nearest one's colour.`,
      figure.badges?.some(({ emphasis }) => emphasis === 'faint') && 'Faint ones lie in other slices.',
    ];
    this.card.show([figure], notes.filter(Boolean).join(' '));
  }

  private goToRound(position: number): void {
    this.roundsBack = this.lastRound - position;
    this.render();
  }

  /** The marked point under the pointer, or else the nearest candidate. */
  private pick(at: Place, pixelsTo: (place: Place) => number): void {
    const marked = this.layer ? marksOf(this.layer).map(({ point }) => point) : [];
    this.store.select(marked[badgeUnder(this.badges, pixelsTo)] ?? this.snapped([at.x, at.y], [0, 0]));
  }

  private placeIn(point: Point, name: string): number {
    return placeOf(this.store.view?.ranges[name] ?? {}, point[name]);
  }

  private step(cells: number[]): void {
    this.store.select(
      this.snapped(
        this.axes.map((name) => this.placeIn(this.store.point, name)),
        cells,
      ),
    );
  }

  /** The selected point, moved in the plane to the candidate so many `cells` from the one nearest to `targets`. */
  private snapped(targets: number[], cells: number[]): Point {
    const [point, { view }] = [parametersOnly(this.store.point), this.store];
    if (!view) return point;
    this.axes.forEach((name, k) => {
      const values = axisValues(view.ranges[name]);
      const index = nearestIndex(values, targets[k]) + cells[k];
      point[name] = valueAt(view.ranges[name], values[Math.min(Math.max(index, 0), values.length - 1)]);
    });
    return point;
  }
}
