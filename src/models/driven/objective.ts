// The error of free runs over whole cases, as a function of an ODE's weights. The readout is solved for at each
// evaluation (variable projection), so by the envelope theorem it adds nothing to the gradient.
import { rowRange, type Matrix } from '../../numerics/matrix';
import {
  addLowerProduct,
  addView,
  addViewProduct,
  entriesOf,
  flipped,
  matrixOf,
  reshaped,
  rowsIn,
  transposed,
  viewOf,
  viewProduct,
  withViews,
  zeroView,
  type View,
} from '../../numerics/tape';
import { dot, sum } from '../../numerics/vector';
import type { ParameterRanges } from '../../parameters/ranges';
import { factorsAt } from './dependence';
import { FreeRun, type RunWeights } from './freeRun';
import { affineTerms, nonlinearCount, termCount } from './library';
import { normalEquations, solveStack, unknownsOf, type Block, type Unknown } from './readout';
import type { DrivenRecord, Span } from './records';
import { stepViews, type DrivenSystem } from './system';

/** What a model is fitted to. */
export interface Training {
  ranges: ParameterRanges;
  records: DrivenRecord[];
  spans: Span[];
  hasCommonStart: boolean;
}

/** A system with [records, states], the start of each record that does not share the system's own. */
export type FittedSystem = DrivenSystem & { starts: Matrix };

export const TRAINED = ['rates', 'units', 'start', 'starts'] as const;

export type Gradient = Pick<FittedSystem, (typeof TRAINED)[number]>;

/** This keeps the readout's equations solvable. */
const LEAST_RIDGE = 1e-12;
/** On the weights of the readout that are nonlinear, or that vary with the parameters. */
const READOUT_RIDGE = 1e-8;

/** The records that share a point and a step, and so their matrices. */
interface Group {
  factors: number[];
  dt: number;
  members: { record: number; spans: Span[]; snapshots: number; weight: number }[];
}

/** A group's free runs. `pieces` has one for each of a member's spans. Its `targets` become the misses, negated. */
interface Pass extends Group {
  /** The factors, as one row. */
  blend: View;
  weights: RunWeights;
  pullBack: ReturnType<typeof stepViews>['pullBack'];
  runs: { run: FreeRun; pieces: { terms: View; targets: View }[] }[];
}

export interface Evaluation {
  /** The mean squared scaled error with the best readout, and that readout's penalty. */
  error: number;
  penalty: number;
  readout: Matrix;
  /** Of the error, if it was asked for and the error is finite. */
  gradient?: Gradient;
}

/** A stack of `count` blocks with each as one row. */
const asRows = (stacked: View, count: number): View =>
  reshaped(stacked, count, (stacked.rows / count) * stacked.columns);

/** As `blend` in system.ts. */
const blended = (stacked: View, blend: View): View =>
  reshaped(viewProduct(blend, asRows(stacked, blend.columns)), stacked.rows / blend.columns, stacked.columns);

function addBlended(stacked: View, blend: View, block: View): void {
  addViewProduct(asRows(stacked, blend.columns), flipped(blend), asRows(block, 1));
}

const zerosLike = ({ rows, columns }: View | Matrix): View => zeroView(rows, columns);

function blockOf({ factors, members, runs }: Pass): Block {
  const [{ terms: first, targets: wanted }] = runs[0].pieces;
  const [own, crossed] = [zeroView(first.columns, first.columns), zeroView(first.columns, wanted.columns)];
  runs.forEach(({ pieces }, k) => {
    for (const { terms, targets } of pieces) {
      addLowerProduct(own, terms, terms, members[k].weight);
      addViewProduct(crossed, flipped(terms), targets, members[k].weight);
    }
  });
  return { own: matrixOf(own), crossed: matrixOf(crossed), factors };
}

export class FreeRunObjective {
  private readonly groups: Group[];
  private readonly unknowns: Unknown[];
  private readonly ridges: number[];

