import {
  Chart,
  Legend,
  LinearScale,
  LineElement,
  LogarithmicScale,
  PointElement,
  ScatterController,
  Tooltip,
  type LegendItem,
} from 'chart.js';
import zoomPlugin from 'chartjs-plugin-zoom';
import { element, RUN_CHANGED } from '../dom';
import { chartOptions, toDataset, type Window } from './chartOptions';
import { cellEdges, formatTick, type Figure, type Series } from './figure';
import { figureLayers } from './layers';
import { readTheme } from './theme';

Chart.register(
  ScatterController,
  LineElement,
  PointElement,
  LinearScale,
  LogarithmicScale,
  Legend,
  Tooltip,
  zoomPlugin,
);

const ARROWS: Record<string, [x: number, y: number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};
const KEY_ZOOM = 1.25;
const KEY_PAN_PIXELS = 30;

export interface Place {
  x: number;
  y: number;
}

export interface PlotActions {
  /** A click, in data units, and what gives its distance in pixels from any place. */
  onPick?(at: Place, pixelsTo: (place: Place) => number): void;
  /** A part of a drag, in data units. With this, dragging does not zoom. */
  onStroke?(from: Place, to: Place): void;
  /** An arrow key. Without this, arrows pan. */
  onStep?(x: number, y: number): void;
}

const legendOf = ({ legend, label }: Series): string => legend ?? label;

/** Draws figures on one canvas, with zoom by dragging, Ctrl and the wheel, or the keys +, - and 0. */
export class Plot {
  readonly canvas = element('canvas', '');
  readonly root = element('div', 'plot', this.canvas);
  figure?: Figure;
  private chart?: Chart<'scatter'>;
  private theme = readTheme();
  private zoomed?: Window;
  private readonly hiddenLegends = new Set<string>();

  constructor(private readonly actions: PlotActions = {}) {
    this.canvas.tabIndex = 0;
    this.canvas.setAttribute('role', 'img');
    this.canvas.addEventListener('dblclick', () => this.resetZoom());
    document.addEventListener(RUN_CHANGED, () => this.resetZoom());
    this.canvas.addEventListener('keydown', (event) => this.onKey(event));
    this.canvas.addEventListener('mousemove', (event) => this.showValueUnder(event));
    this.root.classList.toggle('pickable', !!actions.onPick);
    if (actions.onStroke) this.listenForStrokes();
  }

  /** Without a figure, the plot is hidden. */
  draw(figure: Figure | undefined): void {
    if (figure?.x.title !== this.figure?.x.title || figure?.y.title !== this.figure?.y.title)
      this.zoomed = undefined;
    this.root.hidden = !figure;
    if (!figure) return;
    [this.figure, this.theme] = [figure, readTheme()];
    this.canvas.setAttribute('aria-label', figure.description);
    this.root.classList.toggle('heat-map', !!figure.image);

    const series = figure.series ?? [];
    const data = {
      datasets: series.map((line) => ({
        ...toDataset(line, this.theme),
        hidden: this.hiddenLegends.has(legendOf(line)),
      })),
    };
    const options = chartOptions(figure, this.theme, this.zoomed);
    options.onClick = ({ x, y }): void => this.pick(x ?? 0, y ?? 0);
    options.plugins = {
      ...options.plugins,
      legend: {
        display: series.length > 1 && !figure.hidesLegend,
        labels: {
          color: this.theme.text,
          font: { family: this.theme.font, size: 11 },
          boxWidth: 22,
          boxHeight: 0,
          padding: 8,
          generateLabels: (): LegendItem[] => this.legendItems(series),
        },
        onClick: (_, { text }): void => {
          if (!this.hiddenLegends.delete(text)) this.hiddenLegends.add(text);
          this.draw(this.figure);
        },
      },
      zoom: {
        zoom: {
          wheel: { enabled: true, modifierKey: 'ctrl' },
          drag: { enabled: !this.actions.onStroke, threshold: 10 },
          onZoom: (): void => this.keepZoom(),
        },
      },
    };
    if (this.chart) Object.assign(this.chart, { data, options }).update();
    else {
      const layers = figureLayers(() => ({ figure: this.figure ?? figure, theme: this.theme }));
      this.chart = new Chart(this.canvas, {
        type: 'scatter',
        data,
        options,
        plugins: [layers],
      });
    }
  }

