/** By repeated squaring. Beyond squares, `**` rounds differently in different versions of Node, and so would the model. */
export function wholePower(base: number, exponent: number): number {
  let result = 1;
  for (let [factor, rest] = [base, exponent]; rest > 0; factor *= factor, rest >>>= 1)
    if (rest & 1) result *= factor;
  return result;
}
