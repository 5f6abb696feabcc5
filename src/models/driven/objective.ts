// The error of free runs over whole cases, as a function of an ODE's weights. The readout is solved for at each
// evaluation (variable projection), so by the envelope theorem it adds nothing to the gradient.
import { combine, row, rowRange, stack, zeros, type Matrix } from '../../numerics/matrix';
import { columnProducts, multiply, rowProducts } from '../../numerics/products';
import { addScaled, dot, sum } from '../../numerics/vector';
import type { ParameterRanges } from '../../parameters/ranges';
import { factorsAt } from './dependence';
import { FreeRun } from './freeRun';
import { affineTerms, nonlinearCount, termCount } from './library';
import { normalEquations, solveStack, unknownsOf, type Block, type Unknown } from './readout';
import type { DrivenRecord, Span } from './records';
import { blend, stepMatrices, type DrivenSystem, type StepMatrices } from './system';

/** What a model is fitted to. */
export interface Training {
  ranges: ParameterRanges;
  records: DrivenRecord[];
  spans: Span[];
  hasCommonStart: boolean;
}

/** A system with [records, states], the start of each record that does not share the system's own. */
export type FittedSystem = DrivenSystem & { starts: Matrix };

export type Gradient = Pick<FittedSystem, 'rates' | 'units' | 'start' | 'starts'>;

/** This keeps the readout's equations solvable. */
const LEAST_RIDGE = 1e-12;
/** On the weights of the readout that are nonlinear, or that vary with the parameters. */
const READOUT_RIDGE = 1e-8;

/** The records that share a point and a step, and so their matrices. */
interface Group {
  factors: number[];
  dt: number;
  runs: { record: number; run: FreeRun; spans: Span[] }[];
}

function addBlended(stacked: Matrix, factors: number[], block: Float64Array): void {
  factors.forEach((factor, b) =>
    addScaled(stacked.data.subarray(b * block.length, (b + 1) * block.length), factor, block),
  );
}

/** The gradient with respect to Ξ, from that with respect to the matrices of a step. */
function ofRates(
  rates: Matrix,
  dt: number,
  { phi }: ReturnType<typeof stepMatrices>,
  given: StepMatrices,
): Matrix {
  const [others, [, first, second]] = [
    combine([dt], [rowRange(rates, rates.columns, rates.rows)]),
    phi.values,
  ];
  const linear = phi.pullBack([
    given.carry,
    columnProducts(others, given.onTerms),
    columnProducts(others, given.onChange),
  ]);
  const rest = combine([1, 1], [rowProducts(given.onTerms, first), rowProducts(given.onChange, second)]);
  return combine([dt], [stack([linear, rest])]);
}

export class FreeRunObjective {
  private readonly groups: Group[];
  private readonly unknowns: Unknown[];
  private readonly ridges: number[];
  private readonly rows: number;

  constructor(
    private readonly training: Training,
    { library, dependence }: Pick<DrivenSystem, 'library' | 'dependence'>,
  ) {
    const { ranges, records, spans } = training;
    const groups = new Map<string, Group>();
    for (const record of new Set(spans.map((span) => span.record))) {
      const { position, interval, substeps } = records[record];
      const [factors, dt] = [factorsAt(dependence, ranges, position), interval / substeps];
      const key = String([factors, dt.toPrecision(6)]);
      const [group, own] = [
        groups.get(key) ?? { factors, dt, runs: [] },
        spans.filter((span) => span.record === record),
      ];
      group.runs.push({
        record,
        run: new FreeRun(records[record], library, Math.max(...own.map(({ end }) => end))),
        spans: own,
      });
      groups.set(key, group);
    }
    this.groups = [...groups.values()];
    this.unknowns = unknownsOf(library, this.groups[0].factors.length);
    const affine = affineTerms(library);
    this.ridges = this.unknowns.map(
      ({ factor, term }) => LEAST_RIDGE + (factor === 0 && affine.includes(term) ? 0 : READOUT_RIDGE),
    );
    this.rows = sum(spans.map(({ first, end }) => end - first));
  }

  /** The mean squared scaled error with the best readout, and that readout's penalty. */
  evaluate(
    system: Omit<FittedSystem, 'readout'>,
    of: 'signals' | 'coordinates' = 'signals',
  ): { error: number; penalty: number; readout: Matrix; gradient: () => Gradient } {
    const { records, hasCommonStart } = this.training;
    const [{ library }, terms] = [system, termCount(system.library)];
    const passes = this.groups.map((group) => {
      const [rates, units, start] = [system.rates, system.units, system.start].map((one) =>
        blend(one, group.factors),
      );
      const matrices = stepMatrices(rates, group.dt);
      const blocks = group.runs.map(({ record, run, spans }) => {
        const all = run.forward(matrices, units, hasCommonStart ? start.data : row(system.starts, record));
        return spans.map(({ first, end }): Block => ({
          terms: rowRange(all, first, end),
          targets: rowRange(records[record][of], first, end),
          factors: group.factors,
          weight: 1 / (this.rows * records[record].scale ** 2),
        }));
      });
      return { ...group, rates, units, matrices, blocks };
    });
    const equations = normalEquations(
      passes.flatMap(({ blocks }) => blocks.flat()),
      this.unknowns,
    );
    const { weights: readout, penalty } = solveStack(equations, this.unknowns, this.ridges, terms);
    let error = 0;
    const misses = passes.map(({ factors, blocks }) => {
      const here = blend(readout, factors);
      const missOf = (block: Block): Matrix => {
        const miss = multiply(block.terms, here);
        addScaled(miss.data, -1, block.targets.data);
        error += block.weight * dot(miss.data, miss.data);
        return miss;
      };
      return { here, byRun: blocks.map((own) => own.map(missOf)) };
    });

    const gradient = (): Gradient => {
      const [rates, units, start, starts] = [system.rates, system.units, system.start, system.starts].map(
        ({ rows, columns }) => zeros(rows, columns),
      );
      const width = library.states + nonlinearCount(library);
      passes.forEach((pass, g) => {
        const ofRuns = pass.runs.map(({ record, run, spans }, k) => {
          const ofTerms = zeros(run.terms.rows, width);
          spans.forEach(({ first }, j) => {
            const back = combine([2 * pass.blocks[k][j].weight], [rowRange(misses[g].here, 0, width)]);
            ofTerms.data.set(rowProducts(misses[g].byRun[k][j], back).data, first * width);
          });
          const own = run.backward(pass.matrices, pass.units, ofTerms);
          addBlended(units, pass.factors, own.units.data);
          if (hasCommonStart) addBlended(start, pass.factors, own.start);
          else row(starts, record).set(own.start);
          return own;
        });
        const [carry, onTerms, onChange] = (['carry', 'onTerms', 'onChange'] as const).map((key) =>
          combine(
            ofRuns.map(() => 1),
            ofRuns.map((own) => own[key]),
          ),
        );
        addBlended(
          rates,
          pass.factors,
          ofRates(pass.rates, pass.dt, pass.matrices, { carry, onTerms, onChange }).data,
        );
      });
      return { rates, units, start, starts };
    };
    return { error, penalty, readout, gradient };
  }
}
