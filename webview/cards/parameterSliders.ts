import { axisValues, formatValue, parametersOnly } from '../../src/protocol/shared';
import { Slider } from '../controls';
import { element } from '../dom';
import type { Store } from '../store';
import { fineStops, nearestIndex } from './parameterAxes';

/** Sliders that move the selected point along some of its parameters. */
export class ParameterSliders {
  readonly root = element('div', 'sliders');
  private sliders = new Map<string, Slider>();

  constructor(
    private readonly store: Store,
    private readonly stopsAt: 'candidates' | 'fine steps',
  ) {}

  render(names: string[]): void {
    if (JSON.stringify(names) !== JSON.stringify([...this.sliders.keys()])) {
      const create = (name: string): Slider =>
        new Slider(name, (position) =>
          this.store.select(
            { ...parametersOnly(this.store.point), [name]: this.stops(name)[position] },
            this.stopsAt === 'fine steps',
          ),
        );
      this.sliders = new Map(names.map((name) => [name, create(name)]));
      this.root.replaceChildren(...[...this.sliders.values()].map(({ root }) => root));
    }
    this.root.hidden = names.length === 0;
    for (const [name, slider] of this.sliders) {
      const [stops, value] = [this.stops(name), this.store.point[name]];
      slider.show(
        typeof value === 'string' ? stops.indexOf(value) : nearestIndex(stops.map(Number), value),
        stops.length - 1,
        formatValue(value, 4),
      );
    }
  }

  private stops(name: string): (number | string)[] {
    const { view } = this.store;
    if (!view) return [];
    const span = view.ranges[name];
    const samples = view.record.samples.map(({ parameters }) => parameters[name]);
    return span.values ?? (this.stopsAt === 'candidates' ? axisValues(span) : fineStops(span, samples));
  }
}
