// Learns the values on patches from the cases' snapshots. A predicted frame is close to a combination of those snapshots,
// and its patches get the same combination. So they follow any kind of model, and the state need not hold them.
import type { Values } from '../../numerics/exactLaw';
import { addToDiagonal, solveSymmetric } from '../../numerics/linearSystems';
import {
  fromRows,
  row,
  rowRange,
  rowsOf,
  selectRows,
  stack,
  transpose,
  withScaledRows,
  type Matrix,
} from '../../numerics/matrix';
import { lazy } from '../../numerics/memoised';
import { columnProducts, multiply } from '../../numerics/products';
import { leadingSingularPairs } from '../../numerics/svd';
import { addScaled, distance, norm, rootMeanSquare } from '../../numerics/vector';
import type { Computed, FoamVariation, FrameReduction, PatchEntry, PatchValue } from './foamVariation';
import { onEachFace } from './patchEntries';
import { fitPrescribed } from './prescribed';

const MAX_MODES = 60;
/** Modes below this fraction of the largest are damped, since a prediction's error would swamp them. */
const DAMPING = 1e-4;
/** A field's own cells are enough to tell its values on a patch, if they leave less than this share of the variation. */
const WELL_TOLD = 0.01;
/** Keeps a mode out of a fit if only the snapshots that lack the entry show it. The modes have length 1. */
const RIDGE = 1e-8;

