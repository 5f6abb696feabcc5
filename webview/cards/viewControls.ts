import type { FieldLayout, FrameRequest, Quantity } from '../../src/protocol/dashboardMessages';
import { formatNumber, NO_COMPARISON } from '../../src/protocol/shared';
import { button, Checkbox, Dropdown, Slider } from '../controls';
import { element } from '../dom';
import type { FieldStore } from '../fieldStore';
import { warpFactors } from '../viewer/scene';

const CUT_STEPS = 100;
const NONE = 'none';

/** The automatic range is that of a picked point, and only widens while sliders move, so that their effect shows in the colours. */
export type Range = FrameRequest['range'] | 'automatic';

type Options = [value: string, text: string][];

/** What is drawn, and how. Each control shows only where it has something to choose. */
export class ViewControls {
  readonly root = element('div', 'choices');
  private readonly field: Dropdown;
  private readonly against: Dropdown;
  private readonly range: Dropdown;
  private readonly warp: Dropdown;
  private readonly factor: Dropdown;
  private readonly cutAxis: Dropdown;
  private readonly cutPlace: Slider;
  private readonly edges: Checkbox;
  private readonly regionArea = element('div', 'regions');
  private regions = new Map<string, Checkbox>();

  /** `ranges` words each span of the colours that is on offer. */
  constructor(
    private readonly onChange: () => void,
    private readonly ranges: [Range, string][],
  ) {
    this.field = new Dropdown('Field', onChange, 'field');
    this.against = new Dropdown('Compare', onChange, 'against');
    this.range = new Dropdown('Range', onChange, 'range');
    this.warp = new Dropdown('Warp', onChange, 'warp');
    this.factor = new Dropdown('By', onChange);
    this.cutAxis = new Dropdown('Cut', onChange, 'cut axis');
    this.cutPlace = new Slider('Cut at', onChange, 'cut place');
    this.edges = new Checkbox('Edges', onChange, 'edges');
    const { field, against, range, warp, factor, cutAxis, cutPlace, edges } = this;
    const others = [warp, factor, range, edges, cutAxis, cutPlace].map(({ root }) => root);
    // In a low window, the lesser controls fold away to leave the picture its room.
    const unfold = button(
      'More',
      'icon',
      () => (unfold.textContent = this.root.classList.toggle('unfolded') ? 'Fewer' : 'More'),
      'More or fewer controls of the picture',
    );
    unfold.classList.add('unfold');
    this.regionArea.setAttribute('role', 'group');
    this.regionArea.setAttribute('aria-label', 'Regions');
    this.root.append(field.root, against.root, unfold, this.regionArea, element('div', 'lesser', ...others));
  }

  get hasEdges(): boolean {
    return this.edges.isChecked;
  }

  get warpFactor(): number {
    return Number(this.factor.value) || 1;
  }

  /** Returns the quantity that is chosen, and what to ask for. */
  render(
    { quantities }: FieldLayout,
    { frame, firstWarpLimits }: FieldStore,
  ): { quantity: Quantity; isHeld: boolean; request: Omit<FrameRequest, 'point' | 'stop'> } {
    const label = this.field.offer(quantities.map((one) => [one.label, one.label]));
    const quantity = quantities.find((one) => one.label === label) ?? quantities[0];
    const comparisons = frame?.comparisons.length ? [...frame.comparisons, NO_COMPARISON] : [];
    this.against.offer(comparisons.map((name) => [name, name]));
    const warps: Options = quantity.warps.map((name) => [name, name]);
    const warp = this.warp.offer(usualFirst([[NONE, NONE], ...warps], quantity.usualWarp));
    const factors = warp !== NONE && firstWarpLimits ? warpFactors(firstWarpLimits) : [];
    this.factor.offer(factors.map((factor) => [String(factor), `× ${formatNumber(factor)}`]));
    const axes: Options = quantity.axes?.map((name, k) => [String(k), `across ${name}`]) ?? [];
    const axis = this.cutAxis.offer(usualFirst([[NONE, NONE], ...axes], quantity.usualCut?.toString()));
    const step = this.cutPlace.position ?? CUT_STEPS / 2;
    this.cutPlace.show(step, CUT_STEPS, `${step} %`);
    [this.cutPlace.root.hidden, this.edges.root.hidden] = [axis === NONE, quantity.form === 'curve'];
    const range = this.range.offer(this.ranges) as Range;
    const request = {
      quantity: label,
      against: this.against.choice,
      range: range === 'automatic' ? 'point' : range,
      warp: warp === NONE ? undefined : warp,
      cut: axis === NONE ? undefined : { axis: Number(axis), fraction: step / CUT_STEPS },
      hidden: this.hiddenAmong(quantity.regions ?? []),
    };
    return { quantity, request, isHeld: range === 'automatic' };
  }

  /** Offers a box for each region, and gives those that are not ticked. */
  private hiddenAmong(names: string[]): string[] {
    if (JSON.stringify([...new Set(names)]) !== JSON.stringify([...this.regions.keys()])) {
      this.regions = new Map(
        names.map((name) => [name, new Checkbox(name, this.onChange, `region ${name}`, true)]),
      );
      this.regionArea.replaceChildren(...[...this.regions.values()].map(({ root }) => root));
    }
    return names.filter((name) => !this.regions.get(name)?.isChecked);
  }
}

/** A list opens on its first option. */
function usualFirst(options: Options, usual?: string): Options {
  return options.toSorted(([a], [b]) => Number(b === usual) - Number(a === usual));
}
