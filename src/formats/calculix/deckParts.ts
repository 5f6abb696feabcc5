// The sets and surfaces that the deck beside a .frd file names, as parts of that file's mesh.
import { basename } from 'node:path';
import { cellType } from '../../mesh/cellTypes';
import { entriesOf, type Mesh, type Part } from '../../mesh/mesh';
import { partOfSides, sideCount, type Side } from '../../mesh/sides';
import { FormatError, quote } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { dataLines, deckBeside, nameKey, readDeck, type Card, type DataLine } from './deck';

export interface NumberedMesh {
  mesh: Mesh;
  /** The index of each node and of each element, by the solver's number for it. */
  nodes: Map<number, number>;
  elements: Map<number, number>;
}

/**
 * The solver expands a beam, a shell or a plane element into a solid with new nodes. By the counts of nodes before and
 * after: from which of the element's own nodes each of the solid's stems.
 */
const EXPANSIONS: Partial<Record<string, string>> = {
  '2 8': '01100110',
  '3 20': '02200220121012100220',
  '3 6': '012012',
  '6 15': '012012345345012',
  '4 8': '01230123',
  '8 20': '01230123456745670123',
};
/** Their sides 1, 2… are edges, where those of a shell are its two faces and then its edges. */
const PLANE_ELEMENT = /^C(PS|PE|AX)/;

function nodesPerElement(type: string): number | undefined {
  const beam = /^B\d(\d)/.exec(type)?.[1];
  const count = /^(?:[DF]?C?3D|CPS|CPE|CAX|M3D|T[23]D|S)(\d+)/.exec(type)?.[1];
  return beam ? Number(beam) + 1 : count ? Number(count) : undefined;
}

function wholeNumber(cell: string, line: DataLine): number {
  if (!/^\+?\d{1,10}$/.test(cell)) throw line.refuse(`${quote(cell)} stands where a whole number should.`);
  return Number(cell);
}

/** Names are the same in any letter case, and a set that is defined again grows. */
class NamedSets<Member> {
  readonly all = new Map<string, { name: string; members: Set<Member> }>();

  named(name: string): Set<Member> {
    const set = this.all.get(nameKey(name)) ?? { name, members: new Set() };
    this.all.set(nameKey(name), set);
    return set.members;
  }
}

/** A cell of a line is a number, or the name of an earlier set. */
function membersOf(cell: string, sets: NamedSets<number>, line: DataLine): number[] {
  const set = sets.all.get(nameKey(cell));
  if (!set && !/^\+?\d+$/.test(cell)) throw line.refuse(`no set ${quote(cell)} has been defined.`);
  return set ? [...set.members] : [Number(cell)];
}

class DeckReader {
  private readonly nodeSets = new NamedSets<number>();
  private readonly elementSets = new NamedSets<number>();
  private readonly nodeSurfaces = new NamedSets<number>();
  /** Each member is like "12 S3". */
  private readonly surfaces = new NamedSets<string>();
  private readonly planeElements = new Set<number>();
  /** The points that a node of the deck has become. */
  private readonly expanded = new Map<number, number[]>();
  private memberCount = 0;

  constructor(private readonly numbered: NumberedMesh) {}

  read(card: Card): void {
    const { keyword, options } = card;
    const named = <Member>(sets: NamedSets<Member>, option: string): Set<Member> | undefined => {
      const name = options.get(option);
      return name ? sets.named(name) : undefined;
    };
    if (keyword === 'ELEMENT') this.readElements(card, named(this.elementSets, 'ELSET'));
    else if (keyword === 'NSET') this.readSet(card, this.nodeSets, named(this.nodeSets, keyword));
    else if (keyword === 'ELSET') this.readSet(card, this.elementSets, named(this.elementSets, keyword));
    else if (keyword === 'NODE' && options.has('NSET')) {
      const set = named(this.nodeSets, 'NSET');
      for (const line of dataLines(card)) set?.add(wholeNumber(line.cells[0], line));
    } else if (keyword === 'SURFACE' && nameKey(options.get('TYPE') ?? '') === 'NODE')
      this.readSet(card, this.nodeSets, named(this.nodeSurfaces, 'NAME'), 1);
    else if (keyword === 'SURFACE') this.readSurface(card, named(this.surfaces, 'NAME'));
  }

  parts(): Part[] {
    const { nodes, elements } = this.numbered;
    const ofNodes = ({ all }: NamedSets<number>, kind: string): Part[] =>
      Array.from(all.values(), ({ name, members }) => {
        const points = [...members].flatMap((node) => nodes.get(node) ?? this.expanded.get(node) ?? []);
        return { name, kind, of: 'points', indices: Int32Array.from(new Set(points)).sort() };
      });
    return [
      ...Array.from(this.surfaces.all.values(), ({ name, members }) => this.surface(name, members)),
      ...ofNodes(this.nodeSurfaces, 'surface'),
      ...Array.from(this.elementSets.all.values(), ({ name, members }): Part => {
        const indices = Int32Array.from(
          [...members].flatMap((element) => elements.get(element) ?? []),
        ).sort();
        return { name, kind: 'element set', of: 'cells', indices };
      }),
      ...ofNodes(this.nodeSets, 'node set'),
    ];
  }

