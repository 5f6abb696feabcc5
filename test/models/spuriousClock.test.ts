import { expect, it } from 'vitest';
import { writeCases } from '../../bench/caseFiles';
import { testPoints, trainingPoints, UNSEEN } from '../../bench/unseenProblems';
import { loadConfig } from '../../src/config/loadConfig';
import { train } from '../../src/experiment/train';
import { scratchFolder } from '../support/helpers';

const scratch = scratchFolder();

// One field decays at a parameter's rate and the other does not, so no clock suits both. With one, this was 24 % off.
it('does not correct an ODE in phase where a clock does not help interpolation', async () => {
  const [{ twoFields }, seed] = [UNSEEN, 3];
  const splits = {
    train: { points: trainingPoints(twoFields, seed), noise: twoFields.noise },
    test: { points: testPoints(twoFields), noise: 0 },
  };
  const configPath = writeCases(scratch('cases'), twoFields.solve, splits, seed);
  const { record } = await train({ config: loadConfig(configPath), configPath }, () => undefined);
  expect(record.measuredMaxScaledError).toBeLessThan(0.04);
});
