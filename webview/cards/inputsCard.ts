import type { DrivenResponse, PlainHistory } from '../../src/protocol/dashboardMessages';
import { clamp, formatNumber } from '../../src/protocol/shared';
import { button } from '../controls';
import { element } from '../dom';
import { paddedAxis, type Axis, type Figure } from '../plot/figure';
import { Plot, type Place } from '../plot/plot';
import type { Store } from '../store';
import type { Section } from './card';
import { saveTable } from './cardTools';
import { STROKE_STEPS, valueAtTime, withStroke } from './historyEdits';

/** The arrow keys move along the history by this many steps of a stroke, and change an input by this share of its range. */
const [KEY_STEPS, KEY_SHARE] = [4, 0.1];
/** An input's chart reaches this share of its trained range past each end. */
const OVERREACH = 0.15;

const withUnits = ({ name, units }: DrivenResponse['inputs'][number]): string =>
  units ? `${name} (${units})` : name;

/** A driven model's inputs, which can be loaded or dragged into shape, above the outputs that they cause. */
export class InputsCard implements Section {
  private readonly title = element('p', 'note');
  private readonly inputs = element('div', 'strips drawable');
  private readonly outputs = element('div', 'strips');
  private readonly note = element('p', 'note');
  private readonly inputPlots: Plot[] = [];
  private readonly outputPlots: Plot[] = [];
  readonly root = element(
    'section',
    'card inputs',
    element(
      'header',
      '',
      element('h3', '', 'Inputs and outputs'),
      element(
        'div',
        'tools',
        button(
          'Load history',
          'icon',
          () => this.store.fields.ask({ type: 'loadHistory', point: this.store.point }),
          'Load history: a table with the times first, and a column for each input',
        ),
        button('Save history', 'icon', () => this.saveHistory(), 'Save history as a table'),
        button('CSV', 'icon', () => this.saveOutputs(), 'Export the outputs as CSV'),
      ),
    ),
    this.title,
    element('div', 'sides', this.inputs, this.outputs),
    this.note,
  );
  /** The first step of a stroke that the arrow keys act on, once they have been used. */
  private keyStep?: number;
  private drawn: unknown[] = [];

  constructor(private readonly store: Store) {
    this.root.setAttribute('aria-label', 'Inputs and outputs');
  }

  render(isStale: boolean = true): void {
    const { response, failure } = this.store.histories;
    const [history, time] = [this.history, this.store.fields.frame?.time];
    this.root.hidden = !this.store.view?.freeRuns || !(response ?? failure);
    const state = [response, history, failure, time, this.keyStep];
    if (this.root.hidden || (!isStale && state.every((part, k) => part === this.drawn[k]))) return;
    this.drawn = state;
    const warnings = response?.warnings.map((warning) => `Warning: ${warning}`) ?? [];
    this.note.textContent = failure ?? warnings.join(' ');
    this.note.classList.toggle('problem', failure !== undefined);
    if (!response || !history) return;
    this.title.textContent = `History: ${response.source}. Drag across an input to reshape it.`;
    const x: Axis = { title: '', min: history.times[0], max: history.times[history.times.length - 1] };
    const marks = time === undefined ? [] : [time];
    this.draw(
      this.inputPlots,
      this.inputs,
      response.inputs.map((_, j) => this.inputFigure(response, history, j, x, marks)),
      true,
    );
    const figures = response.outputs.map(({ name, values, low, high }): Figure => ({
      description: `${name} over time, from ${formatNumber(Math.min(...values), 5)} to ${formatNumber(Math.max(...values), 5)}`,
      x,
      y: paddedAxis(name, values),
      series: [{ label: name, x: response.times, y: values, colour: 0, style: 'line' }],
      band: { x: response.times, low, high },
      marks,
    }));
    this.draw(this.outputPlots, this.outputs, figures, false);
  }

  private get history(): PlainHistory | undefined {
    return this.store.histories.drawn ?? this.store.histories.response?.history;
  }

  private inputFigure(
    { inputs }: DrivenResponse,
    history: PlainHistory,
    j: number,
    x: Axis,
    marks: number[],
  ): Figure {
    const [{ name, min, max }, y] = [inputs[j], history.values[j]];
    const [ends, margin] = [[x.min ?? 0, x.max ?? 0], OVERREACH * (max - min)];
    const time =
      this.keyStep === undefined ? undefined : this.timeOfStep(history, this.keyStep + KEY_STEPS / 2);
    return {
      description: `Input ${name} over time. The left and right arrow keys choose a time, and up and down change it there.`,
      x,
      y: {
        title: withUnits(inputs[j]),
        min: Math.min(min - margin, ...y),
        max: Math.max(max + margin, ...y),
      },
      series: [{ label: name, x: history.times, y, colour: 1, style: 'line' }],
      band: { x: ends, low: [min, min], high: [max, max], isFaint: true },
      cursor: time === undefined ? undefined : { x: time, y: valueAtTime(history, j, time) },
      marks,
    };
  }

  private draw(plots: Plot[], area: HTMLElement, figures: Figure[], areInputs: boolean): void {
    while (plots.length < figures.length) {
      const j = plots.length;
      plots.push(
        new Plot(
          areInputs
            ? {
                onStroke: (from, to): void => this.stroke(j, from, to),
                onStep: (x, y): void => this.step(j, x, y),
              }
            : {},
        ),
      );
      area.append(plots[j].root);
    }
    plots.forEach((plot, k) => plot.draw(figures.at(k)));
  }

  private stroke(input: number, from: Place, to: Place): void {
    if (this.history) this.store.drawHistory(withStroke(this.history, input, from, to));
  }

  private timeOfStep({ times }: PlainHistory, step: number): number {
    return times[0] + ((times[times.length - 1] - times[0]) * step) / STROKE_STEPS;
  }

  private step(input: number, across: number, up: number): void {
    const [{ history }, range] = [this, this.store.histories.response?.inputs[input]];
    if (!history || !range) return;
    const first = (this.keyStep = clamp(
      (this.keyStep ?? 0) + KEY_STEPS * across,
      0,
      STROKE_STEPS - KEY_STEPS,
    ));
    const [from, middle, to] = [0, 0.5, 1].map((share) =>
      this.timeOfStep(history, first + share * KEY_STEPS),
    );
    const y = valueAtTime(history, input, middle) + up * KEY_SHARE * (range.max - range.min);
    if (up === 0) this.render(false);
    else this.stroke(input, { x: from, y }, { x: to, y });
  }

  private saveHistory(): void {
    const [{ history }, inputs = []] = [this, this.store.histories.response?.inputs];
    if (history)
      saveTable('history', [
        ['t', ...inputs.map(withUnits)],
        ...history.times.map((time, n) => [time, ...history.values.map((own) => own[n])]),
      ]);
  }

  private saveOutputs(): void {
    const { times = [], outputs = [] } = this.store.histories.response ?? {};
    saveTable('outputs', [
      ['t', ...outputs.flatMap(({ name }) => [name, `${name} low`, `${name} high`])],
      ...times.map((time, n) => [
        time,
        ...outputs.flatMap(({ values, low, high }) => [values[n], low[n], high[n]]),
      ]),
    ]);
  }
}
