// Learns the values on patches from the cases' snapshots. A predicted frame is close to a combination of those snapshots,
// and its patches get the same combination. So they follow any kind of model, and the state need not hold them.
import type { Values } from '../../numerics/exactLaw';
import { fromRows, rowRange, rowsOf, stack, withScaledRows, type Matrix } from '../../numerics/matrix';
import { multiply } from '../../numerics/products';
import { leadingSingularPairs } from '../../numerics/svd';
import { addScaled, distance, norm, rootMeanSquare } from '../../numerics/vector';
import type { Computed, FoamVariation, FrameReduction, PatchEntry, PatchValue } from './foamVariation';
import { onEachFace } from './patchEntries';
import { fitPrescribed } from './prescribed';

const MAX_MODES = 30;
/** Modes below this fraction of the largest are damped, since a prediction's error would swamp them. */
const DAMPING = 2e-3;

export interface BoundarySnapshot {
  /** The values at the probes, field by field. */
  probed: Float64Array[];
  /** `beside` holds the field's values in the cells at the patch, if it has such and the entry is of the field's type. */
  entries: (PatchEntry & { field: string; beside?: Float64Array })[];
}

type Entries = BoundarySnapshot['entries'];

const idOf = ({ field, patch, key }: Entries[number]): string => `${field} ${patch} ${key}`;

/** The rows less their mean. */
function centred(rows: Float64Array[]): { mean: Float64Array; departures: Matrix } {
  const [mean, departures] = [new Float64Array(rows[0].length), fromRows(rows)];
  for (const own of rows) addScaled(mean, 1 / rows.length, own);
  for (const own of rowsOf(departures)) addScaled(own, -1, mean);
  return { mean, departures };
}

/** `vectors`, [modes, snapshots], are the snapshots' coordinates. Each field counts alike. */
function reduce(
  snapshots: BoundarySnapshot[],
  probes: FrameReduction['probes'],
): { reduction: FrameReduction; vectors: Matrix } {
  const scales = probes.flatMap(({ indices }, k) => {
    const size = rootMeanSquare(centred(snapshots.map(({ probed }) => probed[k])).departures.data);
    return Array.from(indices, () => (size > 0 ? 1 / size : 0));
  });
  const scaled = (a: Matrix): Matrix => ({
    ...a,
    data: a.data.map((value, at) => value * scales[at % a.columns]),
  });
  const { mean, departures } = centred(
    snapshots.map(({ probed }) => Float64Array.from(probed.flatMap((own) => [...own]))),
  );
  const { values, vectors } = leadingSingularPairs(scaled(departures), MAX_MODES);
  const kept = values.filter((value) => value > 0.1 * DAMPING * values[0]);
  const own = rowRange(vectors, 0, kept.length);
  const gains = kept.map((value) => 1 / (value ** 2 + (DAMPING * values[0]) ** 2));
  return {
    reduction: {
      probes,
      centre: mean,
      modes: scaled(withScaledRows(multiply(own, scaled(departures)), gains)),
    },
    vectors: own,
  };
}

function fitComputed(entries: Entries, rows: Float64Array[], vectors: Matrix): Computed {
  const plain = centred(rows);
  // Many conditions copy the cells' values, or nearly do.
  const relative = entries.every(({ beside }) => beside?.length === rows[0].length)
    ? centred(rows.map((own, k) => own.map((value, j) => value - (entries[k].beside?.[j] ?? 0))))
    : plain;
  const followsCells = norm(relative.departures.data) < 0.5 * norm(plain.departures.data);
  const { mean, departures } = followsCells ? relative : plain;
  return {
    weights: stack([fromRows([mean]), multiply(vectors, departures)]),
    followsCells,
    isNeverNegative: entries[0].components === 1 && rows.every((own) => own.every((value) => value >= 0)),
  };
}

/** `cases` has some snapshots of the case at each point, which end with its last. */
export function fitPatchValues(
  points: Values[],
  cases: BoundarySnapshot[][],
  probes: FrameReduction['probes'],
): Pick<FoamVariation, 'reduction' | 'patchValues'> {
  const byId = new Map(
    cases.flat().map((one) => [one, new Map(one.entries.map((entry) => [idOf(entry), entry]))]),
  );
  const ids = cases[0][cases[0].length - 1].entries
    .map(idOf)
    .filter((id) => cases.every((own) => byId.get(own[own.length - 1])?.has(id)));
  // The first time is the user's own text, which may leave out what the solver then writes.
  const whole = cases.map((own) => own.filter((one) => ids.every((id) => byId.get(one)?.has(id))));
  const { reduction, vectors } = reduce(whole.flat(), probes);
  const isSteady = cases.every(({ length }) => length === 1);

  const patchValues = ids.flatMap((id): PatchValue[] => {
    const entries = whole.map((own) => own.flatMap((one) => byId.get(one)?.get(id) ?? []));
    const [{ field, patch, key, components }] = entries[0];
    const listed = entries.flat().find((entry) => !entry.isUniform);
    const rows = entries.map((own) =>
      own.map((entry) => onEachFace(entry, listed ? listed.values.length / components : 1)),
    );
    if (rows.flat().some(({ length }) => length !== rows[0][0].length)) return [];
    const isHeld = rows.every((own) => own.every((values) => distance(values, own[0]) === 0));
    const prescribed = isHeld ? fitPrescribed(points, fromRows(rows.map(([first]) => first))) : undefined;
    // In a steady case, what the solver works out is held too.
    const isPrescribed = prescribed && ('law' in prescribed || !isSteady || !listed);
    const rule = isPrescribed ? prescribed : fitComputed(entries.flat(), rows.flat(), vectors);
    return [{ field, patch, key, components, isUniform: !listed, rule }];
  });
  return { patchValues, ...(patchValues.some(({ rule }) => 'weights' in rule) && { reduction }) };
}
