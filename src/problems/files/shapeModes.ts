// Where the parameters do not tell the cases' shapes, the leading modes of those shapes stand in for the missing ones.
import { relative, sep } from 'node:path';
import type { Case } from '../../config/casesTable';
import { atUserPath, InputError } from '../../config/inputError';
import type { DataConfig } from '../../config/problemSchema';
import { matchMesh } from '../../mesh/matching';
import { average, columnsOf, combine, fromRows, selectRows, stack, type Matrix } from '../../numerics/matrix';
import { multiply, rowProducts } from '../../numerics/products';
import { centred, median } from '../../numerics/statistics';
import { leadingSingularPairs, orthonormaliseRows } from '../../numerics/svd';
import { dot, maximum, norm, range, rootMeanSquare, spreadIndices } from '../../numerics/vector';
import { unitCoordinates, type Design, type ParameterRanges } from '../../parameters/ranges';
import { weightFunction } from '../../regress/interpolation';
import { likeliestProcess } from '../../regress/likeliestProcess';
import { outlineOf } from '../../shapes/outline';
import { BoundaryProbes } from '../../shapes/probes';
import { meshArrays } from './meshFile';
import { checkedMorph, morphKeeper } from './morphedMesh';
import { ownMeshIn, summariesOf } from './ownMeshes';
import { surveyCases } from './survey';
import { withDataFile } from './withDataFile';

/** At most so many modes are looked at. Each parameter, a mode or not, needs so many cases. */
const [MOST_MODES, CASES_PER_PARAMETER, FOLDS] = [8, 4, 10];
/** A mode under this share of the first is left out. So is one that the parameters before it predict to within this share of itself. */
const [WEAKEST, TOLD] = [0.05, 0.5];
/** Shapes that differ by less than this share of their size are one. Beside parameters, the larger share allows for coarse meshes of one shape. */
const [SAME_SHAPE, SAME_BESIDE_PARAMETERS] = [1e-4, 2e-3];
/** Parameters that predict the shapes to within this share of how they differ need no modes beside them. */
const WELL_TOLD = 0.25;

export const caseKey = (folder: string, file: string): string => relative(folder, file).replaceAll(sep, '/');

/** For each mode, how far each of the `shapes`, [cases, lengths], is moved along it, as a root mean square. The `training` rows make the modes. */
function modesOf(shapes: Matrix, training: number[]): Float64Array[] {
  const lines = range(shapes.rows).map((k) => selectRows(shapes, [k]));
  const [centre, scale] = [average(training.map((k) => lines[k])), Math.sqrt(3 / shapes.columns)];
  const departures = stack(lines.map((line) => combine([scale, -scale], [line, centre])));
  const known = selectRows(departures, training);
  const { vectors, values } = leadingSingularPairs(known, MOST_MODES);
  const strong = range(values.length).filter((k) => values[k] > WEAKEST * values[0]);
  if (strong.length === 0) return [];
  return columnsOf(rowProducts(departures, orthonormaliseRows(multiply(selectRows(vectors, strong), known))));
}

/**
 * By how much the design's parameters miss the values of cases that are left out: the standard deviation that the median miss
 * implies, so that a few mislabelled cases do not pass for a missing parameter.
 */
function missOf(design: Design, values: number[]): number {
  const { samples } = design;
  if (samples.columns === 0) return rootMeanSquare(centred(values));
  const [process, cases] = [
    likeliestProcess(
      design,
      values.map((value) => [value]),
    ),
    range(values.length),
  ];
  const misses = range(FOLDS).flatMap((fold) => {
    const kept = cases.filter((k) => k % FOLDS !== fold);
    const [weightsAt, known] = [
      weightFunction(process, selectRows(samples, kept)),
      kept.map((k) => values[k]),
    ];
    return cases
      .filter((k) => k % FOLDS === fold)
      .map((k) => dot(weightsAt(selectRows(samples, [k]).data), known) - values[k]);
  });
  return 1.48 * median(misses.map(Math.abs));
}

