import type { FieldFrame, FieldLayout, Shape } from '../../src/protocol/dashboardMessages';
import { formatNumber } from '../../src/protocol/shared';
import { element, RUN_CHANGED } from '../dom';
import { figureRows, sideBySide } from '../plot/figure';
import { Plot } from '../plot/plot';
import type { Store } from '../store';
import { FieldViewer } from '../viewer/fieldViewer';
import { boxOf, panesOf, sceneRows, type Scene } from '../viewer/scene';
import { cardTools, composed, EXPORT_DENSITY, type Rows } from './cardTools';
import { curveFigures, curvePlaces, withUnits } from './fieldFigures';
import { nearestIndex } from './parameterAxes';
import { ProbeArea } from './probeArea';
import { TimeControl } from './timeControl';
import { ViewControls, type Range } from './viewControls';

const NO_WEBGL = 'This window has no WebGL, so the picture is drawn without it.';

/** What the explorer and the look at the data each bring to the card that they share. */
export interface FieldCardOwner {
  title: string;
  ranges: [Range, string][];
  /** Says which point or case is shown, above an exported picture. */
  caption(): string;
}

/** A field under a time slider, with its controls always beside or beneath it, and its curve over time at a chosen place. */
export class FieldCard {
  readonly root: HTMLElement;
  readonly tools: HTMLElement;
  /** For the owner's own controls, and for its figures beside the picture. */
  readonly controls = element('div', 'steering');
  readonly figures = element('div', 'errors');
  private readonly time: TimeControl;
  private readonly choices: ViewControls;
  private readonly viewer = new FieldViewer({
    onPick: (node): void => this.probeAt(node),
    onChange: (): void => this.render(),
  });
  private readonly curves = [0, 1].map(() => new Plot({ onPick: ({ x }): void => this.probeAlongCurve(x) }));
  private readonly curveArea = element('div', 'curves', ...this.curves.map(({ root }) => root));
  private readonly heading = element('p', 'heading');
  private readonly probeArea = new ProbeArea(() => this.probeAt(undefined));
  /** For the owner's buttons beside the value at a place. */
  readonly probeTools = this.probeArea.tools;
  private readonly note = element('p', 'note');
  private readonly desk: HTMLElement;
  private probe?: { domain: string; mesh?: string; node: number };
  private scene?: Scene;
  /** What the picture was last drawn from. */
  private drawn: unknown[] = [];
  private isInView = false;
  private remark = '';

  constructor(
    private readonly store: Store,
    private readonly owner: FieldCardOwner,
  ) {
    this.time = new TimeControl(() => this.render(), `time in ${owner.title}`);
    this.choices = new ViewControls(() => this.render(), owner.ranges);
    this.tools = cardTools(owner.title, {
      reset: (): void => this.resetViews(),
      picture: (): HTMLCanvasElement => this.picture(),
      withRows: (use): void => store.fields.withExactFrame((frame, shape) => use(this.rows(frame, shape))),
    });
    const stage = element(
      'div',
      'stage',
      element('div', 'readout', this.heading, this.figures),
      this.viewer.root,
      this.curveArea,
      this.probeArea.root,
    );
    this.desk = element(
      'div',
      'desk',
      stage,
      element('div', 'knobs', this.controls, this.time.root, this.choices.root),
    );
    const header = element('header', '', element('h3', '', owner.title), this.tools);
    this.root = element('section', 'card field', header, this.desk, this.note);
    this.root.setAttribute('aria-label', owner.title);
    document.addEventListener(RUN_CHANGED, () => {
      this.probe = undefined;
      this.time.reset();
    });
    new IntersectionObserver((entries) => {
      this.isInView = entries[entries.length - 1].isIntersecting;
      this.render();
    }).observe(this.root);
  }

  /** The remark stands under the picture, or in its place while there is none. With `isStale`, the picture is drawn even if its data are the same. */
  show(remark: string, isStale: boolean): void {
    this.remark = remark;
    if (isStale) this.drawn = [];
    this.render();
  }

  /** The place whose curve over time is shown. */
  get probed(): { quantity: string; node: number } | undefined {
    const quantity = this.store.fields.frame?.quantity.label;
    return this.probe && quantity !== undefined ? { quantity, node: this.probe.node } : undefined;
  }

  private get plots(): Plot[] {
    return [...this.curves, this.probeArea.plot].filter(({ root }) => root.offsetParent);
  }

