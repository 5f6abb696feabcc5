// The latent trajectories at a point, as the ODE gives them and as the encoder finds them in a reference.
import { compareTrajectories, MAX_CHARTED_TIMES } from '../../experiment/progress/latentTrajectories';
import { odeOf } from '../../models/kinds';
import { latentStart } from '../../models/stateSpace/latentOde';
import type { Matrix } from '../../numerics/matrix';
import { unitCoordinates, type Point } from '../../parameters/ranges';
import { valueCount, type Model } from '../../rom/model';
import { startOf } from '../../rom/predict';
import { modelTimes } from '../../space/dataset';
import { encodeStates } from '../../space/space';
import type { PointDetails } from '../exploration';
import { spreadTimes, type Evolution } from './states';

export function wholeStates(model: Model, reference: Evolution, times: Float64Array): Matrix {
  return reference.at(times)(new Int32Array(valueCount(model)).map((_, index) => index));
}

export function latentAt(
  model: Model,
  point: Point,
  initialState?: Float64Array,
  reference?: Evolution,
): PointDetails['latent'] {
  const ode = odeOf(model.surrogate);
  if (!ode) return undefined;
  const [times, position] = [
    spreadTimes(model.times, MAX_CHARTED_TIMES),
    unitCoordinates(model.ranges, point),
  ];
  return {
    times: Array.from(times),
    trajectories: compareTrajectories(
      ode,
      model,
      position,
      modelTimes(model, times),
      latentStart(ode, model)(position, startOf(model, { initialState })),
      reference && encodeStates(model.space, wholeStates(model, reference, times)),
    ),
  };
}
