// The few pure helpers that the page shares with the host, so that both word a figure and number a grid alike.
export { candidateCount, candidateIndex, candidatePoints, hasCandidateGrid } from '../parameters/candidates';
export { axisValues } from '../parameters/lattices';
export { namesOutsideRange, parametersOnly, placeOf, pointKey, START, valueAt } from '../parameters/ranges';
export {
  formatByField,
  formatDuration,
  formatNumber,
  formatPercent,
  formatPoint,
  formatRange,
  formatValue,
  MARK_TEST_CASES,
  plural,
  withRange,
} from '../config/wording';
export { excessOver, formatLimit } from '../analysis/optimise/limits';
export { formatChance } from '../analysis/sweep/chances';
export { NO_COMPARISON } from '../analysis/exploration';
export { clamp, maximum, minimumBy, range } from '../numerics/vector';
export { errorProfiles, isLogarithmic } from '../runs/errorProfile';
export { figuresAt } from '../runs/pointFigures';
export { MEASURE_MEANINGS, WEIGHTED_NORM } from '../messages/measures';
export { headlineOf, largestByField } from '../runs/headline';
export { canBecomeSample } from '../runs/evidence';
export {
  adviceOn,
  describeVerdict,
  isEstimateRefuted,
  stageShares,
  verdictSentence,
} from '../runs/verdictWords';
export { describeShapeErrors } from '../messages/shapes';
