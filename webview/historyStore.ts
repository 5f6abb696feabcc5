import type { Answer, DrivenResponse, PlainHistory, Point } from '../src/protocol/dashboardMessages';
import { START } from '../src/protocol/shared';
import { Asker, type FieldStore } from './fieldStore';

/** The history that a driven model is shown under, and its outputs. */
export class HistoryStore {
  response?: DrivenResponse;
  /** What the user has dragged into shape. It is shown at once, while the answer to it is out. */
  drawn?: PlainHistory;
  failure?: string;
  private readonly responses = new Asker<{ point: Point; drawn?: PlainHistory }>((request) =>
    this.fields.ask({ type: 'wantResponse', request }),
  );

  constructor(private readonly fields: FieldStore) {}

  /** A point that names a case brings that case's history. */
  follow(point: Point): void {
    if (START in point) this.drawn = undefined;
    this.responses.want({ point, drawn: this.drawn });
  }

  /** The model is in a new process, which knows no history. */
  reconnect(isNewRun: boolean): void {
    this.responses.forget();
    if (isNewRun) this.response = this.drawn = this.failure = undefined;
  }

  /** Says whether the answer was one for this store. */
  receive(answer: Answer): boolean {
    const isRefusal = answer.type === 'refused' && ['wantResponse', 'loadHistory'].includes(answer.question);
    if (isRefusal) this.failure = answer.message;
    else if (answer.type === 'response' || answer.type === 'loadedResponse') {
      [this.response, this.failure] = [answer.response, undefined];
      if (answer.type === 'loadedResponse') this.drawn = undefined;
      // The times may be others, and every picture is.
      for (const asker of [this.fields.layouts, this.fields.frames, this.fields.histories]) asker.askAgain();
    } else return false;
    if (answer.type === 'response' || (answer.type === 'refused' && answer.question === 'wantResponse'))
      this.responses.answered();
    return true;
  }
}
