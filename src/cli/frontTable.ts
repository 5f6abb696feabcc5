import { formatLimit } from '../analysis/optimise/limits';
import type { FrontPoint, ParetoFront } from '../analysis/optimise/paretoFront';
import { formatNumber, formatValue, withRange } from '../config/wording';
import { formatTable } from './textTable';

export function frontLines({ objectives, limits, front, knee }: ParetoFront): string[] {
  const named = [...new Set([...objectives, ...limits].map(({ name }) => name))];
  const [parameters, outputs] = [
    Object.keys(front[0].parameters),
    named.filter((name) => Object.hasOwn(front[0].outputs, name)),
  ];
  const cell = (point: FrontPoint, name: string): string => {
    const [value, { low, high }] = [point.outputs[name], point.outputRanges[name]];
    return `${withRange(value, low, high)[0]} ± ${formatNumber(Math.max(high - value, value - low), 2)}`;
  };
  const rows = front.map((point, k) => [
    ...parameters.map((name) => formatValue(point.parameters[name])),
    ...outputs.map((name) => cell(point, name)),
    k === knee && front.length > 2 ? 'nearest to the best of both' : '',
  ]);
  const [first, second] = objectives.map(({ name, sense }) => `the ${sense} ${name}`);
  const under = limits.length > 0 ? `, with ${limits.map(formatLimit).join(' and ')}` : '';
  return [
    front.length > 1
      ? `The Pareto front from ${first} to ${second}${under}:`
      : `There is no trade-off, as one design has both ${first} and ${second}${under}:`,
    formatTable([[...parameters, ...outputs, ''], ...rows], '  '),
  ];
}
