import { axisValues, formatValue, parametersOnly } from '../../src/protocol/shared';
import { Slider } from '../controls';
import { element } from '../dom';
import type { Store } from '../store';
import { fineStops, nearestIndex } from './parameterAxes';

/** Sliders that move the selected point along some of its parameters. */
export class ParameterSliders {
  readonly root = element('div', 'sliders');
  private sliders = new Map<string, Slider>();
  private built = '';

  constructor(
    private readonly store: Store,
    private readonly stopsAt: 'candidates' | 'fine steps',
  ) {}

  /** Those that are `locked` cannot be moved. */
  render(names: string[], locked: string[] = []): void {
    const built = JSON.stringify(names.map((name) => [name, this.store.view?.ranges[name].values]));
    if (built !== this.built) {
      [this.built, this.sliders] = [built, new Map(names.map((name) => [name, this.create(name)]))];
      this.root.replaceChildren(...[...this.sliders.values()].map(({ root }) => root));
    }
    this.root.hidden = names.length === 0;
    for (const [name, slider] of this.sliders) {
      const [stops, value] = [this.stops(name), this.store.point[name]];
      slider.isLocked = locked.includes(name);
      slider.show(
        typeof value === 'string' ? stops.indexOf(value) : nearestIndex(stops.map(Number), value),
        stops.length - 1,
        formatValue(value),
      );
    }
  }

  private create(name: string): Slider {
    const { store, stopsAt } = this;
    const move = (value: number | string, isSliding: boolean): void =>
      store.select({ ...parametersOnly(store.point), [name]: value }, isSliding);
    const slider = new Slider(name, (position) => move(this.stops(name)[position], stopsAt === 'fine steps'));
    if (stopsAt === 'fine steps' && !store.view?.ranges[name].values)
      // A value outside the range is taken, and the explorer warns of it.
      slider.allowTyping((value) => {
        if (value <= 0 && store.view?.ranges[name].scale === 'log')
          return `${name} is on a logarithmic scale, so it must be above 0.`;
        return void move(value, false);
      });
    return slider;
  }

  private stops(name: string): (number | string)[] {
    const { view } = this.store;
    if (!view) return [];
    const span = view.ranges[name];
    const samples = view.record.samples.map(({ parameters }) => parameters[name]);
    return span.values ?? (this.stopsAt === 'candidates' ? axisValues(span) : fineStops(span, samples));
  }
}
