import { formatNumber, formatPercent } from '../../src/protocol/shared';
import { button, Dropdown, Slider } from '../controls';
import { element } from '../dom';
import type { Store } from '../store';
import { Card, type Section } from './card';
import { fieldFigures } from './fieldFigures';
import { ParameterSliders } from './parameterSliders';

const STOPS_PER_CELL = 5;
const PLAY_DURATION_MS = 5000;

/** The predicted field under sliders for the parameters and time. */
export class ExplorerCard implements Section {
  private readonly card = new Card('Explorer');
  readonly root = this.card.root;
  private readonly parameters: ParameterSliders;
  private readonly time = new Slider('Time', () => this.renderControls(), 'time');
  private readonly field = new Dropdown('Field', () => this.renderControls(), 'field');
  private readonly play = button('Play', 'secondary', () => this.togglePlay());
  private readonly solve = button('Solve here', 'secondary', () => this.store.solveHere());
  private animation?: number;

  constructor(private readonly store: Store) {
    this.parameters = new ParameterSliders(store, STOPS_PER_CELL);
    this.card.controls.append(
      this.parameters.root,
      this.time.root,
      element('div', 'buttons', this.play, this.solve),
      this.field.root,
    );
    this.root.classList.add('wide');
  }

  render(): void {
    const { view, layout, frame, failure, details } = this.store;
    this.root.hidden = view?.record.status !== 'finished';
    this.card.controls.hidden = !view?.canExplore || !layout;
    if (this.card.controls.hidden && this.animation !== undefined) this.togglePlay();
    if (!view?.canExplore)
      return this.card.show([], 'The explorer runs the model, which needs a trusted workspace.');
    this.renderControls();
    if (!layout || !frame) return this.card.show([], failure ?? 'Loading the model…');

    const { error, baselineError = NaN } = details?.measurement ?? {};
    const measured =
      error !== undefined
        ? `Measured ${view.measure} error here: ${formatPercent(error)} (baseline ${formatPercent(baselineError)}).`
        : layout.canSolve
          ? '"Solve here" runs the solver and measures the true error.'
          : 'Select a sample to see its data.';
    const { slicedAxes } = layout.grids[frame.field];
    const cut = slicedAxes.length > 0 ? `, in the middle of ${slicedAxes.join(' and ')}` : '';
    const forecast = frame.snapshot > layout.lastTrained ? ', a forecast' : '';
    const remark = frame.warning ? `Warning: ${frame.warning}` : measured;
    const when =
      layout.times.length > 1 ? `Time ${formatNumber(layout.times[frame.snapshot], 4)}` : 'Steady state';
    this.card.show(fieldFigures(layout, frame), failure ?? `${when}${forecast}${cut}. ${remark}`);
  }

  renderControls(): void {
    const { view, layout, details, isSolving } = this.store;
    if (!view || !layout) return;
    this.parameters.render(Object.keys(view.ranges));
    const last = layout.times.length - 1;
    this.time.root.hidden = this.play.hidden = last === 0;
    const snapshot = Math.min(this.time.position ?? layout.lastTrained, last);
    this.time.show(snapshot, last, formatNumber(layout.times[snapshot], 4));
    this.store.showFrame(
      snapshot,
      Number(this.field.offer(layout.fields.map((name, k) => [String(k), name]))),
    );
    this.solve.hidden = !layout.canSolve;
    this.solve.textContent = isSolving ? 'Solving…' : 'Solve here';
    this.solve.toggleAttribute('disabled', isSolving || !!details?.measurement);
  }

  /** Plays once to the last snapshot, from the start if it is already there. */
  private togglePlay(): void {
    const wasPlaying = this.animation !== undefined;
    cancelAnimationFrame(this.animation ?? 0);
    this.animation = undefined;
    this.play.textContent = wasPlaying ? 'Play' : 'Pause';
    if (wasPlaying) return;
    const last = this.store.layout?.lastTrained ?? 0;
    const first = (this.time.position ?? last) >= last ? 0 : (this.time.position ?? 0);
    const started = performance.now();
    const advance = (): void => {
      const snapshot = Math.min(
        first + Math.round((last * (performance.now() - started)) / PLAY_DURATION_MS),
        last,
      );
      this.animation = requestAnimationFrame(advance);
      this.time.moveTo(snapshot);
      if (snapshot === last) this.togglePlay();
    };
    advance();
  }
}
