import { mkdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { atUserPath, InputError } from '../config/inputError';
import { formatPercent, plural } from '../config/wording';
import { variableNames } from '../data/stateLayout';
import type { Exported, ExportReport } from '../export/exported';
import { fmuBytes, identifierOf, runtimeIn } from '../export/fmu/fmuArchive';
import { fmuProgramOf } from '../export/fmu/fmuProgram';
import { fmuVariablesOf } from '../export/fmu/modelDescription';
import { thinOutputs } from '../export/fmu/thinOutputs';
import { onnxBytes, onnxModelOf } from '../export/onnxModel';
import { blendedOutputs } from '../export/onShapes';
import { tabulateOwnStarts } from '../export/ownStarts';
import { pythonModelOf, type PythonModel } from '../export/pythonModel';
import { fmuReadme, folderReadme, type Provenance } from '../export/readme';
import { checkFmu, checkOnnx, checkPython, worstMiss, type Miss } from '../export/selfCheck';
import { writeAtomically } from '../formats/atomicWrite';
import { decodeArchive, encodeArchive } from '../formats/numpy/archive';
import { sum } from '../numerics/vector';
import { singleValued } from '../outputs/recipeTypes';
import { builtInInitialState } from '../problems/builtIn/createBuiltIn';
import { hasOde } from '../rom/model';
import { readVerdict } from '../runs/knownErrors';
import type { RunFolder } from '../runs/runFolder';
import { claimEmptyFolder } from '../runs/runLocation';
import { readRecipes, type OutputSource } from '../runs/runOutputs';
import { readModel, requireFinished } from '../runs/storedModels';
import { verdictSentence } from '../runs/verdictWords';

/** An export that differs from the model by the first share of a quantity's change gets a warning, and by the second is not written. */
const [NOTABLE_MISS, WRONG_MISS] = [1e-3, 0.05];
/** An ONNX file is one protocol buffer, which holds less than 2 GB. */
const MOST_ONNX_NUMBERS = 2.6e8;

export const isFmuPath = (path: string): boolean => /\.fmu$/i.test(path);

function exportedFrom(run: RunFolder, source: OutputSource): Exported {
  requireFinished(run);
  const model = readModel(run);
  const stateAt = hasOde(model) ? builtInInitialState(run.readConfig()) : undefined;
  return {
    model,
    outputs: readRecipes(run, model, source),
    own: stateAt && { stateAt, table: tabulateOwnStarts(model, stateAt) },
  };
}

/** Adds to what is `said` already. */
function verdictOn(run: RunFolder, said: ExportReport, misses: Miss[]): ExportReport {
  if (misses.length === 0) return said;
  const { name, miss } = worstMiss(misses);
  const size = `${miss.toExponential(0)} of the change of "${name}"`;
  if (!(miss < WRONG_MISS))
    throw InputError.at(
      run.path,
      `the export would differ from the model by ${size}, so nothing was written.`,
    );
  return miss < NOTABLE_MISS
    ? {
        ...said,
        notes: [
          ...said.notes,
          `On random trials, the exported program differs from the model by at most ${size}.`,
        ],
      }
    : {
        ...said,
        warnings: [
          ...said.warnings,
          `on random trials, the exported program differs from the model by ${formatPercent(miss)} of the change of "${name}".`,
        ],
      };
}

function provenanceOf(run: RunFolder, { model }: Exported, { notes, warnings }: ExportReport): Provenance {
  const record = run.readRecord();
  const verdict = readVerdict(run);
  return {
    title: `${basename(record.configFile).replace(/(\.wglasdi)?\.jsonc?$/, '') || 'Model'}, ${basename(run.path)}`,
    facts: [
      `Model: ${record.model ?? 'WgLaSDI'}, from ${plural(model.samples.rows, 'case')}.`,
      `By its ${verdict.measure} error within the trained ranges: ${verdictSentence(verdict)}`,
      ...notes,
      ...warnings.map((warning) => `Warning: ${warning}`),
    ],
  };
}

function exportFolder(
  run: RunFolder,
  exported: Exported,
  said: ExportReport,
  folder: string,
  packageRoot: string,
): ExportReport {
  // A result that is one of the model's variables is in the graph already.
  const inGraph = {
    ...exported,
    outputs: exported.outputs.filter((one) => !!one.terms || one.reported?.isApart !== false),
  };
  const [archive, graph] = [encodeArchive(pythonModelOf(exported)), onnxModelOf(inGraph)];
  const onnx =
    sum(graph.program.constants.map(({ data }) => data.length)) < MOST_ONNX_NUMBERS ? graph : undefined;
  const verdict = verdictOn(run, said, [
    ...checkPython(exported, (decodeArchive(archive) as PythonModel).program),
    ...checkOnnx(inGraph, graph.program),
  ]);
  const files = {
    'rom.py': readFileSync(join(packageRoot, 'media', 'rom.py')),
    'model.npz': archive,
    ...(onnx && { 'model.onnx': onnxBytes(onnx) }),
    'README.md': folderReadme(exported, provenanceOf(run, exported, verdict), onnx),
  };
  claimEmptyFolder(folder);
  for (const [name, contents] of Object.entries(files)) writeAtomically(join(folder, name), contents);
  return {
    notes: [`Wrote ${Object.keys(files).join(', ')} to ${folder}.`, ...verdict.notes],
    warnings: [
      ...verdict.warnings,
      ...(onnx ? [] : ['there is no model.onnx, as this model is over the 2 GB that ONNX can hold.']),
    ],
  };
}

function exportFmu(
  run: RunFolder,
  exported: Exported,
  said: ExportReport,
  path: string,
  packageRoot: string,
): ExportReport {
  const { model, outputs } = exported;
  if (outputs.length === 0) {
    const example = JSON.stringify({ peak: { field: variableNames(model.layout)[0], space: 'max' } }).replace(
      /([:,{])|(?=})/g,
      '$1 ',
    );
    throw InputError.at(
      run.path,
      `an FMU gives outputs, not whole fields, and this model has none. Add one to its config, such as\n  "outputs": ${example}\nand export again. That needs no new training.`,
    );
  }
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory())
    throw InputError.at(path, 'this is a folder. Name a file for the FMU.');
  const [program, variables, runtime] = [
    fmuProgramOf(exported, thinOutputs(exported)),
    fmuVariablesOf(exported),
    runtimeIn(packageRoot),
  ];
  const verdict = verdictOn(run, said, checkFmu(exported, program));
  const provenance = provenanceOf(run, exported, verdict);
  const bytes = fmuBytes({ model, program, variables }, runtime, {
    identifier: identifierOf(basename(path, extname(path))),
    description: provenance.facts.slice(0, 2).join(' '),
    readme: fmuReadme(model, provenance, variables),
  });
  atUserPath(path, () => {
    mkdirSync(dirname(path), { recursive: true });
    writeAtomically(path, bytes);
  });
  const { platforms } = runtime;
  const held =
    platforms.length > 0
      ? `a binary for ${new Intl.ListFormat('en-GB').format(platforms)}, and its C sources`
      : 'its C sources, and no binary';
  return {
    notes: [
      `Wrote ${path} (FMI 2.0 co-simulation, ${Math.ceil(bytes.length / 1000)} kB). It holds ${held}.`,
      ...verdict.notes,
    ],
    warnings: [
      ...verdict.warnings,
      ...(platforms.length > 0
        ? []
        : [
            'no C compiler was found when WgLaSDI was built. Compile the FMU before use, as "fmpy compile" does.',
          ]),
    ],
  };
}

