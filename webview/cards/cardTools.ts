// The buttons in a card's corner, and the files that they save.
import { button } from '../controls';
import { element } from '../dom';
import { send } from '../host';
import { readTheme } from '../plot/theme';

export type Rows = (string | number)[][];

/** An exported picture has at least this many pixels for each on the screen, so that it is sharp enough to print. */
export const EXPORT_DENSITY = Math.max(2, window.devicePixelRatio);
const CAPTION_HEIGHT = 24;

/** Some canvases as they are arranged on the page, under some lines of text. */
export function composed(canvases: HTMLCanvasElement[], caption: string[] = []): HTMLCanvasElement {
  const places = canvases.map((canvas) => canvas.getBoundingClientRect());
  const [left, top] = (['left', 'top'] as const).map((side) =>
    Math.min(...places.map((place) => place[side])),
  );
  const [right, bottom] = (['right', 'bottom'] as const).map((side) =>
    Math.max(...places.map((place) => place[side])),
  );
  const [width, above, theme] = [right - left, CAPTION_HEIGHT * caption.length, readTheme()];
  const picture = Object.assign(document.createElement('canvas'), {
    width: EXPORT_DENSITY * width,
    height: EXPORT_DENSITY * (above + bottom - top),
  });
  const context = picture.getContext('2d') as CanvasRenderingContext2D;
  Object.assign(context, { fillStyle: theme.background }).fillRect(0, 0, picture.width, picture.height);
  context.scale(EXPORT_DENSITY, EXPORT_DENSITY);
  Object.assign(context, {
    fillStyle: theme.text,
    font: `13px ${theme.font}`,
    textAlign: 'center',
    textBaseline: 'middle',
  });
  caption.forEach((line, k) => context.fillText(line, width / 2, CAPTION_HEIGHT * (k + 0.5), width - 8));
  places.forEach((place, k) =>
    context.drawImage(canvases[k], place.left - left, above + place.top - top, place.width, place.height),
  );
  return picture;
}

export function saveTable(name: string, rows: Rows): void {
  // Messages are JSON, in which NaN and infinity would become null.
  const spelt = (cell: string | number): string | number =>
    typeof cell === 'number' && !Number.isFinite(cell) ? String(cell) : cell;
  send({ type: 'saveCsv', name, rows: rows.map((row) => row.map(spelt)) });
}

export function cardTools(
  title: string,
  card: { reset(): void; picture(): HTMLCanvasElement; withRows(use: (rows: Rows) => void): void },
): HTMLElement {
  const name = title.toLowerCase().replaceAll(' ', '-');
  const reset = button('Reset view', 'icon', () => card.reset(), `Reset the zoom of ${title}`);
  reset.classList.add('reset');
  const savePng = (): void =>
    send({ type: 'savePng', name, base64: card.picture().toDataURL('image/png').split(',')[1] });
  return element(
    'div',
    'tools',
    reset,
    button('PNG', 'icon', savePng, `Export ${title} as PNG`),
    button('CSV', 'icon', () => card.withRows((rows) => saveTable(name, rows)), `Export ${title} as CSV`),
  );
}
