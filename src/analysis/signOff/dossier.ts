// All that the report says of a run.
import type { Point } from '../../parameters/ranges';
import { isDriven, type Model } from '../../rom/model';
import type { Evidence } from '../../runs/evidence';
import { readEvidence, readKnownErrors } from '../../runs/knownErrors';
import type { RunFolder } from '../../runs/runFolder';
import { writtenOutputs } from '../../runs/runOutputs';
import { readModel, requireFinished } from '../../runs/storedModels';
import { verdictOf, type Verdict } from '../../runs/verdict';
import type { OutputConfigs } from '../../config/outputSchema';
import { openSurrogate } from '../outputs/openSurrogate';
import type { Work } from '../search/pacer';
import type { Drawings } from './drawings';
import { Parities, type OutputErrors } from './parities';
import { pointsToCompare, References } from './references';
import { inputCurves, predictedPictures, worstPictures } from './worstCase';

export interface Dossier extends Evidence {
  run: RunFolder;
  model: Model;
  verdict: Verdict;
  outputs: OutputConfigs;
  outputErrors: OutputErrors[];
  drawings: Drawings;
  /** How many cases the parity plots have, and the one that is pictured. */
  compared: number;
  pictured: Point;
  /** What the reader must know: that data have changed, or could not be read. */
  warnings: string[];
}

/** `configPath` gives the outputs, and vouches for a run that was trained elsewhere. */
export async function gatherDossier(run: RunFolder, configPath?: string, work: Work = {}): Promise<Dossier> {
  requireFinished(run);
  const [evidence, model, warnings] = [readEvidence(run), readModel(run), Array<string>()];
  const verdict = verdictOf(evidence);
  const source = { config: configPath, warn: (warning: string): void => void warnings.push(warning) };
  const { outputs } = openSurrogate(run, source, model);
  const [references, points] = [
    new References(run, evidence, configPath),
    pointsToCompare(evidence, verdict),
  ];
  const parities = new Parities(model, outputs, points.length);
  let worst: Pick<Drawings, 'worst' | 'inputs'> | undefined;
  let compared = 0;
  for (const [k, point] of points.entries()) {
    work.signal?.throwIfAborted();
    work.onProgress?.({ stage: 'comparing with the cases', fraction: k / points.length });
    const one = await references.compare(model, point);
    if (one) parities.addFields(one);
    // A driven model's outputs mean nothing without the case's history.
    if (one ?? !isDriven(model)) parities.addOutputs(one ?? { point, model });
    if (one && k === 0) worst = { worst: worstPictures(one, verdict), inputs: inputCurves(one) };
    compared += Number(!!one);
  }
  const { changed, obstacles } = references;
  if (changed.length > 0)
    warnings.push(
      `these have changed since the run was trained: ${changed.slice(0, 5).join(', ')}${changed.length > 5 ? ', and more' : ''}. The verdict is of the earlier data, and the plots are of the present ones.`,
    );
  if (obstacles.size > 0)
    warnings.push(
      `${points.length - compared} of ${points.length} cases could not be read for the plots. ${[...obstacles][0]}`,
    );
  return {
    ...evidence,
    run,
    model,
    verdict,
    outputs: writtenOutputs(run, { ...source, warn: () => undefined }).outputs ?? {},
    outputErrors: parities.errors,
    compared,
    pictured: points[0],
    warnings,
    drawings: {
      record: evidence.record,
      known: readKnownErrors(run),
      fields: parities.fields.filter(({ truths }) => truths.length > 0),
      outputs: parities.outputs.filter(({ truths }) => truths.length > 0),
      ...(worst ?? {
        worst: isDriven(model) ? [] : predictedPictures(model, points[0], verdict),
        inputs: [],
      }),
    },
  };
}