  resetZoom(): void {
    this.zoomed = undefined;
    this.root.classList.remove('zoomed');
    if (!this.root.hidden) this.draw(this.figure);
  }

  /** One entry for each legend name, in the look of the last series that bears it. */
  private legendItems(series: Series[]): LegendItem[] {
    return [...new Map(series.map((line) => [legendOf(line), line]))].map(([text, line]) => {
      const { borderColor, borderWidth, borderDash } = toDataset({ ...line, x: [] }, this.theme);
      const look = ['dots', 'points', 'smallPoints'].includes(line.style)
        ? { lineWidth: 2, lineDash: [2, 3] }
        : { lineWidth: borderWidth as number, lineDash: borderDash as number[] };
      return {
        text,
        ...look,
        strokeStyle: borderColor as string,
        fillStyle: 'transparent',
        fontColor: this.theme.text,
        hidden: this.hiddenLegends.has(text),
      };
    });
  }

  private listenForStrokes(): void {
    let last: Place | undefined;
    const strokeTo = ({ offsetX, offsetY }: PointerEvent): void => {
      const { top = 0, bottom = 0 } = this.chart?.chartArea ?? {};
      const place = this.valueAt(offsetX, Math.min(Math.max(offsetY, top), bottom));
      this.actions.onStroke?.(last ?? place, place);
      last = place;
    };
    this.canvas.addEventListener('pointerdown', (event) => {
      if (event.button !== 0 || event.offsetX < (this.chart?.chartArea.left ?? 0) - 4) return;
      this.canvas.setPointerCapture(event.pointerId);
      strokeTo(event);
    });
    this.canvas.addEventListener('pointermove', (event) => last && strokeTo(event));
    this.canvas.addEventListener('lostpointercapture', () => (last = undefined));
  }

  private keepZoom(): void {
    if (!this.chart) return;
    const { x, y } = this.chart.scales;
    this.zoomed = { x: { min: x.min, max: x.max }, y: { min: y.min, max: y.max } };
    this.root.classList.add('zoomed');
  }

  private valueAt(left: number, top: number): Place {
    return {
      x: this.chart?.scales.x.getValueForPixel(left) ?? NaN,
      y: this.chart?.scales.y.getValueForPixel(top) ?? NaN,
    };
  }

  private pick(left: number, top: number): void {
    const { x, y } = this.chart?.scales ?? {};
    this.actions.onPick?.(this.valueAt(left, top), (place) =>
      Math.hypot(x.getPixelForValue(place.x) - left, y.getPixelForValue(place.y) - top),
    );
  }

  private showValueUnder({ offsetX, offsetY }: MouseEvent): void {
    const [{ figure }, place] = [this, this.valueAt(offsetX, offsetY)];
    this.canvas.title = '';
    if (!figure?.image) return;
    const { image } = figure;
    const [i, j] = (['x', 'y'] as const).map(
      (name) => cellEdges(image[name], figure[name]).findIndex((edge) => edge > place[name]) - 1,
    );
    if (i >= 0 && j >= 0)
      this.canvas.title = `${image.title}: ${formatTick(image.values[j * image.x.length + i], 3)} at ${formatTick(image.x[i])}, ${formatTick(image.y[j])}`;
  }

  private onKey(event: KeyboardEvent): void {
    const arrow = ARROWS[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow && this.actions.onStep) this.actions.onStep(...arrow);
    else if (arrow && this.zoomed)
      this.chart?.pan({ x: -KEY_PAN_PIXELS * arrow[0], y: KEY_PAN_PIXELS * arrow[1] });
    else if (['+', '=', '-'].includes(event.key))
      this.chart?.zoom(event.key === '-' ? 1 / KEY_ZOOM : KEY_ZOOM);
    else if (event.key === '0') this.resetZoom();
    else return;
    if (this.zoomed) this.keepZoom();
    event.preventDefault();
  }
}
