import { partsOf, type SampleSet } from '../../data/sampleSet';
import { isSteady } from '../../data/trajectory';
import { rootMeanSquare } from '../../numerics/vector';
import { interpolantOn, radialRule, shapesOf } from '../../regress/factors';
import type { Interpolant } from '../../regress/interpolant';
import type { GaussianProcessRule } from '../../regress/interpolation';
import { likeliestProcess } from '../../regress/likeliestProcess';
import { comparison, ofFields, simplestOf, type Scored } from '../../validate/choices';
import { crossValidate } from '../../validate/foldError';
import { foldOfPart, hasGaps, type Fold } from '../../validate/folds';
import { perFitting, type Fitting, type Job } from '../fitting';
import {
  axisChoices,
  inOrderOfPreference,
  interpolantForms,
  type InterpolantForm,
} from '../interpolantForms';
import type { Candidate, Method } from '../method';
import { STEPS_PER_OPTION } from '../progress';
import { steadyPredictor, type InterpolatedField } from './kind';
import { operatorJob, operatorParameters, raceOperator, type FieldCandidate } from './operatorRace';

/** Interpolation this good is as exact as the basis, and no operator is tried. */
const NEAR_EXACT = 3e-4;
/** A gain about zero extrapolates boldly, which inner folds do not show, so it must win by this share. */
const ZERO_MARGIN = 0.05;

const interpolatedField = (interpolant: Interpolant, set: SampleSet): InterpolatedField => ({
  ...interpolantOn(interpolant, set),
  values: set.coordinates,
});

/**
 * A kernel has about as many unknowns as a few single numbers can tell, so one that has seen a fold's test samples hides
 * their errors. For numbers, `ofFolds` has the rule that each fold finds by itself.
 */
type Tried = Interpolant & { ofFolds?: Interpolant['interpolation'][] };

function fieldOn({ ofFolds, ...option }: Tried, folds: Fold[], set: SampleSet): InterpolatedField {
  const own = ofFolds?.[folds.findIndex(({ train }) => train === set)];
  return interpolatedField(own ? { interpolation: own } : option, set);
}

const regressionJob: Job<InterpolantForm & { part: number }, Scored<Tried>[]> = {
  name: 'steady regression',
  async run({ set, folds, progress, settings }, { part, gain, isSheared }) {
    await progress.option({ doing: 'interpolants' });
    const [own, ownFolds] = [partsOf(set)[part], folds.map((fold) => foldOfPart(fold, part))];
    const rulesOf = (some: SampleSet): Interpolant['interpolation'][] => {
      const process = likeliestProcess(some, shapesOf(some.coordinates, gain), isSheared);
      return [process, ...(isSheared ? [] : [radialRule(process)])];
    };
    const byFold = settings.interpolation.isOfNumbers
      ? ownFolds.map(({ train }) => rulesOf(train))
      : undefined;
    return rulesOf(own).map((interpolation, k) => {
      const option = { interpolation, gain, ofFolds: byFold?.map((rules) => rules[k]) };
      return {
        option,
        error: crossValidate(ownFolds, (train) => steadyPredictor(fieldOn(option, ownFolds, train), train)),
      };
    });
  },
};

/** For each part, the interpolants, simplest first. A sample's amplitude is its departure from its mean, and may scale it about zero. */
const steadyInterpolantsOf = perFitting(async (fitting): Promise<Scored<Interpolant>[][]> => {
  const [parts, { interpolation }] = [partsOf(fitting.set), fitting.settings];
  const settings = interpolation.isOfNumbers ? { ...interpolation, gain: false } : interpolation;
  const forms = parts.flatMap((set, part) =>
    interpolantForms(set, set.scales.flat(), settings).flatMap(({ gain, isSheared }) =>
      [gain, ...(gain && set.zero ? [{ ...gain, origin: set.zero }] : [])].map((own) => ({
        gain: own,
        isSheared,
        part,
      })),
    ),
  );
  const scored = await fitting.spread(regressionJob, forms);
  return parts.map((_, part) => {
    const all = scored.filter((_, k) => forms[k].part === part).flat();
    const usual = Math.min(...all.flatMap(({ option, error }) => (option.gain?.origin ? [] : error)));
    return inOrderOfPreference(
      all.filter(({ option, error }) => !option.gain?.origin || error < (1 - ZERO_MARGIN) * usual),
    );
  });
});

function bestProcess(tried: Scored<Interpolant>[]): GaussianProcessRule {
  return simplestOf(tried.filter(({ option }) => option.interpolation.type === 'gp')).option
    .interpolation as GaussianProcessRule;
}

async function fieldCandidate(
  fitting: Fitting,
  tried: Scored<Interpolant>[],
  part: number,
  mayBeOperator: boolean,
): Promise<FieldCandidate> {
  const [{ set, folds }, best] = [fitting, simplestOf(tried)];
  const interpolated: FieldCandidate = {
    error: best.error,
    choices: [
      ...axisChoices(set.ranges, best.option),
      ...comparison(tried, best, 'dynamics.interpolation', ({ option }) => option.interpolation.type),
      ...comparison(tried, best, 'dynamics.gain', ({ option }) => !!option.gain),
    ],
    fit: (own) =>
      fieldOn(
        best.option,
        folds.map((fold) => foldOfPart(fold, part)),
        own,
      ),
  };
  const isOpen = mayBeOperator && set.hasModes && hasGaps(folds) && best.error > NEAR_EXACT;
  const parameters = isOpen ? operatorParameters(set, tried) : [];
  return parameters.length > 0
    ? raceOperator(fitting, { part, parameters }, interpolated, best.option)
    : interpolated;
}

async function steadyCandidate(fitting: Fitting, mayBeOperator: boolean): Promise<Candidate> {
  const [fields, interpolants] = [[] as FieldCandidate[], await steadyInterpolantsOf(fitting)];
  for (const [part, tried] of interpolants.entries())
    fields.push(await fieldCandidate(fitting, tried, part, mayBeOperator));
  return {
    error: rootMeanSquare(fields.map(({ error }) => error)),
    choices: ofFields(fields.map(({ choices }) => choices)),
    process: fields.length === 1 ? bestProcess(interpolants[0]) : undefined,
    fit: (set) => ({ kind: 'steady', fields: partsOf(set).map((own, k) => fields[k].fit(own)) }),
  };
}

export function steadyInterpolation(fitting: Fitting): Promise<Candidate> {
  return steadyCandidate(fitting, false);
}

/** Each field is interpolated, or solved from an affine operator if that validates better. */
export const steadyMethod: Method = {
  applies: isSteady,
  work: () => ({ certain: STEPS_PER_OPTION * 30, possible: STEPS_PER_OPTION * 100 }),
  jobs: [regressionJob, operatorJob],
  search: (fitting) => steadyCandidate(fitting, !fitting.settings.methods.includes('interpolation')),
};
