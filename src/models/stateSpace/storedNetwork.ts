import * as z from 'zod';
import { storedMatrix } from '../../regress/storedRules';
import type { Network } from './network';

export const storedNetwork: z.ZodType<Network> = z.object({
  activation: z.enum(['sine', 'relu', 'tanh']),
  layers: z.array(z.object({ weights: storedMatrix(), bias: storedMatrix(1) })).min(1),
  bypass: storedMatrix().optional(),
});

/** Whether a network's arrays fit one another, and these numbers of inputs and outputs. */
export function mapsBetween({ layers, bypass }: Network, inputs: number, outputs: number): boolean {
  const widths = [inputs, ...layers.slice(1).map(({ weights }) => weights.rows), outputs];
  return (
    (!bypass || (bypass.rows === inputs && bypass.columns === outputs)) &&
    layers.every(
      ({ weights, bias }, k) =>
        weights.rows === widths[k] && weights.columns === widths[k + 1] && bias.columns === widths[k + 1],
    )
  );
}
