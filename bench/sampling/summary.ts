import { markdownTable } from '../../scripts/markdown';
import { formatPercent } from '../../src/config/wording';
import { mean } from '../../src/numerics/vector';

export type Design = 'greedy' | 'grid' | 'hypercube';

/** One trained model. The errors are those at the test points, in the measure that leads. */
export interface Trial {
  problem: string;
  design: Design;
  solves: number;
  /** The seed. For a grid, which of its shapes. */
  variant: number;
  maxError: number;
  meanError: number;
  /** What `sampling.targetError` bounds at the test points, but for greedy sampling's margin. */
  estimatedTop: number;
  margin?: number;
}

type Figure = 'maxError' | 'meanError';

/** The geometric mean over the seeds. A grid gets the best of its shapes, which no user could know beforehand. */
function errorOf(trials: Trial[], design: Design, solves: number, figure: Figure): number {
  const errors = trials
    .filter((one) => one.design === design && one.solves === solves)
    .map((one) => one[figure]);
  if (errors.length === 0) return Infinity;
  return design === 'grid' ? Math.min(...errors) : Math.exp(mean(errors.map(Math.log)));
}

/** The solves with which greedy sampling first reaches an error, interpolated in the logarithm of the error. */
function solvesToReach(error: number, budgets: number[], errors: number[]): string {
  const k = errors.findIndex((own) => own <= error);
  if (k <= 0) return k < 0 ? `over ${budgets[budgets.length - 1]}` : `${budgets[0]} or fewer`;
  const share = Math.log(errors[k - 1] / error) / Math.log(errors[k - 1] / errors[k]);
  return (budgets[k - 1] + share * (budgets[k] - budgets[k - 1])).toFixed(1);
}

/** A Markdown table, and how often the figure that stops greedy sampling held. */
export function summarise(all: Trial[]): string {
  const figures: Figure[] = ['maxError', 'meanError'];
  const rows = [...new Set(all.map(({ problem }) => problem))].flatMap((problem) => {
    const trials = all.filter((one) => one.problem === problem);
    const budgets = [...new Set(trials.map(({ solves }) => solves))].sort((a, b) => a - b);
    return budgets.map((solves) => {
      const cells = (['greedy', 'grid', 'hypercube'] as const).map((design) => {
        const errors = figures.map((figure) => errorOf(trials, design, solves, figure));
        return errors[0] < Infinity ? errors.map(formatPercent).join(' / ') : '';
      });
      const needed = figures.map((figure) =>
        solvesToReach(
          Math.min(errorOf(trials, 'grid', solves, figure), errorOf(trials, 'hypercube', solves, figure)),
          budgets,
          budgets.map((count) => errorOf(trials, 'greedy', count, figure)),
        ),
      );
      return [problem, String(solves), ...cells, needed.join(' / ')];
    });
  });
  const headers = [
    'Problem',
    'Solves',
    'Greedy, max / mean',
    'Grid',
    'Latin hypercube',
    'Greedy solves to match the better',
  ];
  const greedy = all.filter(({ design }) => design === 'greedy');
  const held = (isRaised: boolean): number =>
    greedy.filter(
      ({ maxError, estimatedTop, margin = 1 }) => maxError <= estimatedTop * (isRaised ? margin : 1),
    ).length;
  return [
    markdownTable(headers, rows),
    '',
    `The figure that stops sampling held the largest error of ${held(true)} of ${greedy.length} greedy models, and ${held(false)} without its margin.`,
  ].join('\n');
}
