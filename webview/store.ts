import type {
  FieldFrame,
  FieldLayout,
  HostToPage,
  Point,
  PointDetails,
  RunView,
} from '../src/protocol/dashboardMessages';
import { namesOutsideRange, parametersOnly, pointKey, valueAt } from '../src/protocol/shared';
import { save, saved, send } from './host';

/** Details cost a solve at a sample, so they wait until the sliders rest. */
const DETAILS_DELAY_MS = 150;

/** 'run' covers everything, 'point' what follows the selected point at once, and 'frame' the explorer's picture. */
export type Change = 'run' | 'point' | 'frame';

/** What the page knows about the run that it shows, and the questions that it has out. */
export class Store {
  point: Point = {};
  layout?: FieldLayout;
  frame?: FieldFrame & { snapshot: number };
  failure?: string;
  isSolving = false;
  private current?: RunView;
  private answered?: { key: string; details: PointDetails };
  private detailsTimer?: number;
  private frameWanted = { snapshot: 0, field: 0 };
  private frameRequest: 'none' | 'sent' | 'outdated' = 'none';

  constructor(private readonly onChange: (change: Change) => void) {}

  get view(): RunView | undefined {
    return this.current;
  }

  /** Only ever those of the selected point. */
  get details(): PointDetails | undefined {
    return this.answered?.key === pointKey(this.point) ? this.answered.details : undefined;
  }

  /** The index of the selected point among the samples, or -1. */
  get sampleIndex(): number {
    return (
      this.current?.record.samples.findIndex(
        ({ parameters }) => pointKey(parameters) === pointKey(this.point),
      ) ?? -1
    );
  }

  receive(message: HostToPage): void {
    if ('run' in message && message.run !== this.current?.path) return;
    switch (message.type) {
      case 'run':
        return this.showRun(message.view);
      case 'select':
        return this.moveTo(message.point);
      case 'frame':
        return this.takeFrame({ ...message.frame, snapshot: message.snapshot });
      case 'empty':
        this.current = undefined;
        break;
      case 'layout':
        this.layout = message.layout;
        break;
      case 'details':
        this.takeDetails(pointKey(message.point), message.details);
        break;
      case 'explorerFailed':
        this.failure = message.message;
        this.forgetQuestions();
    }
    this.onChange('run');
  }

  /** The user's own choice, of which the other views are told. */
  select(point: Point): void {
    this.moveTo(point);
    send({ type: 'selected', point });
  }

  showFrame(snapshot: number, field: number): void {
    if (snapshot === this.frameWanted.snapshot && field === this.frameWanted.field) return;
    this.frameWanted = { snapshot, field };
    this.askForFrame();
  }

  solveHere(): void {
    this.isSolving = true;
    send({ type: 'solveHere', point: this.point });
    this.onChange('run');
  }

  private showRun(view: RunView): void {
    const isNewModel = view.path !== this.current?.path || view.canExplore !== this.current.canExplore;
    this.current = view;
    this.onChange('run');
    if (!isNewModel) return;
    this.layout = this.frame = this.answered = undefined;
    this.forgetQuestions();
    this.frameWanted = { snapshot: 0, field: 0 };
    save({ run: view.path });
    const corner = Object.fromEntries(
      Object.entries(view.ranges).map(([name, span]) => [name, valueAt(span, span.min)]),
    );
    const { point } = saved;
    this.moveTo(
      point && this.fits(point) && namesOutsideRange(view.ranges, point).length === 0 ? point : corner,
    );
  }

  private takeFrame(frame: Store['frame']): void {
    const isOutdated = this.frameRequest === 'outdated';
    this.frame = frame;
    this.frameRequest = 'none';
    if (isOutdated) this.askForFrame();
    this.onChange('frame');
  }

  private takeDetails(key: string, details: PointDetails): void {
    this.isSolving = false;
    // A slow solve may answer after a later question has been.
    if (key !== pointKey(this.point)) return;
    this.answered = { key, details };
    if (details.hasReference) this.askForFrame();
  }

  private forgetQuestions(): void {
    this.frameRequest = 'none';
    this.isSolving = false;
  }

  private fits(point: Point): boolean {
    const names = Object.keys(this.current?.ranges ?? {});
    return Object.keys(parametersOnly(point)).length === names.length && names.every((name) => name in point);
  }

  private moveTo(point: Point): void {
    if (!this.fits(point)) return;
    [this.point, this.failure] = [point, undefined];
    save({ point });
    this.askForFrame();
    window.clearTimeout(this.detailsTimer);
    if (this.current?.canExplore)
      this.detailsTimer = window.setTimeout(() => send({ type: 'wantDetails', point }), DETAILS_DELAY_MS);
    this.onChange('point');
  }

  /** One question at a time, and only the latest, so that a fast slider builds no backlog. */
  private askForFrame(): void {
    if (!this.current?.canExplore) return;
    if (this.frameRequest === 'none') send({ type: 'wantFrame', point: this.point, ...this.frameWanted });
    this.frameRequest = this.frameRequest === 'none' ? 'sent' : 'outdated';
  }
}
