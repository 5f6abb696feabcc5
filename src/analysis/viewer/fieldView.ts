import type { StateLayout } from '../../data/stateLayout';
import { countOf } from '../../mesh/mesh';
import { intervalOf } from '../../numerics/resampling';
import { lastOf, minimumBy, range } from '../../numerics/vector';
import {
  NO_COMPARISON,
  type FieldFrame,
  type FrameRequest,
  type HistoryRequest,
  type Layer,
  type NodeHistory,
  type Quantity,
} from '../exploration';
import { drawablesOf, type Drawable } from './quantities';
import { errorLimitsOver, extremes, limitsAt, limitsOver, liveliestTime, valuesAt } from './readings';
import { regionsOf } from './regions';
import { blended, ShapeMaker } from './shapes';
import { affordableStates, type Evolution, type Population, type States } from './states';
import { displacements, displacementLimits, motionOf, movedPlace } from './warps';

/** All that there is to draw at one point. */
export interface Subject {
  main: Evolution;
  /** `main` with each thing that it can be compared with. The first is the usual one. */
  pairs: [main: Evolution, other: Evolution][];
  /** What the widest range of colours spans. */
  populations: Population[];
  /** How far the truth may lie to each side of `main`, where that is known for each value. */
  doubt?: Evolution;
}

/** Times in files are often in single precision. */
const TIME_SLACK = 1e-6;

function covers({ times }: Evolution, time: number): boolean {
  const slack = TIME_SLACK * (lastOf(times) - times[0]);
  return time >= times[0] - slack && time <= lastOf(times) + slack;
}

/** The time itself if it is one of the snapshots', and else the nearest of those. Between them nothing is known. */
function nearestSnapshot({ times }: Evolution, time: number): number {
  const below = intervalOf(times, time);
  const nearest = minimumBy([...times.subarray(below, below + 2)], (one) => Math.abs(one - time));
  return Math.abs(nearest - time) <= TIME_SLACK * (lastOf(times) - times[0]) ? time : nearest;
}

const sizeOf = ([low, high]: number[]): number => Math.max(-low, high);

/** Turns states with one layout into frames for the page. Only the values that will be seen are worked out and sent. */
export class FieldView {
  private readonly drawables: Drawable[];
  private readonly makers = new Map<unknown, { hidden: string; maker: ShapeMaker }>();

  constructor(layout: StateLayout) {
    this.drawables = drawablesOf(layout);
  }

  get quantities(): Quantity[] {
    return this.drawables.map(({ quantity, domain }) => ({
      ...quantity,
      regions: regionsOf(domain).map(({ name }) => name),
    }));
  }

  /** The index among `stops` of the time at which the first quantity has most to show. */
  usualStop({ main }: Subject, stops: Float64Array): number {
    return intervalOf(stops, liveliestTime(main, this.drawables[0]));
  }

  drawable(label: string): Drawable {
    return this.drawables.find(({ quantity }) => quantity.label === label) ?? this.drawables[0];
  }

