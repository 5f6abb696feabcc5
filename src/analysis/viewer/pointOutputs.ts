// The config's outputs at the explorer's point.
import { InputError } from '../../config/inputError';
import { timeComplaint } from '../../messages/predictions';
import { spreadIndices } from '../../numerics/vector';
import { rangeReader } from '../../outputs/outputRanges';
import type { Start } from '../../outputs/probes';
import { outputOf, outputReader, type Output } from '../../outputs/readOutputs';
import { fixedTimesOf } from '../../outputs/recipeTypes';
import type { Point } from '../../parameters/ranges';
import type { Model } from '../../rom/model';
import type { RunFolder } from '../../runs/runFolder';
import { readRecipes, writtenOutputs } from '../../runs/runOutputs';
import type { OutputAtPoint } from '../exploration';

/** A longer curve is thinned to so many values. */
const MOST_CHARTED = 500;

/** Reads the outputs as the config has them now. Their gauges are slow to make, and are kept until it changes. */
export class PointOutputs {
  private known?: { written: string; outputs: Output[] };

  constructor(
    private readonly run: RunFolder,
    private readonly config?: string,
  ) {}

  at(model: Model, point: Point, start: Start): OutputAtPoint[] {
    // A driven model's history may end before an output's time.
    const outputs = this.current(model).filter(
      (one) => !fixedTimesOf(one).some((time) => timeComplaint(model, time)),
    );
    if (outputs.length === 0) return [];
    const [values, ranges] = [
      outputReader(model, outputs)(point, start),
      rangeReader(model, outputs)(point, start),
    ];
    return outputs.map(({ name, units, note, time, distances }, k) => {
      const along = distances
        ? ({ name: 'distance', places: distances } as const)
        : time === undefined
          ? ({ name: 'time', places: model.times } as const)
          : undefined;
      const kept = spreadIndices(0, (along?.places.length ?? 1) - 1, MOST_CHARTED);
      const thinned = (all: number | ArrayLike<number>): number[] =>
        typeof all === 'number' ? [all] : kept.map((n) => all[n]);
      return {
        name,
        units,
        note,
        along: along && { ...along, places: thinned(along.places) },
        values: thinned(values[k]),
        low: thinned(ranges[k].low),
        high: thinned(ranges[k].high),
      };
    });
  }

  /** There are none while they have a mistake, which the editor marks. */
  private current(model: Model): Output[] {
    const { run, config } = this;
    try {
      const written = JSON.stringify(writtenOutputs(run, { config }).outputs ?? {});
      if (this.known?.written !== written)
        this.known = {
          written,
          outputs: readRecipes(run, model, { config }).map((one) => outputOf(model, one)),
        };
      return this.known.outputs;
    } catch (error) {
      if (error instanceof InputError) return [];
      throw error;
    }
  }
}
