import type { Case } from '../../config/casesTable';
import { InputError } from '../../config/inputError';
import type { ReadingConfig } from '../../config/problemSchema';
import type { StateLayout } from '../../data/stateLayout';
import type { Trajectory } from '../../data/trajectory';
import { hasFoamResults, isFoamCase } from '../../formats/openfoam/foamSeries';
import { lazy } from '../../numerics/memoised';
import { readTrajectory, type SnapshotPlace } from '../files/readTrajectory';
import { givenMesh, surveyCases, type Survey } from '../files/survey';
import { outlineOf, type Outline } from './spoiledSolves';

type Place = SnapshotPlace & Pick<Case, 'variable'>;

/** Reads a solver's results. Those on a mesh of their own are all read with the same fields, on the first one's mesh. */
export class CaseReader {
  private readonly mesh: () => Promise<SnapshotPlace['mesh']>;
  private readonly outlines = new Map<string, Outline>();
  private survey?: Promise<Survey>;

  constructor(
    private readonly config: ReadingConfig,
    private readonly folder: string,
  ) {
    this.mesh = lazy(() => givenMesh(config, folder));
  }

  /** Throws if a result cannot be read by itself. */
  async check(file: string): Promise<void> {
    // Its initial time alone would pass for a steady solution.
    if (!this.config.steady && isFoamCase(file) && !hasFoamResults(file))
      throw InputError.at(
        file,
        'the case has no time after 0. If that is its solution, set "problem.steady".',
      );
    await readTrajectory(
      { file, isSolverOutput: true, mesh: await this.mesh() },
      { ...this.config, inputs: undefined },
    );
  }

  /** Takes the fields and the mesh from these cases, unless they are settled already. */
  settleBy(files: string[]): Promise<Survey> {
    return (this.survey ??= surveyCases(files, this.config, this.folder));
  }

  /** Takes them from a model, since a few test points may not show which fields vary. */
  settleAs({ mesh, variables = [], foamCase, isMorphed }: StateLayout): void {
    if (!mesh || this.config.mesh !== undefined) return;
    const motion = variables.some(({ isCoordinates }) => isCoordinates) ? 'field' : 'refused';
    this.survey ??= Promise.resolve({
      reference: { file: 'the model', mesh, motion, foamCase, isMorphed },
      variable: variables.map(({ name }) => name),
    });
  }

  async outline(place: Place): Promise<Outline> {
    const key = JSON.stringify([place.file, place.slice, place.variable]);
    const outline = this.outlines.get(key) ?? outlineOf(await this.read(place));
    this.outlines.set(key, outline);
    return outline;
  }

  async read(place: Place): Promise<Trajectory> {
    const { variable = this.config.variable, ...meshes } = await this.settleBy([place.file]);
    return readTrajectory({ ...place, ...meshes }, { ...this.config, variable: place.variable ?? variable });
  }
}
