import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../formats/atomicWrite';
import { encodeArchive } from '../formats/numpy/archive';
import { encodeOnnx } from '../formats/onnx/onnx';
import { rowsOf, type Matrix } from '../numerics/matrix';
import { termNames } from '../rom/equations';
import type { LatentModel } from '../rom/model';
import { odeTimes } from '../rom/predict';
import { onnxGraphs } from '../export/onnxGraphs';
import { layoutAsJson } from '../rom/stateLayout';
import type { RunFolder } from '../runs/runFolder';
import { claimEmptyFolder } from '../runs/runLocation';
import { readModel } from '../runs/storedModels';

const nested = (a: Matrix): number[][] => rowsOf(a).map((line) => Array.from(line));

/** All that lies between the encoder and the decoder. */
function dynamicsOf(model: LatentModel): object {
  const { ranges, samples, times, library, coefficients, starts, interpolation, correction, layout } = model;
  return {
    parameters: Object.entries(ranges).map(([name, { min, max }]) => ({ name, min, max })),
    samples: nested(samples),
    times: Array.from(times),
    odeTimes: Array.from(odeTimes(model)),
    library,
    terms: termNames(library).map((name) => name || '1'),
    coefficients: coefficients.map(nested),
    starts: nested(starts),
    interpolation,
    correction: correction && {
      ...correction,
      times: Array.from(correction.times),
      values: correction.values.map(nested),
    },
    layout: layoutAsJson(layout),
  };
}

/** Writes a finished model for Python and for ONNX runtimes into a new or empty folder, and returns the files' names. */
export function exportRun(run: RunFolder, folder: string, packageRoot: string): string[] {
  const model = readModel(run);
  const files: Record<string, string | Uint8Array> = {
    'model.npz': encodeArchive(model),
    'rom.py': readFileSync(join(packageRoot, 'media', 'rom.py')),
  };
  // The baseline has no networks.
  if (model.kind === 'latent') {
    for (const [name, graph] of Object.entries(onnxGraphs(model))) files[name] = encodeOnnx(graph);
    files['dynamics.json'] = `${JSON.stringify(dynamicsOf(model))}\n`;
  }
  claimEmptyFolder(folder);
  for (const [name, contents] of Object.entries(files)) writeAtomically(join(folder, name), contents);
  return Object.keys(files);
}
