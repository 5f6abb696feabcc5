import type { DataView, RunView } from '../../src/protocol/dashboardMessages';
import {
  formatByField,
  formatDuration,
  formatPercent,
  headlineOf,
  maximum,
  MEASURE_MEANINGS,
  WEIGHTED_NORM,
  plural,
} from '../../src/protocol/shared';
import { button } from '../controls';
import { element } from '../dom';
import { send } from '../host';
import type { Store } from '../store';
import type { Section } from './card';
import { verdictOf } from './verdict';

function describeStatus({ status, progress, message, samples, seconds, model }: RunView['record']): string {
  if (status === 'finished')
    return `Finished: ${plural(samples.length, 'sample')} in ${formatDuration(seconds)}${model ? `. Model: ${model}` : ''}`;
  if (status !== 'running') return message ?? status;
  const stage = progress?.stage ?? 'starting';
  return `${stage[0].toUpperCase()}${stage.slice(1)}${progress?.remainingSeconds === undefined ? '' : `, about ${formatDuration(progress.remainingSeconds)} left`}`;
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
  );

  constructor(private readonly store: Store) {
    this.bar.setAttribute('aria-label', 'Training progress');
    this.showEmpty('', '', false);
  }

  showEmpty(title: string, message: string, canTrain: boolean): void {
    [this.title.textContent, this.status.textContent] = [title, message];
    this.status.classList.remove('problem');
    for (const part of [this.bar, this.figures, this.verdict]) part.hidden = true;
    this.offer(canTrain && 'train');
  }

  render(): void {
    const { view, data } = this.store;
    if (data) {
      this.showEmpty(data.title, describeCases(data), false);
      return this.offer(data.action ?? false);
    }
    if (!view) return;
    const { record, largest } = view;
    [this.title.textContent, this.status.textContent] = [view.title, describeStatus(record)];
    this.status.classList.toggle('problem', record.status === 'failed' || record.status === 'diverged');
    this.bar.hidden = record.status !== 'running';
    this.bar.value = record.progress?.fraction ?? 0;
    this.offer(
      record.status === 'running'
        ? 'stop'
        : record.status === 'interrupted'
          ? 'resume'
          : record.status === 'finished' && !!view.source && !largest && 'evaluate',
    );

    const { measure, estimated, measured } = headlineOf(record);
    const solved = maximum([estimated ?? NaN, ...view.measurements.map(({ error }) => error)]);
    const figures = [
      [
        largest?.against === 'training cases'
          ? `Max ${measure} error on training cases`
          : `Measured max ${measure} error`,
        largest?.error,
      ],
      // An estimate that a measurement has overtaken says nothing more.
      [`Estimated max ${measure} error`, estimated === undefined || solved === measured ? undefined : solved],
      [`Baseline max ${measure} error`, largest?.baselineError],
    ] as const;
    const known = [
      ...figures.flatMap(([label, error]) => (error === undefined ? [] : [[label, formatPercent(error)]])),
      ...(view.byField ? [['Measured by field', formatByField(view.byField)]] : []),
      ...(record.estimatedByField ? [['Estimated by field', formatByField(record.estimatedByField)]] : []),
    ].map(([label, text]) => element('div', '', element('dt', '', label), element('dd', '', text)));
    this.figures.title = MEASURE_MEANINGS[measure];
    if (record.isWeighted) known.push(element('div', '', element('dt', '', WEIGHTED_NORM)));
    this.figures.replaceChildren(...known);
    this.figures.hidden = known.length === 0;
    const verdict = verdictOf(view);
    this.verdict.hidden = !verdict;
    this.verdict.dataset.grade = verdict?.grade;
    this.verdict.replaceChildren(element('strong', '', `${verdict?.word}:`), ` ${verdict?.reason}`);
  }

  private offer(action: keyof Summary['buttons'] | false): void {
    for (const [name, node] of Object.entries(this.buttons)) node.hidden = name !== action;
  }
}
