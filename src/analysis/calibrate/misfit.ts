// Whether the fit explains the measurements: is what it leaves more than their noise and the model's error?
import { formatPercent } from '../../config/wording';
import { rootMeanSquare } from '../../numerics/vector';
import type { Series } from './measurements';
import { roughSquare } from './noise';

/** Where the noise is neither stated nor to be seen, it is taken to be under this share of the scale. */
const PLAUSIBLE_NOISE = 0.05;
/** A misfit under this share of the scale is no cause for a warning, however exact the data and the model are. */
const SLIGHT_MISFIT = 1e-3;

/** All are fractions of the series' scale. */
export interface Misfit {
  /** The root mean square of the residuals. */
  misfit: number;
  /** What noise and the model's error account for. */
  expected: number;
  isExplained: boolean;
  isNoiseKnown: boolean;
}

/** `modelError` is the deviation that the model's error adds to the values, and `fieldError` the upper end of its estimate. */
export function misfitOf(
  { scale, width, isCurve, outside = { square: 0, noise: 0 } }: Series,
  residuals: Float64Array,
  stated: number | undefined,
  { modelError, fieldError }: { modelError: number; fieldError: number },
): Misfit {
  const [inside, rough] = [rootMeanSquare(residuals), isCurve ? roughSquare(residuals, width) : undefined];
  const noise = stated ?? (rough === undefined ? undefined : Math.sqrt(rough));
  const expected = Math.hypot(noise ?? 0, modelError);
  // The noise is itself an estimate, which is the less sure the fewer values there are.
  const margin = 1.3 * Math.exp((stated === undefined ? 3 : 1) / Math.sqrt(residuals.length));
  const allowed =
    noise === undefined
      ? Math.hypot(PLAUSIBLE_NOISE * scale, 3 * modelError)
      : margin * Math.hypot(noise, 2 * modelError);
  const slight = Math.max(fieldError, SLIGHT_MISFIT) * scale;
  const isRepresented = outside.square <= 1.3 * outside.noise + (2 * slight) ** 2;
  return {
    misfit: Math.sqrt(inside ** 2 + outside.square) / scale,
    expected: Math.sqrt(expected ** 2 + outside.noise) / scale,
    isExplained: inside <= Math.max(allowed, slight) && isRepresented,
    isNoiseKnown: noise !== undefined,
  };
}

export function misfitWarning(series: Series[], misfits: Misfit[]): string[] {
  const findings = misfits.flatMap(({ misfit, expected, isExplained, isNoiseKnown }, k) =>
    isExplained
      ? []
      : `"${series[k].name}" by ${formatPercent(misfit)}${isNoiseKnown ? `, where noise and the model's error account for ${formatPercent(expected)}` : ''}`,
  );
  return findings.length > 0
    ? [
        `no parameters within the ranges explain the data: the best fit misses ${findings.join('; and ')}. Check the units, the times and the places. If the noise is that large, state it.`,
      ]
    : [];
}
