// What is said of a model with inputs.
import { formatNumber, formatPercent, plural } from '../config/wording';
import type { Finding } from '../data/finding';
import { factorsAt } from '../models/driven/dependence';
import type { DrivenOde } from '../models/driven/drivenOde';
import { rungOf } from '../models/driven/library';
import { coefficientsAt } from '../models/driven/system';
import { columnsOf, rowsOf } from '../numerics/matrix';
import { range } from '../numerics/vector';
import type { DrivenModel } from '../rom/model';
import { formatSum, productName } from './equations';

export type DrivenFinding = Finding<{
  poorModel: {
    error: number;
    isMeasured: boolean;
    cause: 'basis' | 'dynamics' | 'histories';
    doubted: number;
  };
  targetMissed: { target: number };
}>;

const ADVICE = {
  basis:
    'The modes miss part of the data, as with noise or a sharp moving feature. Save more snapshots, or raise refinements.maxModes.',
  dynamics:
    'It does not follow its own cases. Check that every load that varies is among "problem.inputs", and save snapshots more often.',
  histories:
    'The cases are fitted, but they do not predict one another. Add cases, or longer ones, in which the inputs vary over their whole ranges.',
};

export function describeDrivenFinding({ code, data }: DrivenFinding): string {
  if (code === 'targetMissed')
    return `the estimate's range does not stay below the target of ${formatPercent(data.target)}.`;
  const advice =
    data.doubted > 0
      ? `Check the ${data.doubted > 1 ? 'cases that do' : 'case that does'} not fit first.`
      : ADVICE[data.cause];
  return `this model is poor: its ${data.isMeasured ? 'measured' : 'estimated'} scaled error reaches ${formatPercent(data.error)}. ${advice}`;
}

export function drivenName({ members }: DrivenOde): string {
  const [rung, ...others] = new Set(members.map(({ library }) => rungOf(library)));
  const names = {
    linear: 'linear state-space model',
    polynomial: 'polynomial latent ODE with inputs',
    network: 'neural latent ODE with inputs',
  };
  return others.length > 0 ? 'mean of polynomial and neural latent ODEs with inputs' : names[rung];
}

export function describeDrivenOde({ members }: DrivenOde): string {
  const [{ library, dependence, start }] = members;
  return [
    `${plural(library.states, 'latent variable')}${library.units > 0 ? ` and ${plural(library.units, 'hidden unit')}` : ''}, identified in weak form and trained on free runs.`,
    ...(start.rows > 1
      ? [
          `The coefficients are ${dependence.degree > 1 ? 'quadratic' : 'linear'} in the parameters, and shown in the middle of their ranges.`,
        ]
      : []),
    ...(members.length > 1
      ? [`The prediction is the mean of ${members.length} ODEs, of which this is the first.`]
      : []),
  ].join(' ');
}

/** The scaled inputs, the rates per unit of the data's time, and then the units. */
export function drivenEquations({ surrogate: { members, inputs }, ranges, timeUnit }: DrivenModel): string[] {
  const [{ library, dependence }] = members;
  const { rates, units } = coefficientsAt(
    members[0],
    factorsAt(
      dependence,
      ranges,
      Object.keys(ranges).map(() => 0.5),
    ),
  );
  const [states, scaled, hidden] = (
    [
      [library.states, 'z'],
      [library.inputs, 'u'],
      [library.units, 'h'],
    ] as const
  ).map(([count, letter]) => range(count).map((k) => `${letter}${k + 1}`));
  const terms = [
    ...states,
    ...library.products.map((factors) => productName(factors, [...states, ...scaled])),
    ...hidden,
    ...library.inputTerms.map((factors) => productName(factors, scaled)),
  ];
  return [
    ...inputs.map(
      ({ name, min, max }, j) =>
        `${scaled[j]} = (${name} ${min + max < 0 ? '+' : '-'} ${formatNumber(Math.abs(min + max) / 2, 5)}) / ${formatNumber((max - min) / 2, 5)}`,
    ),
    ...columnsOf(rates).map(
      (own, j) =>
        `d${states[j]}/dt = ${formatSum(
          own.map((rate) => rate / timeUnit),
          terms,
        )}`,
    ),
    ...rowsOf(units).map((own, j) => `${hidden[j]} = σ(${formatSum(own, [...states, ...scaled, ''])})`),
    ...(library.units > 0 ? ['σ(a) = a / √(1 + a²)'] : []),
  ];
}