function withParameter({ ranges, samples }: Design, values: number[]): Design {
  const [min, max] = [-maximum(values.map((value) => -value)), maximum(values)];
  return {
    ranges: { ...ranges, [`(mode ${samples.columns})`]: { min, max, points: 2 } },
    samples: fromRows(
      values.map((value, k) => [...selectRows(samples, [k]).data, (value - min) / (max - min)]),
    ),
  };
}

/** Whether the parameters leave much of how the shapes differ untold, and more than `least`. `modes` has each one's value for each sample. */
function leavesUntold(design: Design, modes: number[][], least: number): boolean {
  const untold = norm(modes.map((values) => missOf(design, values)));
  return untold > Math.max(least, WELL_TOLD * norm(modes.map((values) => rootMeanSquare(values))));
}

/** A look at three cases spares a study on one mesh the reading of all. */
async function seemToDiffer(files: string[]): Promise<boolean> {
  if (!(await withDataFile(files[0], (file) => !!file.series || meshArrays(file).length > 0))) return false;
  const { mesh: first } = await ownMeshIn(files[0]);
  for (const k of spreadIndices(0, files.length - 1, 3).slice(1))
    if (matchMesh(first, (await ownMeshIn(files[k])).mesh)?.hasMoved ?? true) return true;
  return false;
}

/** By a few lengths of each shape, which takes no morph. */
async function mayNeedModes(design: Design, files: string[]): Promise<boolean> {
  // A case that cannot be read is for training to report, or to set aside.
  const shapes = await seemToDiffer(files)
    .then((differ) => (differ ? summariesOf(files) : []))
    .catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      return [];
    });
  if (shapes.length === 0) return false;
  const modes = modesOf(fromRows(shapes.map(({ traits }) => traits)), range(files.length));
  return leavesUntold(
    design,
    modes.map((values) => [...values]),
    SAME_SHAPE * shapes[0].size,
  );
}

/** For each mode that is needed beside the parameters of the `ranges`, its value for each case, in the mesh's units. */
export async function shapeModesOf(
  config: DataConfig,
  ranges: ParameterRanges,
  cases: Case[],
  folder: string,
): Promise<number[][]> {
  const training = range(cases.length).filter((k) => cases[k].split === 'train');
  const [files, given] = [training.map((k) => cases[k].file), Object.keys(ranges).length];
  const room = Math.floor(training.length / CASES_PER_PARAMETER) - given;
  let design: Design = {
    ranges,
    samples: fromRows(training.map((k) => unitCoordinates(ranges, cases[k].point))),
  };
  if (room < 1 || (given > 0 && !(await mayNeedModes(design, files)))) return [];
  const { reference } = await surveyCases([...new Set(files)], config, folder);
  if (reference?.motion !== 'field' || !outlineOf(reference.mesh).isBody) return [];

  const [probes, shapes] = [new BoundaryProbes(reference.mesh), Array<Float64Array>()];
  const keep = morphKeeper();
  for (const { file } of cases) {
    const { mesh } = await ownMeshIn(file);
    const isAlike = !reference.isMorphed && !matchMesh(reference.mesh, mesh)?.order;
    shapes.push(
      probes.of(isAlike ? mesh : atUserPath(file, () => checkedMorph(reference.mesh, reference.file, mesh))),
    );
    if (!isAlike) keep(reference.mesh, mesh);
  }
  const modes = modesOf(fromRows(shapes), training);
  const known = modes.map((values) => training.map((k) => values[k]));
  const least = (given > 0 ? SAME_BESIDE_PARAMETERS : SAME_SHAPE) * outlineOf(reference.mesh).size;
  if (!leavesUntold(design, known, least)) return [];
  const needed: number[][] = [];
  known.forEach((values, k) => {
    if (needed.length === room || missOf(design, values) < TOLD * rootMeanSquare(values)) return;
    needed.push(Array.from(modes[k], (value) => Number(value.toPrecision(6))));
    design = withParameter(design, values);
  });
  return needed;
}
