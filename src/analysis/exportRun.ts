import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dynamicsJson } from '../export/dynamicsFile';
import { onnxGraphs } from '../export/onnxGraphs';
import { tabulateOwnStarts } from '../export/ownStarts';
import { exportedOde, isPlain, plainStandIn } from '../export/plainForm';
import { writeAtomically } from '../formats/atomicWrite';
import { encodeArchive } from '../formats/numpy/archive';
import { encodeOnnx } from '../formats/onnx/onnx';
import { foldMissesOf } from '../outputs/standInMisses';
import { builtInInitialState } from '../problems/builtIn/createBuiltIn';
import { hasOde } from '../rom/model';
import type { RunFolder } from '../runs/runFolder';
import { claimEmptyFolder } from '../runs/runLocation';
import { readRecipes, type OutputSource } from '../runs/runOutputs';
import { readModel, requireFinished } from '../runs/storedModels';

/** Writes a finished model for Python and for ONNX runtimes into a new or empty folder, and returns the files' names. */
export function exportRun(
  run: RunFolder,
  folder: string,
  packageRoot: string,
  source: OutputSource = { warn: () => undefined },
): string[] {
  requireFinished(run);
  const model = readModel(run);
  const initialState = hasOde(model) ? builtInInitialState(run.readConfig()) : undefined;
  const outputs = readRecipes(run, model, source);
  const files: Record<string, string | Uint8Array> = {
    'model.npz': encodeArchive({
      ...model,
      ...(outputs.length > 0 && {
        outputs,
        errors: model.errors && { ...model.errors, folds: foldMissesOf(model) },
      }),
      ownStarts: initialState && tabulateOwnStarts(model, initialState),
    }),
    'rom.py': readFileSync(join(packageRoot, 'media', 'rom.py')),
  };
  // A steady model and the baseline have no networks.
  const exact = exportedOde(model);
  if (exact) {
    const standIn = isPlain(exact) ? undefined : plainStandIn(model, exact.ode);
    const plain = standIn?.plain ?? exact;
    for (const [name, graph] of Object.entries(onnxGraphs(model.space.basis, plain)))
      files[name] = encodeOnnx(graph);
    files['dynamics.json'] = dynamicsJson(model, plain, standIn && { exact, error: standIn.error });
  }
  claimEmptyFolder(folder);
  for (const [name, contents] of Object.entries(files)) writeAtomically(join(folder, name), contents);
  return Object.keys(files);
}
