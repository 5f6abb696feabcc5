// CalculiX's results: one mesh, and values on its nodes at each increment.
import { CellList, type Mesh } from '../../mesh/mesh';
import type { ByteSource } from '../bytes/byteSource';
import type { Contents } from '../contents';
import { FormatError } from '../formatError';
import { checkValueCount } from '../limits';
import { withParts } from '../series/namedParts';
import { checkedMesh, type StoredField } from '../series/series';
import { FEWEST_TIMES, seriesContents } from '../series/seriesContents';
import { partsBeside, type NumberedMesh } from './deckParts';
import { findFrdBlocks, type Entity, type FrdBlocks, type ResultBlock } from './frdBlocks';
import { frdElement } from './frdElements';
import { visitRecords } from './frdRecords';

export const FRD_SIGNATURE = /^ {4}1C.*\r?\n {4}(1[UP]|2C)/;

/** The solver's estimates of the mesh's error, which it adds unasked to stresses and heat fluxes. */
const ERROR_ESTIMATES = /^H?ERRORI?$/;

function readMesh(source: ByteSource, blocks: FrdBlocks): NumberedMesh {
  const [nodes, elements] = [new Map<number, number>(), new Map<number, number>()];
  const [points, cells] = [Array<number>(), new CellList()];
  visitRecords(source, blocks.nodes, 'nodes', (node, records) => {
    if (nodes.has(node)) throw new FormatError(`node ${node} is listed twice.`);
    nodes.set(node, nodes.size);
    points.push(records.real(), records.real(), records.real());
  });
  visitRecords(source, blocks.elements, 'elements', (element, records) => {
    if (elements.has(element)) throw new FormatError(`element ${element} is listed twice.`);
    const { type, order } = frdElement(records.type(), element);
    const stored = order.map(() => {
      const node = records.node();
      const point = nodes.get(node);
      if (point === undefined)
        throw new FormatError(`element ${element} names node ${node}, which is not listed.`);
      return point;
    });
    elements.set(element, elements.size);
    cells.add(
      type,
      order.map((k) => stored[k]),
    );
  });
  return { mesh: checkedMesh({ points: Float64Array.from(points), ...cells.finish() }), nodes, elements };
}

/** By their axes where the file gives those: SZX is "xz", and D2 is "y". */
function componentNamesOf(entities: Entity[]): string[] | undefined {
  if (entities.length === 1) return undefined;
  const byAxes = entities.map(({ type, indices }) =>
    (type === 4 ? indices.toSorted() : type === 2 ? [indices[0]] : [])
      .map((axis) => 'xyz'.charAt(axis - 1))
      .join(''),
  );
  const isWhole = ['x,y,z', 'xx,xy,xz,yy,yz,zz'].includes(String(byAxes.toSorted()));
  return isWhole ? byAxes : entities.map(({ name }) => name);
}

/** It is NaN on nodes that the request for output left out. */
function fieldOf(
  source: ByteSource,
  block: ResultBlock,
  nodes: Map<number, number>,
  inOrder: Float64Array,
): StoredField {
  const { name, entities } = block;
  const components = entities.length;
  const read = (): Float64Array => {
    checkValueCount([nodes.size, components]);
    const values = new Float64Array(nodes.size * components).fill(NaN);
    let next = 0;
    visitRecords(source, block, 'nodes', (node, records) => {
      // Values nearly always come in the order of the nodes.
      const point = inOrder[next] === node ? next++ : nodes.get(node);
      // A node that no element has, such as that of a rigid body, may have values but is not in the mesh.
      for (let c = 0; c < components; c++)
        if (point === undefined) records.real();
        else values[point * components + c] = records.real();
    });
    return values;
  };
  return { name, location: 'point', components, componentNames: componentNamesOf(entities), read };
}

/** The blocks of each increment or mode. */
function stepsOf(results: ResultBlock[]): ResultBlock[][] {
  const steps: ResultBlock[][] = [];
  results.forEach((block, k) => {
    if (k > 0 && results[k - 1].step === block.step && results[k - 1].value === block.value)
      steps[steps.length - 1].push(block);
    else steps.push([block]);
  });
  return steps;
}

/** The increments of one static step, where the solver chose them, are only its way to the solution. */
function onlyLeadsUp(increments: ResultBlock[], blocks: FrdBlocks): boolean {
  const gaps = increments.map(({ value }, k) => value - (k > 0 ? increments[k - 1].value : 0));
  const areEven = gaps.slice(0, -1).every((gap) => Math.abs(gap / gaps[0] - 1) < 1e-3);
  return (
    increments.length > 1 &&
    increments.every(({ kind }) => kind === 'static') &&
    blocks.loadSteps === 1 &&
    (!areEven || increments.length < FEWEST_TIMES)
  );
}

export function openFrd(path: string, source: ByteSource): Contents {
  const blocks = findFrdBlocks(source);
  const numbered = readMesh(source, blocks);
  const { parts, notes } = partsBeside(path, numbered);
  const mesh: Mesh = withParts(numbered.mesh, parts);

  const inOrder = Float64Array.from(numbered.nodes.keys());
  const all = stepsOf(blocks.results.filter(({ name }) => !ERROR_ESTIMATES.test(name)));
  const increments = all.filter(([{ kind }]) => kind !== 'mode');
  const areModes = increments.length === 0 && all.length > 0;
  // A file with a mesh alone has no steps.
  const steps = areModes ? all : increments.length > 0 ? increments : [[]];
  if (areModes)
    notes.push('it holds modes, whose numbers are taken as times. The sign of each is arbitrary.');
  else if (increments.length < all.length)
    notes.push('its modes of vibration or buckling are not read, only its increments.');
  const contents = seriesContents('CalculiX .frd', {
    times: steps.map((step, k) => (areModes ? k + 1 : (step.at(0)?.value ?? 0))),
    timesFrom: areModes ? 'the numbers of the modes' : 'the file',
    ...(onlyLeadsUp(
      increments.map(([first]) => first),
      blocks,
    ) && { iterations: { unconvergedBecause: (): undefined => undefined } }),
    fieldNames: (step) => steps[step].map(({ name }) => name),
    snapshot: (step) => ({
      file: path,
      fields: [...new Map(steps[step].map((block) => [block.name, block])).values()].map((block) =>
        fieldOf(source, block, numbered.nodes, inOrder),
      ),
      mesh: (): Mesh => mesh,
    }),
  });
  return { ...contents, notes };
}
