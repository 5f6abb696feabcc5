// What a case loses on the model's mesh: its fields are carried back to some of its own nodes, and compared there.
import { countOf, type Location, type Mesh } from '../mesh/mesh';
import { memoised } from '../numerics/memoised';
import { distance, maximum, mean, norm, range, spreadIndices } from '../numerics/vector';
import { transferBetween, type Transfer } from './transfer';

const PROBED_NODES = 3000;

/** `values` is [nodes, width]. */
interface FieldOn {
  mesh: Mesh;
  values: Float64Array;
}

const wayBack = (location: Location): ((own: Mesh, morphed: Mesh) => { probed: number[]; back: Transfer }) =>
  memoised((own: Mesh, morphed: Mesh) => {
    const probed = spreadIndices(0, countOf(own, location) - 1, PROBED_NODES);
    return { probed, back: transferBetween(morphed, own, location, probed) };
  });

const WAYS_BACK = { point: wayBack('point'), cell: wayBack('cell') };

export class RoundTrip {
  /** By field: its first snapshot, and the largest norms so far of the miss, of the field and of its change. */
  private readonly fields = new Map<
    string,
    { first: Float64Array; miss: number; size: number; change: number }
  >();

  /** One snapshot of a field, on its own mesh and on the model's, morphed onto that. */
  add(name: string, location: Location, width: number, own: FieldOn, morphed: FieldOn): void {
    const { probed, back } = WAYS_BACK[location](own.mesh, morphed.mesh);
    const columns = range(width);
    const truth = Float64Array.from(
      probed.flatMap((node) => columns.map((c) => own.values[node * width + c])),
    );
    // Masked values count for nothing.
    const miss = norm(back(morphed.values, width).map((value, k) => value - truth[k] || 0));
    const first = truth.map((value) => value || 0);
    const known = this.fields.get(name) ?? { first, miss: 0, size: 0, change: 0 };
    this.fields.set(name, {
      first: known.first,
      miss: Math.max(known.miss, miss),
      size: Math.max(known.size, norm(first)),
      change: Math.max(known.change, first.length === known.first.length ? distance(first, known.first) : 0),
    });
  }

  /** The scaled error of the worst field. One that does not change in time is measured by its departure from its mean. */
  get error(): number {
    const errors = [...this.fields.values()].map(({ first, miss, size, change }) => {
      const middle = mean(first);
      const scale = Math.min(size, change || norm(first.map((value) => value - middle)));
      return scale > 1e-9 * size ? miss / scale : 0;
    });
    return maximum([0, ...errors]);
  }
}
