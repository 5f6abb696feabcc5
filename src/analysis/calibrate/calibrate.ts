// The parameters that best explain some measurements, by weighted least squares.
import type { Assessment } from '../../messages/predictions';
import { adjoin, fromRows } from '../../numerics/matrix';
import { rootMeanSquare, sum } from '../../numerics/vector';
import type { ModelWithOutputs } from '../outputs/surrogate';
import { descend, fitAt, type Fit, type Residuals } from '../search/leastSquares';
import { Pacer, type Work } from '../search/pacer';
import { pointAt, searchRanges } from '../search/unitBox';
import { comparisonOf } from './comparison';
import { findingsOf, type Findings } from './findings';
import { fitCharts, type FitChart } from './fitCharts';
import { intervalsAround } from './intervals';
import type { Measurements } from './measurements';
import { distinctMinima, findMinima, type SearchSpace } from './minima';
import { misfitOf, misfitWarning, type Misfit } from './misfit';
import { deviationsOf, statedNoise } from './noise';

/**
 * The first scan must land in the best fit's valley, which is narrow for a frequency. Each point costs a
 * prediction.
 */
const SCANNED_PER_PARAMETER = 150;
/** If the first scan leads to nothing that explains the data, one this many times as fine is tried. */
const FINER = 6;
/** The weights and the fit depend on each other, and are found in turn so many times. */
const REWEIGHTINGS = 3;

export interface CalibrateOptions {
  /** The deviation of the noise, where it is known: each like "0.5", "2%" or "NAME=0.5". */
  noise?: string[];
}

export interface Calibration extends Findings, Assessment {
  /** What the fit leaves of the measurements: a root mean square, as a fraction of their scale. */
  misfit: number;
  /** How much of it their noise and the model's error account for, where the noise is stated or can be seen. */
  expectedMisfit?: number;
  fits: FitChart[];
}

/** The series end to end, each divided by its deviation. */
function weighted(all: Float64Array[], deviations: number[]): Float64Array {
  return adjoin(all.map((values, k) => fromRows([values.map((value) => value / deviations[k])]))).data;
}

export async function calibrate(
  surrogate: ModelWithOutputs,
  measurements: Measurements,
  { noise = [] }: CalibrateOptions = {},
  work: Work = {},
): Promise<Calibration> {
  const [{ series }, ranges, pacer] = [measurements, searchRanges(surrogate.model), new Pacer(work)];
  const categories = Object.values(ranges).map(({ values }) => values?.length ?? 0);
  const space: SearchSpace = { categories, numeric: categories.flatMap((count, j) => (count > 0 ? [] : j)) };
  const [stated, comparison] = [statedNoise(series, noise), comparisonOf(surrogate, measurements)];
  const residualsBy =
    (deviations: number[]): Residuals =>
    async (position) => {
      await pacer.tick();
      return weighted(comparison.residualsAt(pointAt(ranges, position)), deviations);
    };

  /** Adds the minima of a scan to the known ones, and settles all under the weights that the best one gives. */
  const search = async (
    known: Fit[],
    count: number,
    end: number,
  ): Promise<{ minima: Fit[]; deviations: number[] }> => {
    let deviations = series.map(({ scale }) => scale);
    let minima = await findMinima(space, residualsBy(deviations), count, pacer, end);
    for (let round = 0; round < REWEIGHTINGS; round++) {
      const { residuals, modelErrors } = comparison.inspect(pointAt(ranges, minima[0].position));
      deviations = deviationsOf(series, residuals, stated, modelErrors, space.numeric.length);
      const [residualsAt, settled] = [residualsBy(deviations), Array<Fit>()];
      for (const { position } of [...minima, ...(round === 0 ? known : [])])
        settled.push(await descend(residualsAt, await fitAt(residualsAt, position), space.numeric, 0.01));
      minima = distinctMinima(space, settled);
    }
    return { minima, deviations };
  };
  const misfitsAt = ({ position }: Fit): Misfit[] => {
    const { residuals, modelErrors, estimate } = comparison.inspect(pointAt(ranges, position));
    return series.map((one, k) =>
      misfitOf(one, residuals[k], stated[k], { modelError: modelErrors[k], fieldError: estimate.high }),
    );
  };

  const count = Math.max(SCANNED_PER_PARAMETER * space.numeric.length, 16);
  let { minima, deviations } = await search([], count, 0.45);
  if (!misfitsAt(minima[0]).every(({ isExplained }) => isExplained))
    ({ minima, deviations } = await search(minima, FINER * count, 0.9));

  pacer.begin('finding the ranges', 1);
  const [point, misfits] = [pointAt(ranges, minima[0].position), misfitsAt(minima[0])];
  const { misses, estimate, warnings } = comparison.inspect(point);
  const spare = sum(series.map(({ values }) => values.length)) - space.numeric.length;
  const isNoiseStated = stated.every((one) => one !== undefined);
  const intervals = await intervalsAround(
    residualsBy(deviations),
    minima[0],
    space.numeric,
    misses.map((miss) => weighted(miss, deviations)),
    isNoiseStated || spare <= 0 ? Infinity : spare,
  );
  const findings = findingsOf(ranges, minima, intervals);
  const aboutNoise =
    "there are too few values to show their noise, so the ranges count only the model's error. State the noise.";
  return {
    parameters: findings.parameters,
    misfit: rootMeanSquare(misfits.map(({ misfit }) => misfit)),
    ...(misfits.every(({ isNoiseKnown }) => isNoiseKnown) && {
      expectedMisfit: rootMeanSquare(misfits.map(({ expected }) => expected)),
    }),
    confounded: findings.confounded,
    estimate,
    warnings: [
      ...measurements.warnings,
      ...misfitWarning(series, misfits),
      ...(spare <= 0 && !isNoiseStated ? [aboutNoise] : []),
      ...findings.warnings,
      ...warnings,
    ],
    fits: fitCharts(surrogate, measurements, point),
  };
}
