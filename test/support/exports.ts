import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import * as ort from 'onnxruntime-web';
import { pythonWithFmpy } from '../../scripts/fmpy';
import { python } from './python';

export const hasCompiler = process.platform === 'linux' && spawnSync('cc', ['--version']).status === 0;

const env = { ...process.env, PYTHONDONTWRITEBYTECODE: '1', PYTHONUTF8: '1' };
export const fmpy = hasCompiler ? pythonWithFmpy() : undefined;

/** Runs a script in a folder, with `asked` as a variable, and gives its variable `said`. */
export function askPython(folder, script, asked = {}, program = python) {
  const whole = `import json, sys, numpy as np\nasked = json.load(sys.stdin)\n${script}\nprint(json.dumps(said, default=lambda a: a.tolist()))`;
  const printed = execFileSync(program, ['-W', 'ignore', '-c', whole], {
    cwd: folder,
    env,
    input: JSON.stringify(asked),
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  return JSON.parse(printed.replace(/-?Infinity|NaN/g, 'null'));
}

/** Each output of a graph in ONNX Runtime, for each set of inputs. An input is a list, or a list of rows. */
export async function runOnnx(model, ...queries) {
  ort.env.wasm.numThreads = 1;
  const session = await ort.InferenceSession.create(typeof model === 'string' ? readFileSync(model) : model);
  const tensorOf = (values) =>
    new ort.Tensor(
      Float64Array.from([...values].flat()),
      Array.isArray(values[0]) ? [values.length, values[0].length] : [values.length],
    );
  const answers = [];
  for (const query of queries)
    answers.push(
      await session.run(Object.fromEntries(session.inputNames.map((name) => [name, tensorOf(query[name])]))),
    );
  await session.release();
  return answers;
}
