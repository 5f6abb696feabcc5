import { monomials, type Library } from '../models/stateSpace/library';
import { column, type Matrix } from '../numerics/matrix';
import { range } from '../numerics/vector';

export function termNames(library: Library): string[] {
  const products = monomials(library).map((factors) =>
    [...new Set(factors)]
      .map((i) => {
        const power = factors.filter((factor) => factor === i).length;
        return power > 1 ? `z${i + 1}^${power}` : `z${i + 1}`;
      })
      .join(' '),
  );
  const waves = library.trigonometric ? ['sin', 'cos'] : [];
  const variables = range(library.size).map((i) => `z${i + 1}`);
  return [
    ...products,
    ...waves.flatMap((wave) => variables.map((z) => `${wave}(${z})`)),
    ...(library.memory ? ['t', ...variables.map((z) => `∫${z}`)] : []),
  ];
}

/** One line a latent variable, such as "dz1/dt = 0.5 - 2 z2 + 1.25 z1^2". Zero terms are left out. */
export function formatEquations(library: Library, coefficients: Matrix): string[] {
  const names = termNames(library);
  return range(library.size).map((j) => {
    const terms = Array.from(column(coefficients, j)).flatMap((value, k) =>
      value === 0
        ? []
        : [`${value < 0 ? '-' : '+'} ${Number(Math.abs(value).toPrecision(3))} ${names[k]}`.trim()],
    );
    return `dz${j + 1}/dt = ${terms.join(' ').replace(/^\+ /, '').replace(/^- /, '-') || '0'}`;
  });
}
