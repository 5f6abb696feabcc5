import { monomials, type Library } from '../models/stateSpace/library';
import { column, type Matrix } from '../numerics/matrix';
import { range } from '../numerics/vector';

/** Such as "z1^2 z3". */
export function productName(factors: number[], names: string[]): string {
  const powerOf = (i: number): number => factors.filter((factor) => factor === i).length;
  return [...new Set(factors)]
    .map((i) => (powerOf(i) > 1 ? `${names[i]}^${powerOf(i)}` : names[i]))
    .join(' ');
}

/** Such as "0.5 - 2 z2 + 1.25 z1^2". Zero terms are left out. */
export function formatSum(weights: ArrayLike<number>, names: string[]): string {
  const terms = Array.from(weights).flatMap((value, k) =>
    value === 0
      ? []
      : [`${value < 0 ? '-' : '+'} ${Number(Math.abs(value).toPrecision(3))} ${names[k]}`.trim()],
  );
  return terms.join(' ').replace(/^\+ /, '').replace(/^- /, '-') || '0';
}

export function termNames(library: Library): string[] {
  const waves = library.trigonometric ? ['sin', 'cos'] : [];
  const variables = range(library.size).map((i) => `z${i + 1}`);
  return [
    ...monomials(library).map((factors) => productName(factors, variables)),
    ...waves.flatMap((wave) => variables.map((z) => `${wave}(${z})`)),
    ...(library.memory ? ['t', ...variables.map((z) => `∫${z}`)] : []),
  ];
}

/** One line a latent variable. */
export function formatEquations(library: Library, coefficients: Matrix): string[] {
  const names = termNames(library);
  return range(library.size).map((j) => `dz${j + 1}/dt = ${formatSum(column(coefficients, j), names)}`);
}