  private render(): void {
    const { layout: offered, frame, shape, failure } = this.store.fields;
    // The explorer and the look at the data share the store, and only one of them is on the page.
    const layout = this.root.hidden ? undefined : offered;
    this.desk.hidden = this.tools.hidden = !layout;
    if (layout) this.ask(layout);
    else this.time.pause();
    this.draw(layout && frame && shape && { layout, frame, shape });
    const lacksWebGl = this.scene && this.viewer.lacksWebGl;
    const warnings = frame?.warnings.map((warning) => `Warning: ${warning}`) ?? [];
    const notes = [
      ...warnings,
      ...(frame?.notes ?? []),
      warnings.length > 0 ? '' : this.remark,
      lacksWebGl ? NO_WEBGL : '',
    ];
    this.note.title = this.note.textContent = failure ?? notes.filter(Boolean).join(' ');
    this.note.classList.toggle('problem', failure !== undefined);
  }

  /** Nothing is asked for while the card is out of view. */
  private ask(layout: FieldLayout): void {
    const { fields, point, picks } = this.store;
    const [stop, { quantity, request, isHeld }] = [
      this.time.render(layout),
      this.choices.render(layout, fields),
    ];
    // Another mesh numbers its nodes in another way.
    if (this.probe?.domain !== quantity.domain || this.probe.mesh !== layout.mesh?.name)
      this.probe = fields.history = undefined;
    if (!this.isInView) return;
    fields.frames.want({
      ...request,
      point,
      stop,
      hold: isHeld ? `${picks} ${quantity.label} ${request.warp} ${String(request.hidden)}` : undefined,
    });
    fields.histories.want(
      this.probe && { point, quantity: request.quantity, against: request.against, node: this.probe.node },
    );
  }

  private draw(shown?: { layout: FieldLayout; frame: FieldFrame; shape: Shape }): void {
    const [{ history }, { hasEdges, warpFactor }, probe] = [
      this.store.fields,
      this.choices,
      this.probe?.node,
    ];
    const state = [shown?.frame, history, hasEdges, warpFactor, probe, this.isInView];
    if (state.every((part, k) => part === this.drawn[k])) return;
    this.drawn = state;
    const isCurve = shown?.shape.form === 'curve';
    [this.viewer.root.hidden, this.curveArea.hidden] = [!shown || isCurve, !isCurve];
    this.scene = undefined;
    this.heading.replaceChildren();
    this.probeArea.show(
      shown && history && { ...shown, history, slot: shown.shape.nodes.indexOf(probe ?? -1) },
    );
    if (!shown) return this.viewer.show(undefined);

    const { layout, frame, shape } = shown;
    const isSteady = layout.times.length === 1;
    this.heading.append(
      element('strong', '', withUnits(frame.quantity)),
      isSteady ? '' : ` at time ${formatNumber(frame.time, 4)}`,
    );
    if (frame.layers[0].displacements) this.heading.append(`, warped × ${formatNumber(warpFactor)}`);
    if (frame.isForecast) this.heading.append(' ', element('span', 'badge', 'forecast'));
    // The warnings themselves stand under the controls, which may be out of view.
    if (frame.warnings.length > 0)
      this.heading.append(
        ' ',
        Object.assign(element('span', 'badge', 'warning'), { title: frame.warnings.join('\n') }),
      );
    const figures = isCurve ? curveFigures(shape, frame, probe) : [];
    this.curves.forEach((plot, k) => plot.draw(figures.at(k)));
    if (!isCurve)
      this.scene = {
        shape,
        panes: panesOf(frame),
        box: boxOf(shape, frame, warpFactor),
        warpFactor,
        hasEdges,
        probe,
      };
    this.viewer.show(this.isInView ? this.scene : undefined);
  }

  private probeAt(node: number | undefined): void {
    const { frame, layout } = this.store.fields;
    const [domain, mesh] = [frame?.quantity.domain, layout?.mesh?.name];
    this.probe = node === undefined || domain === undefined ? undefined : { domain, mesh, node };
    this.render();
  }

  private probeAlongCurve(x: number): void {
    const { shape } = this.store.fields;
    if (shape) this.probeAt(shape.nodes[nearestIndex(curvePlaces(shape), x)]);
  }

  private resetViews(): void {
    this.viewer.resetView();
    for (const plot of this.plots) plot.resetZoom();
  }

  private rows(frame: FieldFrame, shape: Shape): Rows {
    return shape.form === 'curve'
      ? sideBySide(curveFigures(shape, frame).map(figureRows))
      : sceneRows(shape, panesOf(frame));
  }

  private picture(): HTMLCanvasElement {
    this.viewer.draw(EXPORT_DENSITY);
    const canvases = [...(this.scene ? this.viewer.canvases : []), ...this.plots.map(({ canvas }) => canvas)];
    const picture = composed(canvases, [this.heading.textContent ?? '', this.owner.caption()]);
    this.viewer.draw();
    return picture;
  }
}
