// The cases of a driven study as the fit sees them: on even steps, in a few leading signals.
import { usualStep, type DrivenSet } from '../../data/drivenSet';
import { durationOf, inputsAt, pieceWalker, type History } from '../../data/history';
import { adjoin, ones, row, selectRows, stack, transpose, zeros, type Matrix } from '../../numerics/matrix';
import { rowProducts } from '../../numerics/products';
import { resample } from '../../numerics/resampling';
import { leadingSingularPairs } from '../../numerics/svd';
import { distance, linspace, norm, range } from '../../numerics/vector';
import { InputMoments } from './inputMoments';
import { drivenLibrary, writeInputTerms, type DrivenLibrary } from './library';

export interface DrivenRecord {
  position: number[];
  history: History;
  /** The time between snapshots, and the steps of the integrator within it. */
  interval: number;
  substeps: number;
  /** [snapshots, coordinates] */
  coordinates: Matrix;
  /** [snapshots, signals]: the leading modes of all fields together. */
  signals: Matrix;
  /** What an error is divided by. */
  scale: number;
}

/** The snapshots of a record from `first` up to `end`. A run always begins at the record's start. */
export interface Span {
  record: number;
  first: number;
  end: number;
}

/** Weaker modes than these steer nothing, and are only read out. */
const MOST_SIGNALS = 32;
/** Uneven snapshots are resampled to at most this many times their number. */
const MOST_GROWTH = 4;
/** Steps are halved, up to the first number, until lines follow the inputs within them to this RMS. An input spans 2. */
const [MOST_SUBSTEPS, FOLLOWED] = [8, 0.03];

function substepsFor(history: History, interval: number, count: number): number {
  const [walk, moments] = [pieceWalker(history), new InputMoments(drivenLibrary(0, history.values.columns))];
  const unexplained = (steps: number): number => {
    const dt = (interval * count) / steps;
    let total = 0;
    for (let s = 0; s < steps; s++) {
      moments.clear();
      walk(s * dt, (s + 1) * dt, (from, to, first, last) => {
        moments.add(from / dt - s, to / dt - s, first, last);
        first.forEach((a, j) => (total += (((to - from) / dt) * (a * a + a * last[j] + last[j] ** 2)) / 3));
      });
      const { terms, change } = moments;
      for (let j = 1; j < terms.length; j++)
        total -= terms[j] ** 2 + terms[j] * change[j] + change[j] ** 2 / 3;
    }
    return total / steps;
  };
  let substeps = Math.ceil(interval - 0.1);
  while (2 * substeps <= MOST_SUBSTEPS && unexplained(count * substeps) > FOLLOWED ** 2) substeps *= 2;
  return substeps;
}

export function recordsOf({ cases }: DrivenSet): DrivenRecord[] {
  const even = cases.map(({ position, history, times, coordinates, scales }) => {
    const count = Math.min(Math.round(durationOf({ times }) / usualStep(times)), MOST_GROWTH * times.length);
    const interval = durationOf({ times }) / count;
    return {
      position,
      history,
      interval,
      substeps: Math.max(substepsFor(history, interval, count), 1),
      coordinates: resample(coordinates, times, linspace(0, durationOf({ times }), count + 1), 2),
      scale: norm(scales),
    };
  });
  const all = stack(even.map(({ coordinates }) => coordinates));
  const { vectors } = leadingSingularPairs(transpose(all), MOST_SIGNALS);
  return even.map((one) => ({ ...one, signals: rowProducts(one.coordinates, vectors) }));
}

/** A record's inputs as a library needs them. */
export interface Course {
  /** [steps + 1, inputs]: at each step's start as seen from the step after, and from the step before. */
  after: Matrix;
  before: Matrix;
  /** The same with a last column of ones, and so for what each snapshot sees. */
  lineInputs: Record<'after' | 'before' | 'seen', Matrix>;
  /** Whether the snapshots see what the steps after them do. */
  isContinuous: boolean;
  /** [steps, input terms]: see `InputMoments`. */
  terms: Matrix;
  change: Matrix;
  /** [snapshots, input terms] */
  termsSeen: Matrix;
}

const knownCourses = new WeakMap<DrivenRecord, Map<number, Course>>();

function makeCourse({ history, interval, substeps, signals }: DrivenRecord, library: DrivenLibrary): Course {
  const [steps, dt] = [(signals.rows - 1) * substeps, interval / substeps];
  const [after, before, seen] = [0, 1, 2].map(() => zeros(steps + 1, library.inputs));
  const [terms, change, termsSeen] = [steps, steps, signals.rows].map((rows) =>
    zeros(rows, library.inputTerms.length),
  );
  const [walk, moments] = [pieceWalker(history), new InputMoments(library)];
  row(seen, 0).set(inputsAt(history, 0));
  for (let s = 0; s < steps; s++) {
    moments.clear();
    walk(s * dt, (s + 1) * dt, (from, to, first, last) => {
      moments.add(from / dt - s, to / dt - s, first, last);
      row(seen, s + 1).set(last);
    });
    row(terms, s).set(moments.terms);
    row(change, s).set(moments.change);
    for (let j = 0; j < library.inputs; j++) {
      after.data[s * library.inputs + j] = moments.terms[j + 1];
      before.data[(s + 1) * library.inputs + j] = moments.terms[j + 1] + moments.change[j + 1];
    }
  }
  row(after, steps).set(row(seen, steps));
  for (let n = 0; n < signals.rows; n++)
    writeInputTerms(library, row(seen, n * substeps), row(termsSeen, n), 0);
  const isContinuous = distance(after.data, seen.data) <= 1e-4 * norm(seen.data);
  const withOnes = (inputs: Matrix): Matrix => adjoin([inputs, ones(inputs.rows)]);
  const atSnapshots = range(signals.rows).map((n) => n * substeps);
  const lineInputs = {
    after: withOnes(after),
    before: withOnes(before),
    seen: withOnes(selectRows(seen, atSnapshots)),
  };
  return { after, before, lineInputs, isContinuous, terms, change, termsSeen };
}

export function courseOf(record: DrivenRecord, library: DrivenLibrary): Course {
  const known = knownCourses.get(record) ?? new Map<number, Course>();
  const course = known.get(library.inputTerms.length) ?? makeCourse(record, library);
  knownCourses.set(record, known.set(library.inputTerms.length, course));
  return course;
}
