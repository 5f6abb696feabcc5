import { mkdirSync, readFileSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { atUserPath, InputError } from '../config/inputError';
import { loadConfig } from '../config/loadConfig';
import { namesOutsideRange } from '../config/parameterSpace';
import { formatPoint } from '../config/wording';
import { solveChecked } from '../experiment/tasks';
import { writeAtomically } from '../formats/atomicWrite';
import { FormatError } from '../formats/formatError';
import { decodeNpy, encodeNpy } from '../formats/npy';
import type { Matrix } from '../numerics/matrix';
import { allFinite } from '../numerics/vector';
import { createProblem } from '../problems/createProblem';
import { createPredictor } from '../rom/predict';
import { RunFolder } from '../runs/runFolder';
import { readModel } from '../runs/storedModels';
import { parsePoint } from './pointArguments';

interface FieldOptions {
  param?: string[];
  out: string;
  initial?: string;
}

function checkOutputName(path: string): void {
  if (extname(path).toLowerCase() !== '.npy')
    throw InputError.at(`--out ${path}`, 'fields are written as NumPy arrays, so the name must end in .npy.');
}

function writeField(path: string, { rows, columns, data }: Matrix): void {
  atUserPath(path, () => {
    mkdirSync(dirname(path), { recursive: true });
    writeAtomically(path, encodeNpy({ shape: [rows, columns], data }));
  });
  console.log(`Wrote ${path}: ${rows} times x ${columns} values.`);
}

function readInitialState(path: string, size: number): Float64Array {
  try {
    const { shape, data } = decodeNpy(atUserPath(path, () => readFileSync(path)));
    if (data.length !== size)
      throw new FormatError(
        `an initial state has ${size} values, but this array has shape (${shape.join(', ')}).`,
      );
    const bad = data.findIndex((value) => !Number.isFinite(value));
    if (bad >= 0) throw new FormatError(`the value at index ${bad} is ${data[bad]}.`);
    return data;
  } catch (error) {
    throw error instanceof FormatError ? InputError.at(path, error.message) : error;
  }
}

export function predictCommand(path: string, { param = [], out, initial }: FieldOptions): void {
  const run = new RunFolder(path);
  const model = readModel(run);
  const config = run.readConfig();
  const point = parsePoint(param, config);
  checkOutputName(out);
  if (initial !== undefined && model.kind === 'pod')
    throw InputError.at(
      '--initial',
      'a pod model interpolates whole trajectories, and cannot start from a given state.',
    );
  const start =
    initial === undefined
      ? createProblem(config.problem).initialState(point)
      : readInitialState(initial, model.basis.mean.length);

  for (const name of namesOutsideRange(model.ranges, point)) {
    const { min, max } = model.ranges[name];
    console.error(
      `warning: ${name} = ${point[name]} is outside the trained range, ${min} to ${max}. The prediction is an extrapolation.`,
    );
  }
  const field = createPredictor(model)(point, start);
  if (!allFinite(field.data))
    throw new Error(`The latent ODE diverged at ${formatPoint(point)}, so nothing was written.`);
  writeField(out, field);
}

export async function solveCommand(configPath: string, { param = [], out }: FieldOptions): Promise<void> {
  const config = loadConfig(configPath);
  const point = parsePoint(param, config);
  checkOutputName(out);
  writeField(out, await solveChecked(createProblem(config.problem), point));
}