  frame(request: FrameRequest, time: number, { main, pairs, populations, doubt }: Subject): FieldFrame {
    const drawable = this.drawable(request.quantity);
    const { quantity, domain, isMasked } = drawable;
    const drawing = this.makerFor(drawable, request.hidden).draw(request.cut);
    const warp = drawable.warps.find(({ variable }) => variable.name === request.warp);
    // As the warp, the motion can be magnified. Otherwise it is drawn true to scale.
    const motion = warp?.variable.isCoordinates ? undefined : motionOf(drawable);
    const pair = chosenPair(pairs, request.against);
    const others = pairs.map(([, other]) => other).filter((other) => other !== pair?.[1]);
    // Curves can lie over one another, so all are drawn.
    const shown = [...(pair ?? [main]), ...(pair && quantity.form === 'curve' ? others : [])].filter(
      (one) => one === main || covers(one, time),
    );
    const times = shown.map((one) => (one === main ? time : nearestSnapshot(one, time)));
    const states = shown.map((one, k) => one.at(Float64Array.of(times[k])));
    const drawnValues = (own: States): Float64Array => {
      const all = blended(drawing.ofValues, valuesAt(own, drawable, drawing.ofValues.nodes).data);
      return isMasked && quantity.form === 'curve'
        ? all.map((value, k) => (isMasked(drawing.shape.nodes[k]) ? NaN : value))
        : all;
    };
    const values = states.map(drawnValues);
    const layers = shown.map(({ name }, k): Layer => ({
      name,
      time: times[k],
      values: new Float32Array(values[k]),
      moves: motion && displacements(states[k], drawable, motion, drawing),
      displacements: warp && displacements(states[k], drawable, warp, drawing),
    }));
    const spans = {
      samples: (): number[] => populations.flatMap((population) => limitsOver(population, drawable)),
      // A curve has its masked nodes too, as gaps.
      point: (): number[] =>
        quantity.form === 'curve' && isMasked
          ? limitsOver(main, drawable)
          : limitsAt(main, drawable, drawing.ofValues.nodes),
      frame: (): number[] => values.slice(0, 2).flatMap((own) => extremes(own)),
    };
    const isOwnRange = request.range === 'frame';
    const predicted = (): Float64Array =>
      times[1] === time ? values[0] : drawnValues(main.at(Float64Array.of(times[1])));
    const misses =
      shown[1] && shown[1] === pair?.[1] ? predicted().map((value, k) => value - values[1][k]) : undefined;
    const doubts = doubt && drawnValues(doubt.at(Float64Array.of(time)));
    return {
      quantity,
      time,
      isForecast: !covers(main, time),
      shape: drawing.shape.id === request.knownShape ? undefined : drawing.shape,
      layers,
      comparisons: pairs.map(([, { name }]) => name),
      against: pair?.[1].name,
      limits: extremes(spans[request.range]()),
      error: pair &&
        misses && {
          values: new Float32Array(misses),
          reach: sizeOf(isOwnRange ? extremes(misses) : errorLimitsOver(pair, drawable)),
        },
      doubt: doubts && { values: new Float32Array(doubts), reach: sizeOf(extremes(doubts)) },
      warpLimits:
        warp &&
        displacementLimits(request.range === 'samples' ? populations : [main], drawable, warp, drawing),
      moveLimits: motion && displacementLimits([...populations, main], drawable, motion, drawing),
      notes: [...shown.flatMap(({ caveat }) => caveat ?? []).slice(0, 1), ...domain.notes],
      warnings: [],
    };
  }

  /** The main curve at `times`, and the one that it is compared with at its own. */
  history(request: HistoryRequest, times: Float64Array, { main, pairs, doubt }: Subject): NodeHistory {
    const drawable = this.drawable(request.quantity);
    const { domain, quantity } = drawable;
    const place = movedPlace(main, drawable, request.node);
    return {
      quantity,
      place: range({ curve: 1, flat: 2, spatial: 3 }[domain.form]).map((k) => ({
        name: domain.axes[k].name,
        value: place[domain.order[k]],
      })),
      curves: (chosenPair(pairs, request.against) ?? [main]).map((one) => {
        const own = one === main ? times : one.times;
        const { data } = valuesAt(one.at(own), drawable, Int32Array.of(request.node));
        return { name: one.name, times: Array.from(own), values: Array.from(data) };
      }),
      // Each time costs several whole states.
      margins:
        doubt && times.length <= affordableStates(countOf(domain.mesh, domain.location))
          ? Array.from(valuesAt(doubt.at(times), drawable, Int32Array.of(request.node)).data)
          : undefined,
    };
  }

  /** Quantities share their shapes, unless each may have a mask of its own. */
  private makerFor({ domain, isMasked }: Drawable, hidden: string[] = []): ShapeMaker {
    const [known, key] = [this.makers.get(isMasked ?? domain), JSON.stringify(hidden)];
    const maker = known?.hidden === key ? known.maker : new ShapeMaker(domain, isMasked, hidden);
    this.makers.set(isMasked ?? domain, { hidden: key, maker });
    return maker;
  }
}

function chosenPair(pairs: Subject['pairs'], name?: string): Subject['pairs'][number] | undefined {
  return name === NO_COMPARISON ? undefined : (pairs.find(([, other]) => other.name === name) ?? pairs.at(0));
}
