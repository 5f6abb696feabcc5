// A space as formulas.
import { repeated } from '../program/formulas';
import { beside, asValue, type Value } from '../program/value';
import { blocksOf } from './basis';
import { stageKindOf, type Space, type Stage } from './space';

/** `fromStages` */
export function describeStages(stages: Stage[], values: Value, size: number): Value {
  return stages.reduceRight((states, stage) => stageKindOf(stage).describe(stage, states, size), values);
}

/** `decodeStates` */
export function describeDecoding(
  { stages, basis: { mean, scale, modes } }: Space,
  coordinates: Value,
): Value {
  const blocks =
    modes &&
    blocksOf(modes).map(({ block, first, end, size }) =>
      block.rows > 0
        ? coordinates.slice(first, end).dot(block)
        : repeated(new Float64Array(size), coordinates.slice(0)),
    );
  return describeStages(stages, (blocks ? beside(blocks) : coordinates).times(scale).plus(mean), mean.length);
}

/** `encodeStates`, for one state. */
export function describeEncoding({ stages, basis: { mean, scale, modes } }: Space, state: Value): Value {
  const scaled = stages
    .reduce((values, stage) => stageKindOf(stage).describeEncoding(stage, values, mean.length), state)
    .minus(mean)
    .over(scale);
  if (!modes) return scaled;
  return beside(
    blocksOf(modes).flatMap(({ block, start, size }) =>
      block.rows > 0
        ? asValue(block)
            .dot(scaled.slice(start, start + size).transpose())
            .transpose()
        : [],
    ),
  );
}
