import { join } from 'node:path';
import { InputError } from '../../config/inputError';
import type { Observation } from '../../data/observation';
import { writeByStrips } from '../../formats/matrixFile';
import { removeAll } from '../../formats/remove';
import type { WideMatrix } from '../../numerics/strips';
import { pointKey, type Point } from '../../parameters/ranges';
import type { Scratch } from '../../problems/problem';
import { MAX_STACKED_VALUES } from '../../space/reduction';
import { nameOf } from '../progress/timeWarnings';
import { layoutMismatch } from './snapshotSizes';

/** A function of its own, so that the getter holds on to nothing else. */
function withNoiseIn(observation: Observation, noise: WideMatrix): Observation {
  return Object.defineProperty(observation, 'noiseVariances', { get: () => noise.data });
}

/** The samples' observations. Past a limit they wait on disk, in `folder`, and are read one at a time. */
export class ObservationStore {
  readonly all: Observation[] = [];
  private heldValues = 0;
  private written = 0;
  private shared?: Observation['layout'];

  constructor(
    private readonly folder: string,
    private readonly maxHeldValues: number = MAX_STACKED_VALUES,
  ) {}

  /** For a case to be read into. The caller removes the file once its observation is kept. */
  newScratch(): Scratch {
    return { file: this.newFile(), mostHeld: this.maxHeldValues };
  }

  /** The observation, with its rows and its noise moved to disk if memory is full. */
  readonly keep = (given: Observation): Observation => {
    const observation = this.sharingMesh(given);
    const { rows, noiseVariances } = observation;
    if (!rows.strip && (this.heldValues += rows.rows * rows.columns) <= this.maxHeldValues)
      return observation;
    const noise = writeByStrips(this.newFile(), { rows: 1, columns: rows.columns, data: noiseVariances });
    return withNoiseIn({ ...observation, rows: writeByStrips(this.newFile(), rows) }, noise);
  };

  add(observations: Observation[]): void {
    this.all.push(...observations);
    const [first] = this.all;
    for (const observation of observations) {
      const mismatch = layoutMismatch(observation.layout, first.layout, nameOf(first));
      if (mismatch) throw InputError.at(nameOf(observation), mismatch);
    }
  }

  drop(points: Point[]): void {
    const keys = new Set(points.map(pointKey));
    const kept = this.all.filter(({ point }) => !keys.has(pointKey(point)));
    this.all.splice(0, Infinity, ...kept);
  }

  clear(): void {
    removeAll(this.folder);
  }

  private newFile(): string {
    if (this.written === 0) this.clear();
    return join(this.folder, `${this.written++}.bin`);
  }

  /** Each observation comes from its thread with a copy of the mesh, of which one is enough. */
  private sharingMesh(observation: Observation): Observation {
    const { layout } = observation;
    const { mesh, foamCase } = (this.shared ??= layout);
    const isSame = mesh && layout.mesh && !layoutMismatch(layout, this.shared, '');
    return isSame ? { ...observation, layout: { ...layout, mesh, foamCase } } : observation;
  }
}
