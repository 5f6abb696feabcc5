import type {
  Answer,
  FieldFrame,
  FieldLayout,
  FrameRequest,
  HistoryRequest,
  NodeHistory,
  Point,
  Question,
  Shape,
} from '../src/protocol/dashboardMessages';
import { send } from './host';

/** Asks one question at a time, and only the latest, so that a fast slider builds no backlog. */
export class Asker<Request> {
  /** The question that is out, or was last answered. */
  asked?: Request;
  private wanted?: Request;
  private state: 'idle' | 'asked' | 'outdated' = 'idle';

  constructor(private readonly ask: (request: Request) => void) {}

  want(request: Request | undefined): void {
    if (JSON.stringify(request) === JSON.stringify(this.wanted)) return;
    this.wanted = request;
    this.askAgain();
  }

  askAgain(): void {
    if (this.state !== 'idle') this.state = 'outdated';
    else if (this.wanted) {
      [this.state, this.asked] = ['asked', this.wanted];
      this.ask(this.wanted);
    }
  }

  answered(): void {
    const isOutdated = this.state === 'outdated';
    this.state = 'idle';
    if (isOutdated) this.askAgain();
  }

  forget(): void {
    [this.wanted, this.state] = [undefined, 'idle'];
  }
}

function widened(limits: number[], others: number[] = []): [number, number] {
  return [Math.min(...limits, ...others), Math.max(...limits, ...others)];
}

/** The pictures that the page has of a model or of some data, and the questions about them that it has out. */
export class FieldStore {
  layout?: FieldLayout;
  frame?: FieldFrame;
  shape?: Shape;
  history?: NodeHistory;
  failure?: string;
  /** Those of the first frame of a hold. They set the magnification, which then stays while sliders move. */
  firstWarpLimits?: FieldFrame['warpLimits'];
  readonly layouts = new Asker<Point>((point) => this.ask({ type: 'wantLayout', point }));
  /** Frames that are asked for with the same `hold` share their limits, which then only widen. */
  readonly frames = new Asker<FrameRequest & { hold?: string }>((request) =>
    this.ask({
      type: 'wantFrame',
      request: {
        ...request,
        knownShape: this.shape?.id,
        isHeld: !!this.frame && request.hold !== undefined && request.hold === this.held,
      },
    }),
  );
  readonly histories = new Asker<HistoryRequest>((request) => this.ask({ type: 'wantHistory', request }));
  private current?: string;
  private held?: string;
  private refused?: Question['type'];
  private onExactFrame?: (frame: FieldFrame, shape: Shape) => void;

  get source(): string | undefined {
    return this.current;
  }

  /** The pictures stay until the new source answers, so that a model which replaces an earlier one causes no flicker. */
  connect(source: string | undefined): void {
    if (source === this.current) return;
    [this.current, this.failure] = [source, undefined];
    for (const asker of [this.layouts, this.frames, this.histories]) asker.forget();
  }

  clear(): void {
    this.layout = this.frame = this.shape = this.history = undefined;
  }

  ask(question: Question): void {
    if (this.current !== undefined) send({ ...question, source: this.current });
  }

  /** Asks for the latest frame again, with its shape and with no value rounded. */
  withExactFrame(use: (frame: FieldFrame, shape: Shape) => void): void {
    this.onExactFrame = use;
    if (this.frames.asked) this.ask({ type: 'wantExactFrame', request: this.frames.asked });
  }

  receive(answer: Answer): void {
    if (answer.type === 'refused') [this.failure, this.refused] = [answer.message, answer.question];
    if (answer.type === 'frame' && this.refused === 'wantFrame') this.failure = undefined;
    if (answer.type === 'layout' || answer.type === 'layoutOfMesh')
      [this.layout, this.failure] = [answer.layout, undefined];
    if (answer.type === 'layoutOfMesh') this.frames.askAgain();
    if (answer.type === 'history') this.history = answer.history;
    if (answer.type === 'exactFrame' && answer.frame.shape)
      this.onExactFrame?.(answer.frame, answer.frame.shape);
    if (answer.type === 'frame') this.takeFrame(answer.frame);
    const is = (type: Answer['type'], question: Question['type']): boolean =>
      answer.type === 'refused' ? answer.question === question : answer.type === type;
    if (answer.type === 'refused' && answer.question === 'wantLayout') this.clear();
    if (is('layout', 'wantLayout')) this.layouts.answered();
    if (is('frame', 'wantFrame')) this.frames.answered();
    if (is('history', 'wantHistory')) this.histories.answered();
  }

  private takeFrame(frame: FieldFrame): void {
    const hold = this.frames.asked?.hold;
    const before = hold !== undefined && hold === this.held ? this.frame : undefined;
    this.frame = {
      ...frame,
      limits: widened(frame.limits, before?.limits),
      doubt: frame.doubt && { ...frame.doubt, reach: Math.max(frame.doubt.reach, before?.doubt?.reach ?? 0) },
      warpLimits: frame.warpLimits?.map((limits, k) => widened(limits, before?.warpLimits?.[k])),
    };
    if (!before) this.firstWarpLimits = frame.warpLimits;
    [this.shape, this.held] = [frame.shape ?? this.shape, hold];
  }
}
