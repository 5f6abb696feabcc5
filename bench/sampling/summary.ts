import { markdownTable } from '../../scripts/markdown';
import { formatPercent } from '../../src/config/wording';
import { lastOf, mean } from '../../src/numerics/vector';

export const DESIGNS = ['greedy', 'hypercube'] as const;
type Design = (typeof DESIGNS)[number];

export interface Which {
  problem: string;
  design: Design;
  solves: number;
  seed: number;
}

/** Over some test points, in the measure that leads. */
export interface Figures {
  maxError: number;
  /** What `sampling.targetError` bounds, but for greedy sampling's margin. */
  estimatedTop: number;
}

export interface Measured {
  /** Of the test points inside the ranges. */
  meanError: number;
  inside: Figures;
  /** With the corners too. */
  whole: Figures;
}

/** One trained model. */
export type Trial = Which & Measured & { margin?: number };

type Figure = (trial: Trial) => number;
const FIGURES: Figure[] = [
  (one): number => one.whole.maxError,
  (one): number => one.inside.maxError,
  (one): number => one.meanError,
];

/** At each budget, the geometric mean over the seeds. */
function curveOf(trials: Trial[], design: Design, budgets: number[], figure: Figure): number[] {
  return budgets.map((solves) => {
    const own = trials.filter((one) => one.design === design && one.solves === solves);
    return Math.exp(mean(own.map((one) => Math.log(figure(one)))));
  });
}

/** The share of its solves that greedy sampling saves in reaching the hypercube's last error, interpolated in the logarithm of the error. */
function savedShare(budgets: number[], greedy: number[], goal: number): string {
  const k = greedy.findIndex((own) => own <= goal);
  const saved = (solves: number): string => `${Math.round(100 * (1 - solves / lastOf(budgets)))} %`;
  if (k <= 0) return k < 0 ? 'none' : `over ${saved(budgets[0])}`;
  const share = Math.log(greedy[k - 1] / goal) / Math.log(greedy[k - 1] / greedy[k]);
  return saved(budgets[k - 1] + share * (budgets[k] - budgets[k - 1]));
}

function rowOf(trials: Trial[]): string[] {
  const budgets = [...new Set(trials.map(({ solves }) => solves))].sort((a, b) => a - b);
  const curves = FIGURES.map((figure) => DESIGNS.map((design) => curveOf(trials, design, budgets, figure)));
  return [
    trials[0].problem,
    budgets.join(', '),
    formatPercent(lastOf(curves[0][0])),
    ...curves.map(([greedy, hypercube]) =>
      greedy.map((own, k) => (own / hypercube[k]).toFixed(2)).join(', '),
    ),
    curves.map(([greedy, hypercube]) => savedShare(budgets, greedy, lastOf(hypercube))).join(', '),
  ];
}

/** A Markdown table with a row for each problem, and how often the figure that stops greedy sampling held. */
export function summarise(all: Trial[]): string {
  const problems = [...new Set(all.map(({ problem }) => problem))];
  const headers = [
    'Problem',
    'Solves',
    "Greedy's last largest error",
    "Largest error over the hypercube's",
    'The same without the corners',
    "Mean error over the hypercube's",
    'Solves saved, by those three',
  ];
  // Without a margin, sampling cannot stop.
  const mayStop = all.filter(({ design, margin }) => design === 'greedy' && margin !== undefined);
  const held = (where: 'inside' | 'whole'): number =>
    mayStop.filter((one) => one[where].maxError <= one[where].estimatedTop * (one.margin ?? 1)).length;
  return [
    markdownTable(
      headers,
      problems.map((problem) => rowOf(all.filter((one) => one.problem === problem))),
    ),
    '',
    `The figure that stops sampling held the largest error of ${held('whole')} of ${mayStop.length} greedy models, and of ${held('inside')} without the corners.`,
  ].join('\n');
}
