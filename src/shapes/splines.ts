// The smooth maps of the space around one shape.
import { addToDiagonal, solveSymmetric } from '../numerics/linearSystems';
import { at, tabulate, transpose, zeros, type Matrix } from '../numerics/matrix';
import { remembered } from '../numerics/memoised';
import { columnProducts, multiply } from '../numerics/products';
import { addScaled, range, spreadIndices } from '../numerics/vector';
import type { Outline } from './outline';
import { along, middleOf, minus, squareBetween, type Triple } from './triples';

/** There are at most so many centres, and so many places of the boundary to fit at, from among so many facets. */
const [CENTRES, SAMPLES, POOL] = [160, 700, 8000];
/** Places are spread as if a difference of 1 in the normal were this share of the size, which favours small, curved parts. */
const CURVATURE_WEIGHT = 0.1;
/** A spline's tip is rounded over this share of the size. */
const ROUNDING = 0.005;
/** The weight of the linear part in the energy. It only settles what nothing else does, such as the turn of a ring. */
const LINEAR_ENERGY = 0.01;

export interface Sample {
  place: Triple;
  facet: number;
}

/** Each is the farthest from those before it. */
function spreadSamples({ facets, size }: Outline): Sample[] {
  // A coarse boundary is sampled more than once on each facet.
  const share = facets.length < SAMPLES ? 0.5 : 0;
  const pool = spreadIndices(0, facets.length - 1, POOL).flatMap((facet) => {
    const [{ corners }, middle] = [facets[facet], middleOf(facets[facet].corners)];
    return (share > 0 ? corners : [middle]).map((corner) => ({
      place: along(middle, share, minus(corner, middle)),
      facet,
    }));
  });
  const normals = pool.map(({ facet }) => along([0, 0, 0], CURVATURE_WEIGHT * size, facets[facet].normal));
  const [gaps, chosen] = [new Float64Array(pool.length).fill(Infinity), Array<Sample>()];
  for (let next = 0; chosen.length < SAMPLES && gaps[next] > 0;) {
    const [{ place }, normal] = [pool[next], normals[next]];
    chosen.push(pool[next]);
    next = 0;
    for (let k = 0; k < pool.length; k++) {
      gaps[k] = Math.min(gaps[k], squareBetween(pool[k].place, place) + squareBetween(normals[k], normal));
      if (gaps[k] > gaps[next]) next = k;
    }
  }
  return chosen;
}

/**
 * The multiquadrics -√(‖x - c‖² + ρ²) about centres on the boundary, and the affine maps. Stiffer splines, such as ‖x - c‖³,
 * carry the move of a hole far into the body and overshoot there.
 */
export class Splines {
  readonly samples: Sample[];
  /** [splines, splines]: the energy of bending. */
  readonly bending: Matrix;
  /** [centres, 3], as `scaled` gives them. */
  private readonly centres: Float64Array;
  /** P and Q, such that I - P Q takes the affine part out of the centres' weights, which makes that energy positive. */
  private readonly affine: [Matrix, Matrix];

  constructor(private readonly outline: Outline) {
    this.samples = spreadSamples(outline);
    const centres = this.samples
      .slice(0, Math.min(CENTRES, Math.ceil(this.samples.length / 2)))
      .map(({ place }) => place);
    this.centres = Float64Array.from(centres.flatMap((place) => this.scaled(place)));
    const [count, raw] = [centres.length, this.rawAt(centres)];
    const size = raw.columns;
    const affine = tabulate(size, size - count, (i, j) => (i < count ? at(raw, i, count + j) : 0));
    this.affine = [
      affine,
      solveSymmetric(addToDiagonal(columnProducts(affine, affine), 1e-12), transpose(affine)),
    ];
    const padded = tabulate(size, size, (i, j) => (i < count && j < count ? at(raw, i, j) : 0));
    this.bending = addToDiagonal(
      this.freed(transpose(this.freed(padded))),
      range(size).map((k) => (k > count ? LINEAR_ENERGY : 0)),
    );
  }

  /** [places, splines] */
  valuesAt(places: Triple[]): Matrix {
    return this.freed(this.rawAt(places));
  }

  /** Gives [places, axes], for `weights` [splines, axes]. */
  mover(weights: Matrix): (places: Triple[]) => Matrix {
    const raw = transpose(this.freed(transpose(weights)));
    return (places) => multiply(this.rawAt(places), raw);
  }

  /** Multiplies rows by I - P Q, in place. */
  private freed(rows: Matrix): Matrix {
    addScaled(rows.data, -1, multiply(multiply(rows, this.affine[0]), this.affine[1]).data);
    return rows;
  }

  /** From the middle of the box, in units of the size, and 0 along an axis that the shape lacks. */
  private scaled(place: Triple): Triple {
    const { box, size } = this.outline;
    return this.outline.flattened(
      place.map((value, axis) => (value - (box[axis].low + box[axis].high) / 2) / size) as Triple,
    );
  }

  private rawAt(places: Triple[]): Matrix {
    const [{ centres }, { axes }] = [this, this.outline];
    const values = zeros(places.length, centres.length / 3 + 1 + axes.length);
    const { data } = values;
    for (let i = 0, next = 0; i < places.length; i++) {
      const place = this.scaled(places[i]);
      const [x, y, z] = place;
      for (let k = 0; k < centres.length; k += 3) {
        const dx = x - centres[k];
        const dy = y - centres[k + 1];
        const dz = z - centres[k + 2];
        data[next++] = -Math.sqrt(dx * dx + dy * dy + dz * dz + ROUNDING * ROUNDING);
      }
      data[next++] = 1;
      for (const axis of axes) data[next++] = place[axis];
    }
    return values;
  }
}

export const splinesOf = remembered((outline: Outline) => new Splines(outline));
