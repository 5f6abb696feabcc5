// One case's values on its patches, brought onto the patches of the model's mesh.
import { stateSize, variablePlaces, type StateLayout } from '../../data/stateLayout';
import type { BoundarySnapshot } from '../../formats/openfoam/fitPatchValues';
import type { FoamCase } from '../../formats/openfoam/foamCase';
import type { FrameReduction, PatchEntry } from '../../formats/openfoam/foamVariation';
import { patchFaces, valuesIn, type PatchFaces } from '../../formats/openfoam/patchCells';
import { onEachFace } from '../../formats/openfoam/patchEntries';
import type { Series, Snapshot } from '../../formats/series/series';
import { haveSameCells } from '../../mesh/matching';
import { measuresOf } from '../../mesh/measures';
import type { Mesh } from '../../mesh/mesh';
import { columnsOf } from '../../numerics/matrix';
import { distance, dot, sum } from '../../numerics/vector';
import { transferBetween, type Transfer } from '../../shapes/transfer';
import { boundaryEvaluator } from './boundaryValues';
import { matchingReader, morphingReader } from './referenceMesh';

export type MeshLayout = StateLayout & { mesh: Mesh };

/** By name. Of another solver than OpenFOAM, they are the parts that are made of faces. */
export function patchesIn({ parts = [] }: Mesh, foamCase?: FoamCase): Map<string, PatchFaces> {
  return foamCase
    ? patchFaces(foamCase)
    : new Map(parts.flatMap((part) => (part.of === 'faces' ? [[part.name, part]] : [])));
}

/** With only its own points, since a transfer's work grows with their number. */
function surfaceOf({ faces }: PatchFaces, points: Float64Array): Mesh {
  const used = Int32Array.from(new Set(faces.connectivity));
  const index = new Map(Array.from(used, (point, k) => [point, k]));
  return {
    ...faces,
    connectivity: faces.connectivity.map((point) => index.get(point) ?? 0),
    points: valuesIn(used, points, 3),
  };
}

/** Between two surfaces. What interpolation misses of the mean, as at a singular corner, is spread by the size of the values. */
function meanKeepingTransfer(from: Mesh, to: Mesh): Transfer {
  const transfer = transferBetween(from, to, 'cell');
  const [before, after] = [from, to].map((surface) => measuresOf(surface, 'cell'));
  return (values, width) => {
    const carried = transfer(values, width);
    const means = (own: Float64Array, areas: Float64Array): number[] =>
      columnsOf({ rows: areas.length, columns: width, data: own }).map((one) => dot(one, areas) / sum(areas));
    const [wanted, found, sizes] = [
      means(values, before),
      means(carried, after),
      means(carried.map(Math.abs), after),
    ];
    const gains = sizes.map((size, c) => (size > 0 ? (wanted[c] - found[c]) / size : 0));
    return carried.map((value, j) => value + gains[j % width] * Math.abs(value));
  };
}

/** Returns what reads a snapshot as a state, as training did. */
function stateReader(layout: MeshLayout): (snapshot: Snapshot) => Float64Array {
  const reference = { file: 'the model', mesh: layout.mesh, motion: 'ignored' as const };
  const readerOf = layout.isMorphed ? morphingReader(reference) : matchingReader(reference, false);
  return (snapshot) => {
    const [state, read] = [new Float64Array(stateSize(layout)), readerOf(snapshot)];
    for (const variable of variablePlaces(layout))
      read(variable, state.subarray(variable.start).subarray(0, variable.size));
    return state;
  };
}

/** Returns what reads a step of a case, for the fields of these `names`. Its state is read unless it is given. */
export function boundaryReader(
  layout: MeshLayout,
  probes: FrameReduction['probes'],
  names: string[],
  series: Series,
  own?: FoamCase,
): (step: number, state?: Float64Array) => BoundarySnapshot {
  const [wanted, given] = [
    patchesIn(layout.mesh, layout.foamCase),
    patchesIn(series.snapshot(0).mesh(), own),
  ];
  const [evaluate, readState] = [own && boundaryEvaluator(own), stateReader(layout)];
  const places = variablePlaces(layout);
  const transfers = new Map<string, Transfer>();

  return (step, known) => {
    const snapshot = series.snapshot(step);
    const [state, mesh] = [known ?? readState(snapshot), snapshot.mesh()];
    const inState = (name?: string): Float64Array | undefined => {
      const place = places.find((one) => one.name === name);
      return place && state.subarray(place.start, place.start + place.size);
    };
    const points = inState(places.find(({ isCoordinates }) => isCoordinates)?.name) ?? layout.mesh.points;
    const carried = (
      { patch, isUniform, values, components }: PatchEntry,
      isOnFaces: boolean,
    ): Float64Array | undefined => {
      const [from, to] = [given.get(patch), wanted.get(patch)];
      if (!from || !to?.owners.length) return undefined;
      if (isUniform || (!layout.isMorphed && haveSameCells(from.faces, to.faces))) return values;
      if (!isOnFaces) return undefined;
      const transfer =
        transfers.get(patch) ?? meanKeepingTransfer(surfaceOf(from, mesh.points), surfaceOf(to, points));
      transfers.set(patch, transfer);
      return transfer(values, components);
    };
    const entries = snapshot.fields
      .filter(({ name }) => names.includes(name))
      .flatMap((field) => {
        const { name, components } = field;
        const written = series.patchEntries?.(step, name) ?? [];
        const [inCells, modelled] = [field.location === 'cell' ? field.read() : undefined, inState(name)];
        const all =
          inCells && evaluate ? evaluate({ name, components, values: inCells }, mesh, written) : written;
        return all.flatMap((entry): BoundarySnapshot['entries'] => {
          const [values, from, to] = [
            carried(entry, !!inCells),
            given.get(entry.patch),
            wanted.get(entry.patch),
          ];
          if (!values || !from || !to) return [];
          if (!inCells || !modelled || entry.components !== components)
            return [{ ...entry, field: name, values }];
          const beside = valuesIn(to.owners, modelled, components);
          // A morphed mesh's cells lie at another distance from the patch than the case's own.
          const isCopy =
            !layout.isMorphed &&
            entry.key === 'value' &&
            distance(onEachFace(entry, from.owners.length), valuesIn(from.owners, inCells, components)) === 0;
          return [
            { ...entry, field: name, values: isCopy && !entry.isUniform ? beside : values, beside, isCopy },
          ];
        });
      });
    return {
      probed: probes.map(({ field, indices }) => valuesIn(indices, inState(field) ?? state, 1)),
      entries,
    };
  };
}
