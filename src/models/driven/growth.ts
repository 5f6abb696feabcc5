// A system with a larger library, which at first behaves just as the smaller one did.
import { row, zeros, type Matrix } from '../../numerics/matrix';
import type { Random } from '../../numerics/random';
import { range } from '../../numerics/vector';
import type { DrivenLibrary } from './library';
import type { FittedSystem } from './objective';

function termKeys({ states, products, units, inputTerms }: DrivenLibrary): string[] {
  return [
    ...range(states).map((k) => `z${k}`),
    ...products.map((factors) => `p${String(factors)}`),
    ...range(units).map((k) => `σ${k}`),
    ...inputTerms.map((factors) => `u${String(factors)}`),
  ];
}

/** The library has the same states, and every term of the system's. New units get random weights, and no say yet. */
export function grown(system: FittedSystem, library: DrivenLibrary, random: Random): FittedSystem {
  const [before, after, factors] = [termKeys(system.library), termKeys(library), system.start.rows];
  const widened = (blocks: Matrix): Matrix => {
    const result = zeros(factors * after.length, blocks.columns);
    for (const b of range(factors))
      before.forEach((key, k) =>
        row(result, b * after.length + after.indexOf(key)).set(row(blocks, b * before.length + k)),
      );
    return result;
  };
  const { states, inputs } = library;
  const units = zeros(factors * library.units, states + inputs + 1);
  // The leading states matter most, and each sum spreads by about 1.
  const spreads = [...range(states).map((k) => 0.8 / (k + 1)), ...range(inputs).map(() => 0.2), 0.7];
  for (const k of range(library.units)) row(units, k).set(spreads.map((spread) => spread * random.normal()));
  return { ...system, library, units, rates: widened(system.rates), readout: widened(system.readout) };
}
