import { formatPercent } from '../config/wording';

export function describeShapeErrors({ morph, meshes }: { morph: number; meshes?: number }): string {
  const own =
    meshes === undefined
      ? ''
      : `, and about ${formatPercent(meshes)} of a case is peculiar to its own mesh, which no model can predict`;
  return `Apart from the model, carrying a case to the model's mesh and back costs up to ${formatPercent(morph)}${own}.`;
}

/** `share` is how far the mesh was moved from the typical case's shape to the predicted one. */
export const describeShortShape = (share: number): string =>
  `the predicted shape would turn cells inside out, so the mesh is moved only ${formatPercent(share)} of the way to it. Mesh that design, and predict on its mesh.`;