  private count(members: number): void {
    checkLimit((this.memberCount += members), LIMITS.setMembers, 'members of sets');
  }

  private readSet(card: Card, sets: NamedSets<number>, set?: Set<number>, cellsPerLine?: number): void {
    for (const line of dataLines(card)) {
      if (card.options.has('GENERATE')) {
        const [first, last = first, step = 1] = line.cells.map((cell) => wholeNumber(cell, line));
        if (step === 0 || last < first) throw line.refuse('this is no rising range.');
        this.count(Math.floor((last - first) / step) + 1);
        for (let member = first; member <= last; member += step) set?.add(member);
        continue;
      }
      for (const cell of line.cells.slice(0, cellsPerLine).filter(Boolean)) {
        const members = membersOf(cell, sets, line);
        this.count(members.length);
        for (const member of members) set?.add(member);
      }
    }
  }

  private readSurface(card: Card, faces?: Set<string>): void {
    for (const line of dataLines(card)) {
      const label = nameKey(line.cells.at(1) ?? '');
      if (!/^S([1-6]|N|NEG|P|POS)$/.test(label))
        throw line.refuse(`${quote(label)} names no face of an element.`);
      const members = membersOf(line.cells[0], this.elementSets, line);
      this.count(members.length);
      for (const element of members) faces?.add(`${element} ${label}`);
    }
  }

  private readElements(card: Card, set?: Set<number>): void {
    const type = nameKey(card.options.get('TYPE') ?? '');
    const count = nodesPerElement(type);
    let numbers: number[] = [];
    for (const line of dataLines(card)) {
      numbers.push(...line.cells.filter(Boolean).map((cell) => wholeNumber(cell, line)));
      if (numbers.length <= (count ?? 0)) continue;
      const [element, ...own] = numbers;
      numbers = [];
      set?.add(element);
      if (PLANE_ELEMENT.test(type)) this.planeElements.add(element);
      if (count && !this.match(element, own.slice(0, count)))
        throw line.refuse(
          `element ${element} has other nodes than in the results, so the deck has changed since it was solved.`,
        );
    }
  }

  /** Whether the results have the element as the deck does, or expanded, or not at all. */
  private match(element: number, own: number[]): boolean {
    const { mesh, nodes, elements } = this.numbered;
    const cell = elements.get(element);
    if (cell === undefined) return true;
    const points = entriesOf(mesh, cell);
    if (points.length === own.length) return own.every((node) => points.includes(nodes.get(node) ?? -1));
    const origins = EXPANSIONS[`${own.length} ${points.length}`];
    points.forEach((point, k) => {
      const node = own[Number(origins?.[k])];
      if (origins && !this.expanded.get(node)?.push(point)) this.expanded.set(node, [point]);
    });
    return origins !== undefined;
  }

  /** The solver numbers a solid's faces as the mesh does. A face of a shell that is not expanded is that shell. */
  private surface(name: string, members: Set<string>): Part {
    const { mesh, elements } = this.numbered;
    const [sides, shells] = [Array<Side>(), new Set<number>()];
    for (const member of members) {
      const [element, label] = [parseInt(member), member.split(' S')[1]];
      const cell = elements.get(element);
      if (cell === undefined) continue;
      const edgesFrom = this.planeElements.has(element) ? 2 : 0;
      const face = label.startsWith('N') ? 0 : label.startsWith('P') ? 1 : Number(label) - 1 + edgesFrom;
      const side = cellType(mesh.types[cell]).dimension === 3 ? face : face - 2;
      if (side < 0 || sideCount(mesh, cell) === 0) shells.add(cell);
      else if (side < sideCount(mesh, cell)) sides.push([cell, side]);
      else
        throw new FormatError(
          `surface ${quote(name)} names face S${label} of element ${element}, which has none.`,
        );
    }
    if (shells.size === 0) return partOfSides(mesh, name, 'surface', sides);
    return {
      name,
      kind: 'surface',
      of: 'cells',
      indices: Int32Array.from(new Set([...shells, ...sides.map(([cell]) => cell)])).sort(),
    };
  }
}

/** The results are sound without their deck, so a fault in that costs only the parts. */
export function partsBeside(resultPath: string, numbered: NumberedMesh): { parts: Part[]; notes: string[] } {
  const deck = deckBeside(resultPath);
  if (deck === undefined) return { parts: [], notes: [] };
  try {
    const reader = new DeckReader(numbered);
    for (const card of readDeck(deck)) reader.read(card);
    return { parts: reader.parts(), notes: [] };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return {
      parts: [],
      notes: [`no sets or surfaces are read from ${basename(error.file ?? deck)}: ${error.message}`],
    };
  }
}
