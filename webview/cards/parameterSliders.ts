import { axisValues, formatValue, parametersOnly } from '../../src/protocol/shared';
import { Slider } from '../controls';
import { element } from '../dom';
import type { Store } from '../store';

/** Sliders that move the selected point along some of its parameters. */
export class ParameterSliders {
  readonly root = element('div', 'sliders');
  private sliders = new Map<string, Slider>();

  /** `stopsPerCell` is 1 to stop at candidates only. */
  constructor(
    private readonly store: Store,
    private readonly stopsPerCell: number,
  ) {}

  render(names: string[]): void {
    if (JSON.stringify(names) !== JSON.stringify([...this.sliders.keys()])) {
      const create = (name: string): Slider =>
        new Slider(name, (position) =>
          this.store.select({ ...parametersOnly(this.store.point), [name]: this.stops(name)[position] }),
        );
      this.sliders = new Map(names.map((name) => [name, create(name)]));
      this.root.replaceChildren(...[...this.sliders.values()].map(({ root }) => root));
    }
    this.root.hidden = names.length === 0;
    for (const [name, slider] of this.sliders) {
      const [stops, value] = [this.stops(name), this.store.point[name]];
      slider.show(
        typeof value === 'string'
          ? stops.indexOf(value)
          : Math.round((value - Number(stops[0])) / (Number(stops[1]) - Number(stops[0]))),
        stops.length - 1,
        formatValue(value),
      );
    }
  }

  private stops(name: string): (number | string)[] {
    const range = this.store.view?.ranges[name];
    if (range?.values) return range.values;
    return range ? axisValues({ ...range, points: (range.points - 1) * this.stopsPerCell + 1 }) : [];
  }
}
