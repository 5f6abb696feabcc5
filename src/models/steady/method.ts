import { partsOf, type SampleSet } from '../../data/sampleSet';
import { isSteady } from '../../data/trajectory';
import { maximum, range, rootMeanSquare } from '../../numerics/vector';
import { interpolantOn, radialRule, shapesOf } from '../../regress/factors';
import type { Interpolant } from '../../regress/interpolant';
import type { GaussianProcessRule } from '../../regress/interpolation';
import { FEW_PARAMETERS, likeliestProcess } from '../../regress/likeliestProcess';
import { chooseAmong, comparison, ofFields, simplestOf, type Scored } from '../../validate/choices';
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
import type { AffineOperator } from './affineOperator';
import { steadyPredictor, type InterpolatedField } from './kind';
import { fitOperator } from './operatorFit';

/** Interpolation this good is as exact as the basis, and no operator is tried. */
const NEAR_EXACT = 3e-4;
/** A gain about zero extrapolates boldly, which inner folds do not show, so it must win by this share. */
const ZERO_MARGIN = 0.05;
/** The most parameters in an operator. Of many, those count whose inverse length is at least this share of the largest. */
const [MAX_OPERATOR_PARAMETERS, LEAST_CURVATURE] = [8, 0.1];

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

/** Without a fold, of all samples. */
const operatorJob: Job<{ part: number; fold?: number; parameters: number[] }, AffineOperator> = {
  name: 'steady operator',
  run: ({ set, folds, progress }, { part, fold, parameters }) =>
    fitOperator(partsOf(fold === undefined ? set : folds[fold].train)[part], parameters, () =>
      progress.option({ doing: 'operator' }),
    ),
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

/** The positive parameters. Of many, only those in which the field is not linear: the others are loads. */
function operatorParameters({ ranges, samples }: SampleSet, tried: Scored<Interpolant>[]): number[] {
  const spans = Object.values(ranges);
  // Each category would need operators of its own.
  if (spans.some(({ values }) => values)) return [];
  const positive = range(spans.length).filter((j) => spans[j].min > 0);
  const plain = tried.findLast(({ option }) => option.interpolation.type === 'gp')?.option.interpolation;
  const curvatures = positive.map((j) =>
    plain?.type === 'gp' && spans.length > FEW_PARAMETERS ? plain.metric[j][j] : 1,
  );
  const chosen = range(positive.length)
    .filter((k) => curvatures[k] >= LEAST_CURVATURE * maximum(curvatures))
    .sort((a, b) => curvatures[b] - curvatures[a])
    .slice(0, MAX_OPERATOR_PARAMETERS)
    .map((k) => positive[k]);
  // b alone takes up one sample for each parameter.
  return samples.rows >= spans.length + 2 * (chosen.length + 1) ? chosen : [];
}

/** A way to model one field, for the whole set and each fold's. */
type FieldCandidate = Pick<Candidate, 'error' | 'choices'> & {
  fit(set: SampleSet): InterpolatedField | AffineOperator;
};

/** The operator goes on to the other folds only if it beats interpolation on the first. */
async function operatorCandidate(
  fitting: Fitting,
  part: number,
  parameters: number[],
  rival: FieldCandidate,
): Promise<FieldCandidate> {
  const folds = fitting.folds.map((fold) => foldOfPart(fold, part));
  const errorOn = (some: Fold[], fit: FieldCandidate['fit']): number =>
    crossValidate(some, (train) => steadyPredictor(fit(train), train));
  const fitted = await fitting.spread(operatorJob, [{ part, parameters, fold: 0 }]);
  const fit = (set: SampleSet): AffineOperator =>
    fitted.at(folds.findIndex(({ train }) => train === set)) as AffineOperator;
  const first = folds.slice(0, 1);
  const ratio = errorOn(first, fit) / errorOn(first, (set) => rival.fit(set));
  if (!(ratio < 1)) return { error: ratio * rival.error || Infinity, choices: [], fit };
  const others = [...range(folds.length).slice(1), undefined].map((fold) => ({ part, parameters, fold }));
  fitted.push(...(await fitting.spread(operatorJob, others)));
  return { error: errorOn(folds, fit), choices: [], fit };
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
  if (parameters.length === 0) return interpolated;
  const options = [interpolated, await operatorCandidate(fitting, part, parameters, interpolated)];
  return chooseAmong(options, 'steady model', (one) =>
    one === interpolated ? 'interpolation' : 'affine operator',
  );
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
