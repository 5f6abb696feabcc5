import { configDifferences } from '../../config/configDifferences';
import { parseConfig } from '../../config/loadConfig';
import type { Config } from '../../config/schema';
import { withoutOutputs } from './outputOutline';

/** The settings in a config's text that differ from a run's, or undefined if it is not valid. Probes and outputs do not change a model. */
export function changedKeys(
  trained: Config,
  configPath: string,
  currentText: () => string,
): string[] | undefined {
  try {
    return configDifferences([trained, parseConfig(withoutOutputs(currentText()), configPath)])
      .map(({ key }) => key)
      .filter((key) => key !== 'probes');
  } catch {
    return undefined;
  }
}
