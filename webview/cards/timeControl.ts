import type { FieldLayout } from '../../src/protocol/dashboardMessages';
import { formatNumber } from '../../src/protocol/shared';
import { button, Slider } from '../controls';
import { element } from '../dom';
import { nearestIndex } from './parameterAxes';

/** For the span of the data. A forecast goes on at the same pace. */
const PLAY_DURATION_MS = 5000;

/** The time slider, with its forecast marked, and a button that plays it. */
export class TimeControl {
  private readonly slider: Slider;
  private readonly play = button('Play', 'secondary', () => this.toggle());
  readonly root = element('div', 'time');
  private layout?: FieldLayout;
  private animation?: number;

  /** The position is remembered under `key`. */
  constructor(onMove: () => void, key: string) {
    this.slider = new Slider('Time', onMove, key);
    this.slider.root.addEventListener('input', () => this.pause());
    this.slider.allowTyping((time) => {
      this.pause();
      return void this.slider.moveTo(nearestIndex(this.layout?.times ?? [], time));
    });
    this.root.append(this.slider.root, this.play);
  }

  /** Goes back to the time that the layout suggests. */
  reset(): void {
    this.pause();
    this.slider.position = undefined;
  }

  /** Returns the index of the time that is chosen. */
  render(layout: FieldLayout): number {
    const { times, lastTrained, usualStop } = (this.layout = layout);
    const last = times.length - 1;
    const stop = Math.min(this.slider.position ?? usualStop, last);
    this.root.hidden = last === 0;
    this.root.classList.toggle('has-forecast', lastTrained < last);
    this.root.style.setProperty('--trained', String(lastTrained / last));
    this.slider.show(stop, last, formatNumber(times[stop], 4));
    return stop;
  }

  pause(): void {
    cancelAnimationFrame(this.animation ?? 0);
    [this.animation, this.play.textContent] = [undefined, 'Play'];
  }

  /** Plays to the end of the forecast: from the start, if the slider is unmoved, at the last snapshot or at that end. It keeps to the clock, and skips what cannot be drawn in time. */
  private toggle(): void {
    if (this.animation !== undefined || !this.layout) return this.pause();
    const [{ lastTrained, times }, started] = [this.layout, performance.now()];
    const [last, position] = [times.length - 1, this.slider.position ?? lastTrained];
    const first = position === lastTrained || position >= last ? 0 : position;
    const advance = (): void => {
      const stop = Math.min(
        first + Math.round((lastTrained * (performance.now() - started)) / PLAY_DURATION_MS),
        last,
      );
      this.animation = requestAnimationFrame(advance);
      if (stop !== this.slider.position) this.slider.moveTo(stop);
      if (stop === last) this.pause();
    };
    this.play.textContent = 'Pause';
    advance();
  }
}
