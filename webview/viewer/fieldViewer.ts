import { element } from '../dom';
import { readTheme } from '../plot/theme';
import { arrange, type Arrangement } from './arrangement';
import { apparentSize, FLAT_POSE, panned, SPATIAL_POSE, turned, viewOf, zoomed, type Pose } from './camera';
import { geometryOf, type Geometry } from './geometry';
import { listenForGestures, type Gestures } from './gestures';
import { loadVtkPainter } from './loadPainter';
import type { Painter } from './painter';
import { PaneTabs } from './paneTabs';
import type { Scene } from './scene';
import { ViewerPanel, type Setting } from './viewerPanel';

/** A body in space may need this much more room once it is turned. */
const TURNING_SLACK = 1.25;
/** Where several pictures would each be smaller than this many pixels, one is shown at a time. */
const LEAST_PICTURE = 170;

export interface ViewerActions {
  /** A click on a node, or beside the body. */
  onPick(node: number | undefined): void;
  /** The viewer has something new to say of itself. */
  onChange(): void;
}

/** Fields on a surface, in panels that share one camera. It holds a WebGL context only while it has a scene. */
export class FieldViewer {
  readonly root = element('div', 'viewer');
  lacksWebGl = false;
  private readonly grid = element('div', 'panels');
  private readonly tabs = new PaneTabs(() => this.draw());
  private readonly panels: ViewerPanel[] = [];
  private scene?: Scene;
  private geometry?: Geometry;
  private setting?: Setting;
  private painter?: Painter;
  private isLoading = false;
  private isDrawDue = false;
  /** Undefined until the user moves the camera. */
  private pose?: Pose;

  constructor(private readonly actions: ViewerActions) {
    this.root.append(this.grid, this.tabs.root);
    new ResizeObserver(() => this.drawSoon()).observe(this.root);
  }

  get canvases(): HTMLCanvasElement[] {
    return this.panels.map(({ canvas }) => canvas).filter(({ hidden }) => !hidden);
  }

  /** Without a scene it gives its context back. The canvases keep their last pictures. */
  show(scene: Scene | undefined): void {
    const [body, before] = [scene?.shape, this.geometry?.shape];
    if (body && (body.form !== before?.form || String(body.reach) !== String(before.reach)))
      this.pose = undefined;
    this.scene = scene;
    if (scene) return this.draw();
    this.painter?.dispose();
    this.painter = undefined;
  }

  resetView(): void {
    this.pose = undefined;
    this.drawSoon();
  }

  /** `density` is the canvases' pixels for each CSS pixel. */
  draw(density: number = window.devicePixelRatio): void {
    const { scene, root } = this;
    if (!scene || root.clientWidth === 0) return;
    if (this.painter?.isLost()) this.painter = undefined;
    if (!this.painter && !this.lacksWebGl) return void this.loadPainter();
    const { shape, box } = scene;
    if (this.geometry?.shape !== shape) this.geometry = geometryOf(shape);
    const size = apparentSize(box, this.firstPose);
    const arranged = (count: number): Arrangement =>
      arrange({ width: root.clientWidth, height: root.clientHeight }, count, {
        size,
        slack: shape.form === 'spatial' ? TURNING_SLACK : 1,
        hasAxes: shape.form === 'flat' && shape.isGrid,
      });
    const isTight = arranged(scene.panes.length).fit * Math.max(...size) < LEAST_PICTURE;
    const panes = this.tabs.shownAmong(scene.panes, isTight);
    const arrangement = arranged(panes.length);
    this.tabs.root.style.top = `${(root.clientHeight - arrangement.height) / 2}px`;
    const { fit, picture, columns } = arrangement;
    const view = viewOf(this.pose ?? this.firstPose, box, fit, picture.width, picture.height);
    const [geometry, painter, theme] = [this.geometry, this.painter, readTheme()];
    const setting = (this.setting = { scene, geometry, arrangement, view, theme, painter, density });
    this.grid.style.width = `${columns * arrangement.width + 1}px`;
    root.classList.toggle('zoomed', !!this.pose);
    while (this.panels.length < panes.length) this.addPanel();
    this.panels.forEach((panel, k) => {
      panel.canvas.hidden = k >= panes.length;
      if (k < panes.length) panel.draw(panes[k], setting);
    });
  }

  private get firstPose(): Pose {
    return this.scene?.shape.form === 'spatial' ? SPATIAL_POSE : FLAT_POSE;
  }

  private async loadPainter(): Promise<void> {
    if (this.isLoading) return;
    this.isLoading = true;
    const loaded = await loadVtkPainter();
    [this.painter, this.lacksWebGl, this.isLoading] = [loaded, !loaded, false];
    this.show(this.scene);
    this.actions.onChange();
  }

  private drawSoon(): void {
    if (this.isDrawDue) return;
    this.isDrawDue = true;
    requestAnimationFrame(() => {
      this.isDrawDue = false;
      this.draw();
    });
  }

  private addPanel(): void {
    const panel = new ViewerPanel(this.panels.length);
    this.panels.push(panel);
    this.grid.append(panel.canvas);
    listenForGestures(panel.canvas, this.gesturesOn(panel));
  }

  private gesturesOn(panel: ViewerPanel): Gestures {
    const move = (change: (pose: Pose, setting: Setting) => Pose): void => {
      if (this.setting) this.pose = change(this.pose ?? this.firstPose, this.setting);
      this.drawSoon();
    };
    const inPicture = ({ arrangement: { picture } }: Setting, at?: number[]): [number, number] =>
      at ? [at[0] - picture.left, at[1] - picture.top] : [picture.width / 2, picture.height / 2];
    return {
      drag: (across, down, isPan) =>
        move((pose, { scene, view }) =>
          isPan || scene.shape.form === 'flat'
            ? panned(pose, view, across, down)
            : turned(pose, across, down),
        ),
      zoom: (factor, at) =>
        move((pose, setting) => zoomed(pose, setting.view, factor, ...inPicture(setting, at))),
      pick: (at) =>
        this.setting && this.actions.onPick(panel.nodeAt(this.setting.view, ...inPicture(this.setting, at))),
      reset: () => this.resetView(),
    };
  }
}
