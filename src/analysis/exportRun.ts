import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dynamicsJson } from '../export/dynamicsFile';
import { onnxGraphs } from '../export/onnxGraphs';
import { tabulateOwnStarts } from '../export/ownStarts';
import { isPlain, plainStandIn } from '../export/plainForm';
import { writeAtomically } from '../formats/atomicWrite';
import { encodeArchive } from '../formats/numpy/archive';
import { encodeOnnx } from '../formats/onnx/onnx';
import { builtInInitialState } from '../problems/builtIn/createBuiltIn';
import { foldMissesOf } from '../rom/outputs/standInMisses';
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
  const initialState = model.kind === 'latent' ? builtInInitialState(run.readConfig()) : undefined;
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
  // The baseline has no networks.
  if (model.kind === 'latent') {
    const standIn = isPlain(model) ? undefined : plainStandIn(model);
    const plain = standIn?.plain ?? model;
    for (const [name, graph] of Object.entries(onnxGraphs(plain))) files[name] = encodeOnnx(graph);
    files['dynamics.json'] = dynamicsJson(plain, standIn && { model, error: standIn.error });
  }
  claimEmptyFolder(folder);
  for (const [name, contents] of Object.entries(files)) writeAtomically(join(folder, name), contents);
  return Object.keys(files);
}
