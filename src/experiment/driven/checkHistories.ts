import { InputError } from '../../config/inputError';
import { formatNumber } from '../../config/wording';
import { inputRanges } from '../../data/inputRanges';
import { solveSymmetric } from '../../numerics/linearSystems';
import { columnsOf, fromRows, stack, transpose } from '../../numerics/matrix';
import { columnProducts, multiply } from '../../numerics/products';
import { centred } from '../../numerics/statistics';
import { distance, norm } from '../../numerics/vector';
import type { DrivenObservation } from '../../space/drivenDataset';
import { nameOf } from '../progress/timeWarnings';

/** An input follows the others if they explain all but this share of it. */
const FOLLOWS = 1e-3;

/** Refuses inputs whose effects no model could learn, and returns what else a user should know. `source` is the table of cases. */
export function checkHistories(
  observations: DrivenObservation[],
  names: string[],
  source?: string,
): string[] {
  const histories = observations.map(({ history }) => history);
  const still = inputRanges(names, histories, 0).find(({ min, max }) => min === max);
  if (still)
    throw InputError.at(
      source,
      `input "${still.name}" is ${formatNumber(still.min, 6)} throughout every training case, so its effect cannot be learnt. Take it out of "problem.inputs", or add a case in which it varies.`,
    );
  const columns = columnsOf(stack(histories.map(({ values }) => values))).map(centred);
  for (let k = 1; k < columns.length; k++) {
    const [earlier, own] = [columns.slice(0, k), [columns[k]]].map((some) => transpose(fromRows(some)));
    const explained = multiply(
      earlier,
      solveSymmetric(columnProducts(earlier, earlier), columnProducts(earlier, own)),
    );
    if (distance(explained.data, own.data) < FOLLOWS * norm(own.data))
      throw InputError.at(
        source,
        `input "${names[k]}" only follows the ${k > 1 ? 'ones' : 'one'} before it in every training case, so their effects cannot be told apart. Take it out of "problem.inputs", or add a case in which it varies by itself.`,
      );
  }
  return observations.flatMap((one) =>
    [undefined, ...names].flatMap((name, k) => {
      const [own, wanted] = [one, observations[0]].map(({ history }) =>
        name === undefined ? history.timeUnit : history.units?.[k - 1],
      );
      const subject = name === undefined ? 'the time' : `input "${name}"`;
      return own && wanted && own !== wanted
        ? `${nameOf(one)}: ${subject} has the units "${own}" here, and "${wanted}" in the first case. It is not converted.`
        : [];
    }),
  );
}
