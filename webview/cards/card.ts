import { element } from '../dom';
import { figureRows, sideBySide, type Figure } from '../plot/figure';
import { Plot, type PlotActions } from '../plot/plot';
import { cardTools, composed } from './cardTools';

/** A titled section with controls, plots, a note, and the export of what it shows. */
export class Card {
  readonly root: HTMLElement;
  readonly controls = element('div', 'controls');
  readonly footer = element('div', '');
  private readonly plotArea = element('div', 'plots');
  private readonly note = element('p', 'note');
  private readonly tools: HTMLElement;
  private readonly plots: Plot[] = [];

  constructor(
    title: string,
    /** Gives those of the plot at an index. */
    private readonly actionsOf?: (index: number) => PlotActions,
  ) {
    this.tools = cardTools(title, {
      reset: (): void => this.plots.forEach((plot) => plot.resetZoom()),
      picture: (): HTMLCanvasElement => composed(this.shown.map(({ canvas }) => canvas)),
      withRows: (use): void => use(sideBySide(this.shown.map(({ figure }) => figureRows(figure as Figure)))),
    });
    this.root = element(
      'section',
      'card',
      element('header', '', element('h3', '', title), this.tools),
      this.controls,
      this.plotArea,
      this.note,
      this.footer,
    );
    this.root.setAttribute('aria-label', title);
  }

  show(figures: Figure[], note: string = ''): void {
    while (this.plots.length < figures.length) {
      const plot = new Plot(this.actionsOf?.(this.plots.length));
      this.plots.push(plot);
      this.plotArea.append(plot.root);
    }
    this.plots.forEach((plot, k) => plot.draw(figures.at(k)));
    this.tools.hidden = figures.length === 0;
    this.note.textContent = note;
  }

  private get shown(): Plot[] {
    return this.plots.filter(({ root }) => !root.hidden);
  }
}

/** One part of the page. */
export interface Section {
  root: HTMLElement;
  render(): void;
}
