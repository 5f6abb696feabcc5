import type { DataView, RunView } from '../../src/protocol/dashboardMessages';
import {
  describeShapeErrors,
  describeVerdict,
  formatByField,
  formatDuration,
  formatPercent,
  headlineOf,
  MEASURE_MEANINGS,
  WEIGHTED_NORM,
  plural,
} from '../../src/protocol/shared';
import { button } from '../controls';
import { element, unbroken } from '../dom';
import { send } from '../host';
import type { Store } from '../store';
import type { Section } from './card';
import { dataVerdict } from './dataFindings';

const PROVISIONAL = { word: 'Provisional', reason: 'this model will be replaced as the training goes on.' };

function describeStatus({ record, evaluating }: RunView): string {
  const { status, progress, message, samples, seconds, model } = record;
  if (evaluating) return `Evaluating: ${evaluating.stage}, ${Math.floor(100 * evaluating.fraction)} %`;
  if (status === 'finished')
    return `Finished: ${plural(samples.length, 'sample')} in ${formatDuration(seconds)}${model ? `. Model: ${model}` : ''}`;
  if (status !== 'running') return message ?? status;
  const stage = progress?.stage ?? 'starting';
  return `${stage[0].toUpperCase()}${stage.slice(1)}${progress?.remainingSeconds === undefined ? '' : `, about ${formatDuration(progress.remainingSeconds)} left`}`;
}

/** Each figure that is known, under its label. A model that is still training has only an estimate. */
function figuresOf({ record, verdict, largest, measure }: RunView): [label: string, text: string][] {
  const measured = verdict?.measured;
  const onSamples = !measured && largest?.against === 'training cases' ? largest : undefined;
  const errors = {
    [`Measured max ${measure} error`]: measured?.error,
    [`Max ${measure} error on training cases`]: onSamples?.error,
    [`Estimated max ${measure} error`]: verdict ? verdict.estimated : headlineOf(record).estimated,
    [`Baseline max ${measure} error`]: (measured ?? onSamples)?.baselineError,
  };
  return Object.entries(errors).flatMap(([label, error]) =>
    error === undefined ? [] : [[label, formatPercent(error)] as [string, string]],
  );
}

/** The lesser figures, in words. */
function detailsOf({ record, verdict }: RunView): string {
  const all = [...(verdict?.fields ?? []), ...(verdict?.results ?? [])];
  const byField = (label: string, key: 'measured' | 'estimated'): string => {
    const known = all.flatMap(({ name, [key]: error }) => (error === undefined ? [] : { name, error }));
    return known.length > 0 ? `${label} by field: ${formatByField(known)}.` : '';
  };
  return [
    byField('Measured', 'measured'),
    byField('Estimated', 'estimated'),
    record.shapeErrors && describeShapeErrors(record.shapeErrors),
    record.isWeighted && WEIGHTED_NORM,
  ]
    .filter(Boolean)
    .join(' ');
}

function describeCases({ cases, action }: DataView): string {
  const tests = cases.filter(({ split }) => split === 'test').length;
  const count = `${plural(cases.length, 'case')}${tests > 0 ? `, ${tests} of them for testing` : ''}.`;
  return action === 'train' ? `${count} Check that they are read rightly, and then train.` : count;
}

/** The top of the page: which run, how it stands, and whether its model is good. */
export class Summary implements Section {
  private readonly title = element('h1', '');
  private readonly status = element('p', 'status');
  private readonly bar = element('progress', '');
  private readonly figures = element('dl', 'figures');
  private readonly details = element('p', 'note');
  private readonly verdict = element('p', 'verdict');
  private readonly buttons = {
    train: button('Train', 'primary', () => send({ type: 'action', action: 'train' })),
    newFromData: button('New Experiment', 'primary', () => send({ type: 'action', action: 'newFromData' })),
    stop: button('Stop', 'secondary', () => send({ type: 'action', action: 'stop' })),
    resume: button('Resume', 'primary', () => send({ type: 'action', action: 'resume' })),
    evaluate: button(
      'Evaluate',
      'secondary',
      () => send({ type: 'action', action: 'evaluate' }),
      'Evaluate: measure the true error against the solver or the test cases',
    ),
  };
  readonly root = element(
    'div',
    'summary',
    element('header', '', element('div', 'titles', this.title, this.status), ...Object.values(this.buttons)),
    this.bar,
    this.verdict,
    this.figures,
    this.details,
  );

  constructor(private readonly store: Store) {
    this.showEmpty('', '', false);
  }

  showEmpty(title: string, message: string, canTrain: boolean): void {
    [this.title.textContent, this.status.textContent] = [title, message];
    this.status.classList.remove('problem');
    for (const part of [this.bar, this.figures, this.details, this.verdict]) part.hidden = true;
    this.offer(canTrain && 'train');
  }

  render(): void {
    const { view, data } = this.store;
    if (data) {
      this.showEmpty(data.title, describeCases(data), false);
      const { grade, word, reason } = dataVerdict(data);
      [this.verdict.hidden, this.verdict.dataset.grade] = [false, grade];
      this.verdict.replaceChildren(element('strong', '', `${word}:`), ` ${reason}`);
      return this.offer(data.action ?? false);
    }
    if (!view) return;
    const { record, largest, evaluating } = view;
    const progress = record.status === 'running' ? record.progress : evaluating;
    [this.title.textContent, this.status.textContent] = [view.title, describeStatus(view)];
    this.status.classList.toggle('problem', record.status === 'failed' || record.status === 'diverged');
    this.bar.hidden = record.status !== 'running' && !evaluating;
    this.bar.value = progress?.fraction ?? 0;
    this.bar.setAttribute('aria-label', evaluating ? 'Evaluation progress' : 'Training progress');
    this.offer(
      !this.bar.hidden
        ? 'stop'
        : record.status === 'interrupted'
          ? 'resume'
          : record.status === 'finished' && !!view.source && !largest && 'evaluate',
    );

    const known = figuresOf(view).map(([label, text]) =>
      element('div', '', element('dt', '', label), element('dd', '', text)),
    );
    this.figures.title = MEASURE_MEANINGS[view.measure];
    this.details.textContent = unbroken(detailsOf(view));
    this.details.hidden = this.details.textContent === '';
    this.figures.replaceChildren(...known);
    this.figures.hidden = known.length === 0;
    const words = view.verdict
      ? describeVerdict(view.verdict)
      : record.status === 'running' && view.hasModel && PROVISIONAL;
    this.verdict.hidden = !words;
    this.verdict.dataset.grade = view.verdict?.grade ?? 'open';
    if (words)
      this.verdict.replaceChildren(element('strong', '', `${words.word}:`), ` ${unbroken(words.reason)}`);
  }

  private offer(action: keyof Summary['buttons'] | false): void {
    for (const [name, node] of Object.entries(this.buttons)) node.hidden = name !== action;
  }
}
