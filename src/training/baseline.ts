import type { Config } from '../config/schema';
import type { Dataset } from '../preprocess/dataset';
import type { SampleSet } from '../preprocess/sampleSet';
import type { Matrix } from '../numerics/matrix';
import type { Choice } from '../rom/choice';
import type { Interpolant } from '../rom/interpolant';
import type { PodModel } from '../rom/model';
import { searchInterpolants, type Interpolants } from './interpolation/interpolantSearch';
import { interpolantOn } from './interpolation/phaseTable';
import { unwatched } from './monitor';
import { comparison } from './selection/choices';
import { Fitting } from './threads/fitting';

/** The baseline for some of a dataset's samples. `all` holds every sample's coordinates at every time. */
export function podModel(interpolant: Interpolant, set: SampleSet, all: Matrix[]): PodModel {
  return {
    kind: 'pod',
    ...set.frame,
    ...interpolantOn(interpolant, set),
    coordinates: set.members.map((i) => all[i]),
  };
}

/** The record of how steady cases are modelled. */
export function steadyChoices({ tried, inTime }: Interpolants): Choice[] {
  return [
    { setting: 'method', value: 'pod', reason: 'the cases are steady, so there is no ODE to fit' },
    ...comparison(tried, inTime, 'dynamics.interpolation', ({ option }) => option.interpolation.type),
    ...comparison(tried, inTime, 'dynamics.gain', ({ option }) => !!option.gain),
  ];
}

/** The baseline of a dataset, with the same choice of axes, interpolant and gain as a latent model has. */
export async function fitBaseline(dataset: Dataset, config: Config): Promise<PodModel> {
  const { inTime } = await searchInterpolants(new Fitting(dataset, config, unwatched()), false);
  return podModel(inTime.option, dataset, dataset.allCoordinates());
}
