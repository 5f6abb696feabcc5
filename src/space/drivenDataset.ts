// A study with inputs, in its space.
import { usualStep, type DrivenSet } from '../data/drivenSet';
import type { History } from '../data/history';
import { inputRanges, scaledHistory, type InputRange } from '../data/inputRanges';
import type { Observation } from '../data/observation';
import type { SpaceSettings } from '../data/settings';
import { solveSymmetric } from '../numerics/linearSystems';
import { fromRows, ones, row, type Matrix } from '../numerics/matrix';
import { columnProducts, multiply } from '../numerics/products';
import { distance, maximum, norm, sum } from '../numerics/vector';
import { unitCoordinates, type ParameterRanges } from '../parameters/ranges';
import type { Frame } from './dataset';
import { reduceStudy, type ReducedStudy } from './reducedStudy';

export type DrivenObservation = Observation & { history: History };

export interface DrivenDataset extends Pick<ReducedStudy, 'fields'> {
  /** Its times are those of the first case. */
  frame: Frame;
  set: DrivenSet;
  inputs: InputRange[];
  /** As the data name it. */
  timeUnit?: string;
  /** Whether a common start depends on the parameters. */
  hasSlopedStart: boolean;
}

/** First snapshots are alike within this many times their noise, or this fraction of how far the cases then move. */
const [NOISE_MARGIN, SAME_START] = [2.5, 2e-3];

/** Whether the first snapshots are the same, or linear in the parameters, or neither. `noise` is as in `ReducedStudy`. */
function kindOfStart(cases: DrivenSet['cases'], noise: number[][]): 'same' | 'sloped' | 'own' {
  const firsts = fromRows(cases.map(({ coordinates }) => row(coordinates, 0)));
  const isExplainedBy = (design: Matrix): boolean => {
    if (cases.length <= design.columns) return false;
    const fitted = multiply(
      design,
      solveSymmetric(columnProducts(design, design), columnProducts(design, firsts)),
    );
    return cases.every(
      ({ scales }, i) =>
        distance(row(fitted, i), row(firsts, i)) <=
        NOISE_MARGIN * Math.sqrt(sum(noise[i])) + SAME_START * norm(scales),
    );
  };
  if (cases.length === 1 || isExplainedBy(ones(cases.length))) return 'same';
  return isExplainedBy(fromRows(cases.map(({ position }) => [1, ...position]))) ? 'sloped' : 'own';
}

/** The observations are raw snapshots. Gives nothing if they are all the same. */
export function buildDrivenDataset(
  observations: DrivenObservation[],
  names: string[],
  ranges: ParameterRanges,
  settings: SpaceSettings,
): DrivenDataset | undefined {
  const study = reduceStudy(
    observations,
    observations.map(({ times }) => ones(times.length).data),
    [],
    settings,
  );
  if (!study) return undefined;
  const steps = observations.map(({ times }) => usualStep(times));
  // The finest step, unless that would multiply the work on the coarsest case.
  const timeUnit = Math.max(Math.min(...steps), maximum(steps) / 4);
  const inputs = inputRanges(
    names,
    observations.map(({ history }) => history),
    timeUnit,
  );
  const scales = study.scalesOf(study.reduced);
  const cases = observations.map(({ point, times, history }, i) => ({
    position: unitCoordinates(ranges, point),
    times: times.map((time) => (time - times[0]) / timeUnit),
    coordinates: study.reduced[i],
    history: scaledHistory(history, inputs, times[0], timeUnit),
    scales: scales[i],
  }));
  const { basis, parts, fields, noisePerRow: noise } = study;
  const [{ layout, times, history }] = observations;
  const start = kindOfStart(cases, noise);
  return {
    frame: {
      ranges,
      samples: fromRows(cases.map(({ position }) => position)),
      times,
      timeUnit,
      layout,
      space: { stages: [], basis },
    },
    set: { ranges, parts, cases, hasCommonStart: start !== 'own' },
    fields,
    inputs,
    timeUnit: history.timeUnit,
    hasSlopedStart: start === 'sloped',
  };
}
