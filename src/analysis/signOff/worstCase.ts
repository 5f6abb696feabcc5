// The worst case as the explorer would show it.
import { columnsOf } from '../../numerics/matrix';
import { minimumBy, range } from '../../numerics/vector';
import { isDriven, type Model } from '../../rom/model';
import { createPredictor } from '../../rom/predict';
import type { Verdict } from '../../runs/verdict';
import type { Point } from '../../parameters/ranges';
import type { FrameRequest, Quantity } from '../exploration';
import { FieldView, type Subject } from '../viewer/fieldView';
import { storedEvolution } from '../viewer/states';
import type { Drawings, WorstPicture } from './drawings';
import { fieldsOf, largestMiss } from './parities';
import type { Compared } from './references';

/** So many fields are drawn, the worst first. */
const MOST_PICTURES = 3;

function requestFor({ label, usualWarp, usualCut }: Quantity, point: Point): FrameRequest {
  const cut = usualCut === undefined ? undefined : { axis: usualCut, fraction: 0.5 };
  return { point, stop: 0, quantity: label, warp: usualWarp, cut, range: 'frame' };
}

function worstFields(
  model: Model,
  { fields }: Verdict,
  view: FieldView,
): { quantity: Quantity; indices: Int32Array }[] {
  const errorOf = (name: string): number => {
    const { measured, error = 0 } = fields.find((one) => one.name === name) ?? {};
    return measured ?? error;
  };
  return fieldsOf(model)
    .sort((a, b) => errorOf(b.name) - errorOf(a.name) || 0)
    .slice(0, MOST_PICTURES)
    .map(({ name, indices }) => ({
      quantity: view.quantities.find(({ variable }) => variable === name) ?? view.quantities[0],
      indices,
    }));
}

/** Each field at the time of its largest miss. */
export function worstPictures(compared: Compared, verdict: Verdict): WorstPicture[] {
  const { model, point, truth, prediction } = compared;
  const [view, { times }] = [new FieldView(model.layout), truth];
  const main = storedEvolution('predicted', prediction, times);
  const other = storedEvolution(model.layout.isMorphed ? 'remeshed data' : 'data', truth, times);
  const subject: Subject = { main, pairs: [[main, other]], populations: [main] };
  return worstFields(model, verdict, view).map(({ quantity, indices }) => {
    const request = requestFor(quantity, point);
    const frame = view.frame(
      request,
      times[Math.floor(largestMiss(compared, indices) / truth.columns)],
      subject,
    );
    const [misses, nodes] = [frame.error?.values, frame.shape?.nodes];
    if (times.length === 1 || !misses || !nodes) return { frame };
    const node = nodes[minimumBy(range(misses.length), (k) => -Math.abs(misses[k]))];
    return { frame, history: view.history({ ...request, node }, times, subject) };
  });
}

/** Where no reference can be read: the prediction alone, at its last time. */
export function predictedPictures(model: Model, point: Point, verdict: Verdict): WorstPicture[] {
  const [view, times] = [new FieldView(model.layout), model.times.subarray(-1)];
  const main = storedEvolution('predicted', createPredictor(model)(point, { times }), times);
  return worstFields(model, verdict, view).map(({ quantity }) => ({
    frame: view.frame(requestFor(quantity, point), times[0], { main, pairs: [], populations: [main] }),
  }));
}

export function inputCurves({ model, truth: { history } }: Compared): Drawings['inputs'] {
  if (!history || !isDriven(model)) return [];
  const times = Array.from(history.times);
  return columnsOf(history.values).map((values, j) => ({
    name: model.surrogate.inputs[j].name,
    times,
    values: Array.from(values),
  }));
}
