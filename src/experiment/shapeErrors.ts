// The parts of the error that are not the model's, where each case has a mesh of its own.
import type { Observation } from '../data/observation';
import { variablePlaces } from '../data/stateLayout';
import { isSteady } from '../data/trajectory';
import { addToDiagonal, diagonal, solveSymmetric } from '../numerics/linearSystems';
import { fromRows, identity } from '../numerics/matrix';
import { rowGram } from '../numerics/products';
import { centred, median } from '../numerics/statistics';
import { maximum, norm, spreadIndices } from '../numerics/vector';
import type { RunRecord } from '../runs/records';

const PROBED_VALUES = 20_000;
/** With fewer cases, what the others cannot give is mostly their lack, and not the mesh. */
const FEWEST_CASES = 12;

/**
 * What is peculiar to a case's mesh is in no other case. So it is at most the distance of the case from the span of the others,
 * which is 1 / √(G⁻¹)ᵢᵢ for their Gram matrix G. Gives the median of that, as a scaled error.
 */
function peculiarShare(cases: Float64Array[]): number {
  const gram = rowGram(fromRows(cases));
  const ridge = 1e-12 * maximum(diagonal(gram));
  const inverse = diagonal(solveSymmetric(addToDiagonal(gram, ridge), identity(cases.length)));
  return median(
    cases.map((values, k) => {
      const scale = norm(centred(values));
      return scale ** 2 > ridge ? 1 / Math.sqrt(inverse[k]) / scale : 0;
    }),
  );
}

export function shapeErrorsOf(observations: Observation[]): RunRecord['shapeErrors'] {
  const trips = observations.flatMap(({ origin }) => origin?.morphError ?? []);
  if (trips.length === 0) return undefined;
  if (!isSteady(observations[0]) || observations.length < FEWEST_CASES) return { morph: maximum(trips) };
  const fields = variablePlaces(observations[0].layout).filter(
    ({ location, isCoordinates }) => location && !isCoordinates,
  );
  const shares = fields.map(({ start, size }) => {
    const probed = spreadIndices(start, start + size - 1, PROBED_VALUES);
    return peculiarShare(observations.map(({ rows: { data } }) => Float64Array.from(probed, (k) => data[k])));
  });
  return { morph: maximum(trips), meshes: maximum([0, ...shares]) };
}
