import type {
  Answer,
  DataView,
  HostToPage,
  PlainHistory,
  Point,
  PointDetails,
  RunView,
} from '../src/protocol/dashboardMessages';
import { minimumBy, namesOutsideRange, parametersOnly, pointKey, valueAt } from '../src/protocol/shared';
import { testCasesOf } from './cards/mapFigure';
import { FieldStore } from './fieldStore';
import { HistoryStore } from './historyStore';
import { save, saved, send } from './host';

/** What is slow to work out or to draw waits until the sliders have rested for this long. */
const REST_MS = 150;

/** 'run' covers everything, 'point' all that follows the selected point, and 'field' only the picture and its controls. */
export type Change = 'run' | 'point' | 'field';

/** Where a run is first shown: at its worst test case, or else at its first sample. */
function firstPoint(view: RunView): Point {
  const tests = testCasesOf(view);
  if (tests.length > 0) return minimumBy(tests, ({ error }) => -error).parameters;
  const corner = Object.entries(view.ranges).map(([name, span]) => [name, valueAt(span, span.min)] as const);
  return view.record.samples.at(0)?.parameters ?? Object.fromEntries(corner);
}

/** What the page knows about the run or the data that it shows. */
export class Store {
  /** Among data, it is `{ case: index }`. */
  point: Point = {};
  readonly fields = new FieldStore();
  readonly histories = new HistoryStore(this.fields);
  isSolving = false;
  /** Counts the points that were picked, and not slid to. */
  picks = 0;
  private shown?: { run?: RunView; data?: DataView };
  private answered?: { key: string; details: PointDetails };
  private restTimer?: number;
  private hasSlid = false;

  constructor(private readonly onChange: (change: Change) => void) {}

  get view(): RunView | undefined {
    return this.shown?.run;
  }

  get data(): DataView | undefined {
    return this.shown?.data;
  }

  /** Only ever those of the selected point. */
  get details(): PointDetails | undefined {
    return this.answered?.key === pointKey(this.point) ? this.answered.details : undefined;
  }

  /** The index of the selected point among the samples, or -1. */
  get sampleIndex(): number {
    return (
      this.view?.record.samples.findIndex(
        ({ parameters }) => pointKey(parameters) === pointKey(this.point),
      ) ?? -1
    );
  }

  receive(message: HostToPage): void {
    if ('source' in message) return void (message.source === this.fields.source && this.take(message));
    if (message.type === 'select') {
      if (!this.fits(message.point)) return;
      save({ point: message.point });
      return this.moveTo(message.point);
    }
    if (message.type === 'run') this.showRun(message.view);
    else if (message.type === 'data') this.showData(message.view);
    else {
      this.shown = undefined;
      this.fields.clear();
      this.fields.connect(undefined);
    }
    this.onChange('run');
  }

  /** The user's own choice, of which the other views are told. While it `isSliding`, only the picture follows at once. */
  select(point: Point, isSliding: boolean = false): void {
    this.moveTo(point, isSliding);
    if (!isSliding) this.announce();
  }

  /** The point then names no case, since the history is no longer that case's. */
  drawHistory(drawn: PlainHistory): void {
    this.histories.drawn = drawn;
    this.select(parametersOnly(this.point), true);
  }

  solveHere(): void {
    this.isSolving = true;
    this.fields.ask({ type: 'solveHere', point: this.point });
    this.onChange('field');
  }

  private announce(): void {
    if (!this.view) return;
    save({ point: this.point });
    send({ type: 'selected', point: this.point });
  }

  private showRun(view: RunView): void {
    const [isNewRun, isNewModel] = [view.path !== this.view?.path, view.source !== this.fields.source];
    if (view.outputsStamp !== this.view?.outputsStamp) this.askAtRest();
    this.shown = { run: view };
    if (!isNewRun && !isNewModel) return;
    if (isNewRun || !view.source) this.fields.clear();
    this.fields.connect(view.source);
    this.histories.reconnect(isNewRun);
    [this.answered, this.isSolving] = [undefined, false];
    // The host says which point another run is to be shown at, if any.
    save({ run: view.path, point: view.path === saved.run ? saved.point : undefined });
    const { point } = saved;
    const isKept = point && this.fits(point) && namesOutsideRange(view.ranges, point).length === 0;
    this.moveTo(isKept ? point : firstPoint(view));
    this.fields.layouts.want(this.point);
  }

  private showData(data: DataView): void {
    const isNew = data.source !== this.data?.source;
    this.shown = { data };
    if (!isNew) return;
    this.fields.clear();
    this.fields.connect(data.source);
    this.moveTo({ case: 0 });
  }

  private take(answer: Answer): void {
    if (this.histories.receive(answer)) {
      if (answer.type === 'loadedResponse') this.select(parametersOnly(this.point));
      // The outputs depend on the history too.
      else this.askAtRest();
      return this.onChange('field');
    }
    this.fields.receive(answer);
    if (answer.type === 'layoutOfMesh' && !answer.layout.mesh) this.askAtRest();
    if (answer.type === 'layoutOfMesh' && answer.layout.mesh)
      this.select({ ...parametersOnly(this.point), ...answer.layout.mesh.fitted });
    if (answer.type === 'frame' || answer.type === 'history') return this.onChange('field');
    if (answer.type === 'details' || answer.type === 'refused') this.isSolving = false;
    // A slow solve may answer after a later question has been.
    if (answer.type === 'details' && pointKey(answer.point) === pointKey(this.point)) {
      this.answered = { key: pointKey(answer.point), details: answer.details };
      if (answer.details.hasReference)
        for (const asker of [this.fields.frames, this.fields.histories]) asker.askAgain();
    }
    this.onChange(answer.type === 'details' ? 'point' : 'run');
  }

  private fits(point: Point): boolean {
    const names = Object.keys(this.view?.ranges ?? {});
    const isWhole =
      Object.keys(parametersOnly(point)).length === names.length && names.every((name) => name in point);
    return !!this.view && isWhole;
  }

  private moveTo(point: Point, isSliding: boolean = false): void {
    [this.point, this.fields.failure] = [point, undefined];
    this.picks += Number(!isSliding);
    if (this.view?.freeRuns) this.histories.follow(point);
    // Each case may have fields and times of its own.
    if (this.data) this.fields.layouts.want(point);
    // A point of another shape is not on the mesh that was opened.
    if (Object.entries(this.fields.layout?.mesh?.fitted ?? {}).some(([name, value]) => point[name] !== value))
      this.fields.ask({ type: 'closeMesh', point });
    this.hasSlid = isSliding;
    this.askAtRest();
    this.onChange(isSliding ? 'field' : 'point');
  }

  private askAtRest(): void {
    window.clearTimeout(this.restTimer);
    this.restTimer = window.setTimeout(() => {
      if (this.view) this.fields.ask({ type: 'wantDetails', point: this.point });
      if (!this.hasSlid) return;
      this.hasSlid = false;
      this.announce();
      this.onChange('point');
    }, REST_MS);
  }
}
