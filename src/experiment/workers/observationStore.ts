import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../config/inputError';
import type { Observation } from '../../data/observation';
import { removeAll } from '../../formats/remove';
import { pointKey, type Point } from '../../parameters/ranges';
import { MAX_STACKED_VALUES } from '../../space/reduction';
import { nameOf } from '../progress/timeWarnings';
import { layoutMismatch } from './snapshotSizes';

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

  /** The observation, with its rows moved to disk if memory is full. */
  readonly keep = (given: Observation): Observation => {
    const observation = this.sharingMesh(given);
    const { rows, columns, data } = observation.rows;
    if ((this.heldValues += data.length) <= this.maxHeldValues) return observation;
    if (this.written === 0) this.clear();
    mkdirSync(this.folder, { recursive: true });
    const path = join(this.folder, `${this.written++}.bin`);
    writeFileSync(path, data);
    const onDisk = {
      rows,
      columns,
      get data(): Float64Array {
        const { buffer, byteOffset } = readFileSync(path);
        return new Float64Array(buffer, byteOffset, rows * columns);
      },
    };
    return { ...observation, rows: onDisk };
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

  /** Each observation comes from its thread with a copy of the mesh, of which one is enough. */
  private sharingMesh(observation: Observation): Observation {
    const { layout } = observation;
    const { mesh, foamCase } = (this.shared ??= layout);
    const isSame = mesh && layout.mesh && !layoutMismatch(layout, this.shared, '');
    return isSame ? { ...observation, layout: { ...layout, mesh, foamCase } } : observation;
  }
}
