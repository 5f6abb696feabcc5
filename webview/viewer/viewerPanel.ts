import { rgb } from 'd3-color';
import { clamp } from '../../src/protocol/shared';
import { element } from '../dom';
import { COLOUR_SCALES, type Theme } from '../plot/theme';
import { drawAxes, drawBar, drawMarker, drawRemark, drawTitle, drawTriad } from './annotations';
import type { Arrangement } from './arrangement';
import { project, type View } from './camera';
import { levelsOf, placesAt, type Geometry } from './geometry';
import type { Colour, Painter, Picture } from './painter';
import { vertexUnder } from './picking';
import { movedPoints, type Pane, type Scene } from './scene';
import { paintInSoftware } from './softwarePainter';

/** What all the panels of one drawing have in common. */
export interface Setting {
  scene: Scene;
  geometry: Geometry;
  arrangement: Arrangement;
  view: View;
  theme: Theme;
  /** Absent where there is no WebGL. */
  painter?: Painter;
  /** Pixels of the canvas for each CSS pixel. */
  density: number;
}

function colourOf(css: string): Colour {
  const { r, g, b } = rgb(css);
  return [r, g, b];
}

/** Returns what gives the last result again for as long as its inputs are the same objects. */
function cache<Result>(): (inputs: unknown[], compute: () => Result) => Result {
  let last: { inputs: unknown[]; result: Result } | undefined;
  return (inputs, compute) => {
    if (!last || inputs.some((input, k) => input !== last?.inputs[k])) last = { inputs, result: compute() };
    return last.result;
  };
}

/** One canvas of the viewer: a title, a picture and its colour bar. */
export class ViewerPanel {
  readonly canvas = element('canvas', '');
  private readonly cached = {
    places: cache<Float32Array>(),
    levels: cache<Float32Array>(),
    wires: cache<Float32Array>(),
  };
  private picture?: Picture;

  constructor(private readonly slot: number) {
    this.canvas.tabIndex = 0;
    this.canvas.setAttribute('role', 'img');
  }

  draw(pane: Pane, setting: Setting): void {
    const { scene, arrangement, view, theme, painter, density } = setting;
    const context = this.clear(arrangement, density, theme);
    this.canvas.setAttribute('aria-label', pane.description);
    this.picture = pane.values && this.pictureOf(pane, pane.values, setting);
    drawTitle(context, arrangement, pane.title, theme);
    if (!this.picture) return drawRemark(context, arrangement, 'None at this time', theme);

    const { left, top, width, height } = arrangement.picture;
    const sharp = {
      ...view,
      scale: density * view.scale,
      width: Math.round(density * width),
      height: Math.round(density * height),
    };
    const isForVtk = painter && setting.geometry.triangles.length / 3 <= painter.mostTriangles;
    const image = isForVtk
      ? painter.paint(this.slot, this.picture, sharp)
      : paintInSoftware(this.picture, sharp);
    context.drawImage(image, left, top, width, height);
    drawBar(context, arrangement, pane, theme);
    if (scene.shape.form === 'spatial') drawTriad(context, arrangement, scene.shape, view, theme);
    else if (scene.shape.isGrid) drawAxes(context, arrangement, scene.shape, view, theme);
    const marked = scene.probe === undefined ? undefined : this.pixelOf(scene.probe, view);
    if (marked) drawMarker(context, arrangement, marked);
  }

  /** The node that is drawn at a pixel of the picture, if any is. */
  nodeAt(view: View, x: number, y: number): number | undefined {
    if (!this.picture) return undefined;
    const { geometry, places } = this.picture;
    const vertex = vertexUnder(geometry, project(view, places), x, y);
    return vertex === undefined ? undefined : geometry.shape.nodes[geometry.slots[vertex]];
  }

  private clear({ width, height }: Arrangement, density: number, theme: Theme): CanvasRenderingContext2D {
    const { canvas } = this;
    const size = { width: Math.round(density * width), height: Math.round(density * height) };
    if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    const context = canvas.getContext('2d') as CanvasRenderingContext2D;
    context.setTransform(density, 0, 0, density, 0, 0);
    Object.assign(context, { fillStyle: theme.background, lineWidth: 1 }).fillRect(
      0,
      0,
      width + 1,
      height + 1,
    );
    return context;
  }

  private pictureOf(
    pane: Pane,
    values: Float32Array,
    { scene, geometry, view, theme, density }: Setting,
  ): Picture {
    const { shape, warpFactor, hasEdges, box } = scene;
    const { moves, displacements, limits, scale } = pane;
    const places = this.cached.places([geometry, moves, displacements, warpFactor], () =>
      (moves ?? displacements)
        ? placesAt(movedPoints(shape, pane), geometry.vertices, displacements, warpFactor)
        : geometry.places,
    );
    const edges = hasEdges ? geometry.edges : geometry.outline;
    const isOnColour = hasEdges || shape.form === 'spatial';
    const spacing = Math.sqrt(((box[0][1] - box[0][0]) * (box[1][1] - box[1][0])) / geometry.dots.length);
    return {
      geometry,
      places,
      levels: this.cached.levels([geometry, values, ...limits], () => levelsOf(geometry, values, limits)),
      colours: COLOUR_SCALES[scale],
      wires: this.cached.wires([places, edges], () => placesAt(places, edges)),
      // Mid grey shows on both ends of a colour map, and on any background.
      wireColour: isOnColour ? [140, 140, 140] : colourOf(theme.text),
      wireOpacity: isOnColour ? 0.7 : 0.55,
      background: colourOf(theme.background),
      dotSize: density * clamp(0.7 * view.scale * spacing, 2, 9),
    };
  }

  /** The middle of the vertices that show a node's value. */
  private pixelOf(node: number, view: View): number[] | undefined {
    if (!this.picture) return undefined;
    const { geometry, places } = this.picture;
    const slot = geometry.shape.nodes.indexOf(node);
    if (slot < 0) return undefined;
    const own = project(
      view,
      places.subarray(3 * geometry.slots.indexOf(slot), 3 * geometry.slots.lastIndexOf(slot) + 3),
    );
    return [0, 1].map(
      (axis) => (3 * own.filter((_, k) => k % 3 === axis).reduce((a, b) => a + b)) / own.length,
    );
  }
}
