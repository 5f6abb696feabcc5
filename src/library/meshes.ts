// Predictions on meshes that the caller has read.
import type { OnNewMesh } from '../analysis/newMesh';
import { variablePlaces, type StateLayout } from '../data/stateLayout';
import { pointAt, pointKey } from '../parameters/ranges';
import type { Model } from '../rom/model';
import type { MixedPoint, NewMesh, Rom } from './types';

export const variablesOf = (layout: StateLayout): Rom['variables'] =>
  variablePlaces(layout).map(({ name, shape, start }) => ({ name, shape, start }));

export class NewMeshes {
  private readonly fits = new WeakMap<NewMesh, (point: MixedPoint) => OnNewMesh>();

  constructor(private readonly model: Model) {}

  async read(path: string): Promise<NewMesh> {
    // The readers of files are loaded only for this.
    const [{ model }, { onMesh, parametersOfMesh, readMeshFile }] = [
      this,
      await import('../analysis/newMesh'),
    ];
    const file = await readMeshFile(path);
    const parameters = parametersOfMesh(model, file);
    const middle = pointAt(
      model.ranges,
      Object.keys(model.ranges).map(() => 0.5),
    );
    let last = onMesh(model, file, { ...middle, ...parameters });
    const mesh = { parameters, variables: variablesOf(last.layout) };
    // A loop over loads must not morph each time.
    this.fits.set(mesh, (point) => {
      const own = {
        ...middle,
        ...Object.fromEntries(Object.keys(parameters).map((name) => [name, point[name]])),
      };
      return (last = pointKey(own) === pointKey(last.point) ? last : onMesh(model, file, own));
    });
    return mesh;
  }

  fit(mesh: NewMesh, point: MixedPoint): OnNewMesh {
    const fitAt = this.fits.get(mesh);
    if (!fitAt) throw new RangeError('"mesh" must come from "readMesh" of this model.');
    return fitAt(point);
  }
}
