// Draws the report's figures as the dashboard does, and leaves each as a picture, which prints at any width.
import type { RunView } from '../../src/protocol/dashboardMessages';
import { formatNumber } from '../../src/protocol/shared';
import { parseWithArrays, type Drawings, type WorstPicture } from '../../src/protocol/signOff';
import { curveFigures, describePlace, historyFigure, withUnits } from '../cards/fieldFigures';
import { mapFigure, mapLayer } from '../cards/mapFigure';
import { profileFigures } from '../cards/profileFigures';
import { element } from '../dom';
import type { Figure } from '../plot/figure';
import { Plot } from '../plot/plot';
import { FieldViewer } from '../viewer/fieldViewer';
import { boxOf, panesOf, warpFactors } from '../viewer/scene';
import { inputFigure, parityFigure } from './figures';
import './signOff.css';

/** In pixels: the page's width, and the heights of a chart and of the room for a field. */
const [WIDTH, CHART_HEIGHT, LOW_HEIGHT, FIELD_HEIGHT] = [690, 220, 150, 420];
const DENSITY = 2;

function imageOf(canvas: HTMLCanvasElement): HTMLElement {
  const [src, alt] = [canvas.toDataURL(), canvas.getAttribute('aria-label') ?? ''];
  const image = Object.assign(element('img', ''), { src, alt });
  image.style.width = `${(100 * canvas.clientWidth) / WIDTH}%`;
  return image;
}

/** A chart and the viewer take their sizes from the page. */
function onStage<T>(root: HTMLElement, width: number, height: number, draw: () => T): T {
  Object.assign(root.style, { position: 'relative', width: `${width}px`, height: `${height}px` });
  document.body.append(root);
  const result = draw();
  root.remove();
  return result;
}

function charts(figures: Figure[], perRow: number, height: number = CHART_HEIGHT): HTMLElement[] {
  return figures.map((figure) => {
    const plot = new Plot();
    return onStage(plot.root, Math.floor(WIDTH / perRow), height, () => {
      plot.draw(figure);
      return imageOf(plot.canvas);
    });
  });
}

function picture({ frame, history }: WorstPicture): HTMLElement {
  const { shape, quantity, time, warpLimits, notes } = frame;
  if (!shape) return element('figure', '');
  const warpFactor = warpLimits ? warpFactors(warpLimits)[0] : 1;
  const viewer = new FieldViewer({ onPick: (): void => undefined, onChange: (): void => undefined });
  viewer.lacksWebGl = true;
  const panes =
    shape.form === 'curve'
      ? charts(curveFigures(shape, frame), 2)
      : onStage(viewer.root, WIDTH, FIELD_HEIGHT, () => {
          viewer.show({
            shape,
            panes: panesOf(frame),
            box: boxOf(shape, frame, warpFactor),
            warpFactor,
            hasEdges: false,
          });
          viewer.draw(DENSITY);
          return viewer.canvases.map(imageOf);
        });
  const caption = [
    `The field ${withUnits(quantity)}${history ? ` at time ${formatNumber(time, 4)}, when it is missed most` : ''}${warpLimits ? `, warped × ${formatNumber(warpFactor)}` : ''}.`,
    history && `The curves are at ${describePlace(history)}.`,
    ...notes,
  ];
  const curves = history && { ...historyFigure(history, time, Infinity), hidesLegend: false };
  return element(
    'figure',
    '',
    element('div', 'figures', ...panes),
    ...charts(curves ? [curves] : [], 1, LOW_HEIGHT),
    element('figcaption', 'note', caption.filter(Boolean).join(' ')),
  );
}

/** A map of one or two parameters, and for more the error along each. */
function maps({ record, known }: Drawings): HTMLElement[] {
  const view: RunView = { ...known, record, path: '', title: '', losses: [], rounds: [], hasModel: true };
  const names = Object.keys(view.ranges);
  const layer = mapLayer(view, view.measured ? 'measured' : 'estimated', 0);
  if (names.length > 2) return charts(profileFigures(view), 3, LOW_HEIGHT);
  if (!layer || names.length === 0) return [];
  const figure = mapFigure(view.ranges, layer, record.samples[0].parameters, names);
  return charts([{ ...figure, cursor: undefined }], 1.4, 280);
}

// In a tab of VS Code, this would be the window's theme.
document.body.dataset.vscodeThemeKind = 'light';
const drawings = parseWithArrays(document.getElementById('drawings')?.textContent ?? '') as Drawings;
const figures = {
  map: (): HTMLElement[] => maps(drawings),
  fields: (): HTMLElement[] => charts(drawings.fields.map(parityFigure), 3),
  outputs: (): HTMLElement[] => charts(drawings.outputs.map(parityFigure), 3),
  worst: (): HTMLElement[] => [
    ...charts(drawings.inputs.map(inputFigure), Math.min(drawings.inputs.length, 2), 120),
    ...drawings.worst.map(picture),
  ],
};
for (const [name, draw] of Object.entries(figures)) document.getElementById(name)?.append(...draw());
