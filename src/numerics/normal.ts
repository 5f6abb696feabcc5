const density = (x: number): number => Math.exp((-x * x) / 2) / Math.sqrt(2 * Math.PI);

/** Φ(x) = ½ + φ(x) (x + x³/3 + x⁵/(3·5) + …) */
function normalShareBelow(x: number): number {
  let total = 0;
  for (let [term, k] = [x, 3]; total + term !== total; k += 2)
    [total, term] = [total + term, (term * x * x) / k];
  return 0.5 + density(x) * total;
}

/** The x at which Φ(x) = share, for shares from 1e-10 to 1 - 1e-10. Hastings's approximation, then a step of Halley's method. */
export function normalQuantile(share: number): number {
  const tail = Math.max(Math.min(share, 1 - share), 1e-10);
  const t = Math.sqrt(-2 * Math.log(tail));
  const guess = (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t)) - t;
  const step = (normalShareBelow(guess) - tail) / density(guess);
  const x = guess - step / (1 + (guess * step) / 2);
  return share < 0.5 ? x : -x;
}