/** Writes a finished model as an FMU if the path ends in .fmu, and else for Python and ONNX into a new or empty folder. */
export function exportRun(
  run: RunFolder,
  path: string,
  packageRoot: string,
  source: OutputSource = { warn: () => undefined },
): ExportReport {
  const exported = exportedFrom(run, source);
  const { outputs, kept, leftOut } = blendedOutputs(exported);
  const omissions = leftOut.map(
    ({ name, miss }) =>
      `output "${name}" is left out, as ${miss === undefined ? 'its place lies outside some of the shapes' : `an export would miss it by ${formatPercent(miss)} of its change over the shapes`}.`,
  );
  if (isFmuPath(path) && outputs.length === 0 && omissions.length > 0)
    throw InputError.at(run.path, `an FMU needs an output, but ${omissions.join(' And ')}`);
  const worst = kept.length > 0 && worstMiss(kept);
  const said = {
    notes: worst
      ? [
          `What depends on the shape is interpolated between shapes. On random trials, that misses "${worst.name}" most, by ${formatPercent(worst.miss)} of its change.`,
        ]
      : [],
    warnings: omissions,
  };
  return isFmuPath(path)
    ? exportFmu(run, { ...exported, outputs: singleValued(outputs) }, said, path, packageRoot)
    : exportFolder(run, { ...exported, outputs }, said, path, packageRoot);
}