export interface BoundarySnapshot {
  /** The values at the probes, field by field. */
  probed: Float64Array[];
  /** `beside` holds the field's values in the cells at the patch, if it has such and the entry is of the field's type. A copy has their values. */
  entries: (PatchEntry & { field: string; beside?: Float64Array; isCopy?: boolean })[];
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

interface Reduced {
  reduction: FrameReduction;
  /** [snapshots, 1 + modes]: a 1, and then the coordinates, as they are before and after the damping. */
  exact: Matrix;
  damped: Matrix;
}

/** `snapshots` has the values at the probes, field by field. Each field counts alike. */
function reduce(snapshots: Float64Array[][], probes: FrameReduction['probes']): Reduced {
  const scales = probes.flatMap(({ indices }, k) => {
    const size = rootMeanSquare(centred(snapshots.map((probed) => probed[k])).departures.data);
    return Array.from(indices, () => (size > 0 ? 1 / size : 0));
  });
  const scaled = (a: Matrix): Matrix => ({
    ...a,
    data: a.data.map((value, at) => value * scales[at % a.columns]),
  });
  const { mean, departures } = centred(
    snapshots.map((probed) => Float64Array.from(probed.flatMap((own) => [...own]))),
  );
  const { values, vectors } = leadingSingularPairs(scaled(departures), MAX_MODES);
  const kept = values.filter((value) => value > 0.1 * DAMPING * values[0]);
  const own = rowRange(vectors, 0, kept.length);
  const gains = kept.map((value) => 1 / (value ** 2 + (DAMPING * values[0]) ** 2));
  const withOnes = (a: Matrix): Matrix =>
    transpose(stack([fromRows([new Float64Array(a.columns).fill(1)]), a]));
  return {
    reduction: {
      probes,
      centre: mean,
      modes: scaled(withScaledRows(multiply(own, scaled(departures)), gains)),
    },
    exact: withOnes(own),
    damped: withOnes(
      withScaledRows(
        own,
        gains.map((gain, k) => gain * kept[k] ** 2),
      ),
    ),
  };
}

/** `rows` has an entry's numbers in each of the snapshots `held`. */
function fitComputed(
  entries: Entries,
  rows: Float64Array[],
  held: number[],
  choices: { own?: () => Reduced; all: () => Reduced },
): Computed {
  const plain = centred(rows);
  // Many conditions nearly copy the cells' values.
  const relative = entries.every(({ beside }) => beside?.length === rows[0].length)
    ? centred(rows.map((own, k) => own.map((value, j) => value - (entries[k].beside?.[j] ?? 0))))
    : plain;
  const followsCells = norm(relative.departures.data) < 0.5 * norm(plain.departures.data);
  const { mean, departures } = followsCells ? relative : plain;
  const isNeverNegative =
    entries[0].components === 1 && rows.every((own) => own.every((value) => value >= 0));
  const fitOn = ({ exact, damped }: Reduced): Computed & { misfit: number } => {
    const design = selectRows(exact, held);
    const weights = solveSymmetric(
      addToDiagonal(columnProducts(design, design), RIDGE),
      columnProducts(design, departures),
    );
    const missed = distance(multiply(selectRows(damped, held), weights).data, departures.data);
    addScaled(row(weights, 0), 1, mean);
    return { weights, followsCells, isNeverNegative, misfit: missed / Math.sqrt(departures.data.length) };
  };
  // By its own field's coordinates, a value is spared the errors of the other fields.
  const own = choices.own?.().reduction.modes.rows ? { ...fitOn(choices.own()), isOwn: true } : undefined;
  if (own && own.misfit <= WELL_TOLD * rootMeanSquare(plain.departures.data)) return own;
  const joint = fitOn(choices.all());
  return own && own.misfit < 2 * joint.misfit ? own : joint;
}

/** `cases` has some snapshots of the case at each point, which end with its last. */
export function fitPatchValues(
  points: Values[],
  cases: BoundarySnapshot[][],
  probes: FrameReduction['probes'],
): Pick<FoamVariation, 'reduction' | 'ownReductions' | 'patchValues' | 'copies'> {
  const snapshots = cases.flat();
  const byId = new Map(
    snapshots.map((one) => [one, new Map(one.entries.map((entry) => [idOf(entry), entry]))]),
  );
  const ids = cases[0][cases[0].length - 1].entries
    .map(idOf)
    .filter((id) => cases.every((own) => byId.get(own[own.length - 1])?.has(id)));
  const all = lazy(() =>
    reduce(
      snapshots.map(({ probed }) => probed),
      probes,
    ),
  );
  const ofField = new Map(
    probes.map((probe, k) => [
      probe.field,
      lazy(() =>
        reduce(
          snapshots.map(({ probed }) => [probed[k]]),
          [probe],
        ),
      ),
    ]),
  );
  const isSteady = cases.every(({ length }) => length === 1);
  const copies: FoamVariation['copies'] = [];

  const patchValues = ids.flatMap((id): PatchValue[] => {
    // The first time is the user's own text, which may leave out what the solver then writes.
    const entries = cases.map((own) => own.flatMap((one) => byId.get(one)?.get(id) ?? []));
    const held = [...snapshots.keys()].filter((k) => byId.get(snapshots[k])?.has(id));
    const [{ field, patch, key, components }] = entries[0];
    const listed = entries.flat().find((entry) => !entry.isUniform);
    if (listed && entries.flat().every(({ isCopy }) => isCopy)) {
      copies.push({ field, patch });
      return [];
    }
    const rows = entries.map((own) =>
      own.map((entry) => onEachFace(entry, listed ? listed.values.length / components : 1)),
    );
    if (rows.flat().some(({ length }) => length !== rows[0][0].length)) return [];
    const isHeld = rows.every((own) => own.every((values) => distance(values, own[0]) === 0));
    const prescribed = isHeld ? fitPrescribed(points, fromRows(rows.map(([first]) => first))) : undefined;
    const described = { field, patch, key, components, isUniform: !listed };
    if (prescribed && 'law' in prescribed) return [{ ...described, rule: prescribed }];
    const computed = (): Computed =>
      fitComputed(entries.flat(), rows.flat(), held, { own: ofField.get(field), all });
    // In a steady case, what the solver works out is held too.
    if (!prescribed || (isSteady && listed)) return [{ ...described, rule: computed() }];
    return [{ ...described, rule: prescribed, ...(key === 'value' && { fromFields: computed() }) }];
  });
  const needs = (isOwn: boolean, name?: string): boolean =>
    patchValues.some(
      ({ field, rule, fromFields = rule }) =>
        'weights' in fromFields && !!fromFields.isOwn === isOwn && field === (name ?? field),
    );
  return {
    patchValues,
    copies,
    ownReductions: [...ofField].flatMap(([field, own]) => (needs(true, field) ? own().reduction : [])),
    ...(needs(false) && { reduction: all().reduction }),
  };
}
