// Heat in a cross-section of three battery cells on a cold plate, by finite volumes. Each cell heats as the current squared.
import { inputsAt, type History } from '../../../data/history';
import { rectilinearMesh } from '../../../mesh/gridMesh';
import { linspace, range } from '../../../numerics/vector';

/** Square volumes of this side, in m. The lowest two rows are the plate, and columns of foam part the cells. */
const [ACROSS, UP, SIDE] = [28, 16, 0.004];
/** In W/(m K) and J/(m³ K). The plate is given a low conductivity, so that explicit steps may be long. */
const MATERIALS = { plate: [25, 2.4e6], foam: [0.4, 0.8e6], cell: [9, 2.2e6] };
/** In W/(m³ A²). The last cell has aged. */
const HEATING = [9, 10, 13];
export const PACK_START = 293;
const STEP = 0.25;

export const packMesh = (): ReturnType<typeof rectilinearMesh> =>
  rectilinearMesh([ACROSS, UP].map((count) => linspace(0, count * SIDE, count + 1)));

/** The temperature of each volume at each time. `contact` is the film coefficient to the coolant, and the inputs are the current and the coolant's temperature. */
export function packTemperatures(contact: number, history: History, times: Float64Array): Float64Array[] {
  const volumes = range(ACROSS * UP).map((k) => {
    const [i, j] = [k % ACROSS, Math.floor(k / ACROSS)];
    const kind = j < 2 ? 'plate' : i % 10 >= 8 ? 'foam' : 'cell';
    const [conductivity, capacity] = MATERIALS[kind];
    return {
      conductivity,
      capacity,
      heating: kind === 'cell' ? HEATING[Math.floor(i / 10)] : 0,
      cooling: j === 0 ? contact / SIDE : 0,
    };
  });
  const faces = volumes.flatMap(({ conductivity }, k) =>
    [...((k + 1) % ACROSS > 0 ? [k + 1] : []), ...(k + ACROSS < volumes.length ? [k + ACROSS] : [])].map(
      (other) => ({
        one: k,
        other,
        conductance: 2 / (1 / conductivity + 1 / volumes[other].conductivity) / SIDE ** 2,
      }),
    ),
  );
  const [temperatures, gains] = [PACK_START, 0].map((value) => new Float64Array(volumes.length).fill(value));
  return Array.from(times, (time, n) => {
    const steps = n > 0 ? Math.ceil((time - times[n - 1]) / STEP) : 0;
    for (let step = 0; step < steps; step++) {
      const dt = (time - times[n - 1]) / steps;
      const [current, coolant] = inputsAt(history, times[n - 1] + (step + 0.5) * dt);
      volumes.forEach(
        ({ heating, cooling }, k) =>
          (gains[k] = heating * current ** 2 + cooling * (coolant - temperatures[k])),
      );
      for (const { one, other, conductance } of faces) {
        const flow = conductance * (temperatures[other] - temperatures[one]);
        gains[one] += flow;
        gains[other] -= flow;
      }
      volumes.forEach(({ capacity }, k) => (temperatures[k] += (dt * gains[k]) / capacity));
    }
    return temperatures.slice();
  });
}
