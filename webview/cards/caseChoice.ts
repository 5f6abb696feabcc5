import type { Point, RunView } from '../../src/protocol/dashboardMessages';
import { formatPoint, pointKey } from '../../src/protocol/shared';
import { Dropdown } from '../controls';
import type { Store } from '../store';
import { testCasesOf } from './mapFigure';

/** A run's samples and then its test cases. */
export function casesOf(view: RunView): { name: string; point: Point }[] {
  return [
    ...view.record.samples.map(({ parameters }, k) => ({ name: `sample ${k + 1}`, point: parameters })),
    ...testCasesOf(view).map(({ parameters }, k) => ({ name: `test case ${k + 1}`, point: parameters })),
  ];
}

/** A list of the samples and the test cases, which selects one and follows the selection. */
export class CaseChoice {
  private readonly list = new Dropdown('At', (index) => this.select(Number(index)));
  readonly root = this.list.root;

  constructor(private readonly store: Store) {
    this.root.classList.add('cases');
  }

  render(): void {
    const { view, point } = this.store;
    const cases = view ? casesOf(view) : [];
    const index = cases.findIndex((one) => pointKey(one.point) === pointKey(point));
    const options = cases.map((one, k): [string, string] => [
      String(k),
      `${one.name}: ${formatPoint(one.point)}`,
    ]);
    this.list.offer(
      index < 0
        ? [
            ['-1', view?.freeRuns ? 'a point and a history of your own' : 'a point between the cases'],
            ...options,
          ]
        : options,
      String(index),
    );
  }

  private select(index: number): void {
    const chosen = this.store.view && casesOf(this.store.view)[index];
    if (chosen) this.store.select(chosen.point);
  }
}
