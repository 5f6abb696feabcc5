import { button } from '../controls';
import { element } from '../dom';
import { send } from '../host';
import { figureRows, sideBySide, type Figure } from '../plot/figure';
import { Plot, type PlotActions } from '../plot/plot';
import { readTheme } from '../plot/theme';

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
    private readonly title: string,
    private readonly actions?: PlotActions,
  ) {
    const reset = button(
      'Reset zoom',
      'icon',
      () => this.plots.forEach((plot) => plot.resetZoom()),
      `Reset the zoom of ${title}`,
    );
    reset.classList.add('reset');
    this.tools = element(
      'div',
      'tools',
      reset,
      button('PNG', 'icon', () => this.savePng(), `Export ${title} as PNG`),
      button('CSV', 'icon', () => this.saveCsv(), `Export ${title} as CSV`),
    );
    this.root = element(
      'section',
      'card',
      element('header', '', element('h2', '', title), this.tools),
      this.controls,
      this.plotArea,
      this.note,
      this.footer,
    );
    this.root.setAttribute('aria-label', title);
  }

  show(figures: Figure[], note: string = ''): void {
    while (this.plots.length < figures.length) {
      const plot = new Plot(this.actions);
      this.plots.push(plot);
      this.plotArea.append(plot.root);
    }
    this.plots.forEach((plot, k) => plot.draw(figures.at(k)));
    this.tools.hidden = figures.length === 0;
    this.note.textContent = note;
  }

  private get fileName(): string {
    return this.title.toLowerCase().replaceAll(' ', '-');
  }

  private get shown(): Plot[] {
    return this.plots.filter(({ root }) => !root.hidden);
  }

  /** The plots as they are arranged on the page. */
  private savePng(): void {
    const area = this.plotArea.getBoundingClientRect();
    const scale = this.shown[0].canvas.width / this.shown[0].canvas.clientWidth;
    const picture = Object.assign(document.createElement('canvas'), {
      width: area.width * scale,
      height: area.height * scale,
    });
    const context = picture.getContext('2d') as CanvasRenderingContext2D;
    context.fillStyle = readTheme().background;
    context.fillRect(0, 0, picture.width, picture.height);
    for (const { canvas } of this.shown) {
      const { left, top } = canvas.getBoundingClientRect();
      context.drawImage(canvas, Math.round((left - area.left) * scale), Math.round((top - area.top) * scale));
    }
    send({ type: 'savePng', name: this.fileName, base64: picture.toDataURL('image/png').split(',')[1] });
  }

  private saveCsv(): void {
    // Messages are JSON, in which NaN and infinity would become null.
    const rows = sideBySide(this.shown.map(({ figure }) => figureRows(figure as Figure)));
    send({
      type: 'saveCsv',
      name: this.fileName,
      rows: rows.map((row) =>
        row.map((cell) => (typeof cell === 'number' && !Number.isFinite(cell) ? String(cell) : cell)),
      ),
    });
  }
}

/** One part of the page. */
export interface Section {
  root: HTMLElement;
  render(): void;
}