  constructor(
    private readonly training: Training,
    { library, dependence }: Pick<DrivenSystem, 'library' | 'dependence'>,
  ) {
    const { ranges, records, spans } = training;
    const [groups, rows] = [new Map<string, Group>(), sum(spans.map(({ first, end }) => end - first))];
    for (const record of new Set(spans.map((span) => span.record))) {
      const { position, interval, substeps, scale } = records[record];
      const [factors, dt] = [factorsAt(dependence, ranges, position), interval / substeps];
      const key = String([factors, dt.toPrecision(6)]);
      const [group, own] = [
        groups.get(key) ?? { factors, dt, members: [] },
        spans.filter((span) => span.record === record),
      ];
      const snapshots = Math.max(...own.map(({ end }) => end));
      group.members.push({ record, spans: own, snapshots, weight: 1 / (rows * scale ** 2) });
      groups.set(key, group);
    }
    this.groups = [...groups.values()];
    this.unknowns = unknownsOf(library, this.groups[0].factors.length);
    const affine = affineTerms(library);
    this.ridges = this.unknowns.map(
      ({ factor, term }) => LEAST_RIDGE + (factor === 0 && affine.includes(term) ? 0 : READOUT_RIDGE),
    );
  }

  evaluate(
    system: Omit<FittedSystem, 'readout'>,
    { of = 'signals', hasGradient = false }: { of?: 'signals' | 'coordinates'; hasGradient?: boolean } = {},
  ): Evaluation {
    return withViews(() => {
      const passes = this.passesOf(system, of);
      const equations = normalEquations(passes, blockOf, this.unknowns);
      const { weights: readout, penalty } = solveStack(
        equations,
        this.unknowns,
        this.ridges,
        termCount(system.library),
      );
      const stacked = viewOf(readout);
      const readouts = passes.map(({ blend }) => blended(stacked, blend));
      let error = 0;
      passes.forEach(({ members, runs }, g) =>
        runs.forEach(({ pieces }, k) => {
          for (const { terms, targets } of pieces) {
            const misses = entriesOf(addViewProduct(targets, terms, readouts[g], -1));
            error += members[k].weight * dot(misses, misses);
          }
        }),
      );
      const gradient =
        hasGradient && Number.isFinite(error) ? this.gradientOf(system, passes, readouts) : undefined;
      return { error, penalty, readout, gradient };
    });
  }

  private passesOf(system: Omit<FittedSystem, 'readout'>, of: 'signals' | 'coordinates'): Pass[] {
    const { records, hasCommonStart } = this.training;
    const [rates, units, start, starts] = TRAINED.map((key) => viewOf(system[key]));
    return this.groups.map(({ factors, dt, members }): Pass => {
      const blend = viewOf({ rows: 1, columns: factors.length, data: Float64Array.from(factors) });
      const { carry, onTerms, onChange, pullBack } = stepViews(blended(rates, blend), dt);
      const [weights, common] = [
        { carry, onTerms, onChange, units: blended(units, blend) },
        blended(start, blend),
      ];
      const runs = members.map(({ record, spans, snapshots }) => {
        const own = hasCommonStart ? common : rowsIn(starts, record, record + 1);
        const run = new FreeRun(records[record], system.library, snapshots, weights, own);
        const pieces = spans.map(({ first, end }) => ({
          terms: rowsIn(run.terms, first, end),
          targets: viewOf(rowRange(records[record][of], first, end)),
        }));
        return { run, pieces };
      });
      return { factors, dt, members, blend, weights, pullBack, runs };
    });
  }

  private gradientOf(system: Omit<FittedSystem, 'readout'>, passes: Pass[], readouts: View[]): Gradient {
    const [rates, units, start, starts] = TRAINED.map((key) => zerosLike(system[key]));
    const width = system.library.states + nonlinearCount(system.library);
    const addPass = ({ members, blend, weights, pullBack, runs }: Pass, readout: View): void => {
      const back = transposed(rowsIn(readout, 0, width));
      const own: RunWeights = {
        carry: zerosLike(weights.carry),
        onTerms: zerosLike(weights.onTerms),
        onChange: zerosLike(weights.onChange),
        units: zerosLike(weights.units),
      };
      members.forEach(({ record, spans, weight }, k) =>
        withViews(() => {
          const { run, pieces } = runs[k];
          const ofStart = run.backward(own, (ofTerms) =>
            spans.forEach(({ first, end }, j) =>
              addViewProduct(rowsIn(ofTerms, first, end), pieces[j].targets, back, -2 * weight),
            ),
          );
          if (this.training.hasCommonStart) addBlended(start, blend, ofStart);
          else addView(rowsIn(starts, record, record + 1), 1, ofStart);
        }),
      );
      addBlended(units, blend, own.units);
      addBlended(rates, blend, pullBack(own));
    };
    passes.forEach((pass, g) => withViews(() => addPass(pass, readouts[g])));
    return {
      rates: matrixOf(rates),
      units: matrixOf(units),
      start: matrixOf(start),
      starts: matrixOf(starts),
    };
  }
}
