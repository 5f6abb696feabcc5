// The members of a group, in each of the three ways that HDF5 stores them. See sections III.A to III.G of its specification.
import { range } from '../../../numerics/vector';
import {
  bodiesOf,
  checksumOf,
  demand,
  MESSAGE,
  numberAt,
  partAt,
  verified,
  wordAt,
  type Message,
  type Structures,
} from './structures';

export interface Link {
  name: Buffer;
  address: number;
  /** Its place in the order of creation, where that is kept. */
  order: number;
}

const SOFT_LINK = 2;
/** The library gives every index of links these sizes. A record is a hash, and a link's place in the heap. */
const [NODE_BYTES, RECORD_BYTES] = [512, 11];

/** The old way: a B-tree of tables, whose names lie in a local heap. */
function linksInTables(file: Structures, message: Buffer): Link[] {
  const heap = file.enter(wordAt(message, 8), 32, 'HEAP\0');
  const names = file.read(wordAt(heap, 24), wordAt(heap, 8));
  const inTable = (address: number): Link[] => {
    const count = numberAt(file.enter(address, 8, 'SNOD\x01'), 6, 2);
    const entries = file.read(address + 8, 40 * count);
    return range(count).map((k) => {
      const start = wordAt(entries, 40 * k);
      const end = names.indexOf(0, start);
      demand(end > start && entries[40 * k + 16] !== SOFT_LINK);
      return { name: names.subarray(start, end), address: wordAt(entries, 40 * k + 8), order: 0 };
    });
  };
  const inNode = (address: number, wantedLevel?: number): Link[] => {
    const head = file.enter(address, 24, 'TREE\0');
    const [level, count] = [head[5], numberAt(head, 6, 2)];
    demand(level === (wantedLevel ?? level));
    const keysAndChildren = file.read(address + 24, 16 * count);
    return range(count)
      .map((k) => wordAt(keysAndChildren, 16 * k + 8))
      .flatMap((child) => (level > 0 ? inNode(child, level - 1) : inTable(child)));
  };
  const links = inNode(wordAt(message, 0));
  demand(links.every(({ name }, k) => k === 0 || links[k - 1].name.compare(name) < 0));
  return links;
}

function linkIn(message: Buffer): Link {
  const flags = message[1];
  // Only a link that is not hard states its kind.
  demand(message[0] === 1 && !(flags & 8));
  const [at, width] = [2 + (flags & 4 ? 8 : 0) + (flags & 16 ? 1 : 0), 1 << (flags & 3)];
  const name = partAt(message, at + width, numberAt(message, at, width));
  const order = flags & 4 ? wordAt(message, 2) : 0;
  return { name, address: wordAt(message, at + width + name.length), order };
}

/** Gives the object at an offset of a fractal heap. Its blocks are the same size in two rows, and then double in each. */
function fractalHeap(file: Structures, address: number): (offset: number, length: number) => Buffer {
  const head = verified(file.enter(address, 146, 'FRHP\0'));
  const [width, firstSize, largestSize] = [numberAt(head, 110, 2), wordAt(head, 112), wordAt(head, 120)];
  const [root, rows] = [wordAt(head, 132), numberAt(head, 140, 2)];
  // No filters, checksums on its blocks, and offsets of 32 bits.
  demand(numberAt(head, 7, 2) === 0 && head[9] & 2 && numberAt(head, 128, 2) === 32);
  const table = rows > 0 ? verified(file.enter(root, 21 + 8 * rows * width, 'FHIB\0')) : undefined;
  const blocks = (table ? range(rows * width).map((k) => wordAt(table, 17 + 8 * k)) : [root]).flatMap(
    (place, k) => {
      if (place === Infinity) return [];
      const size = firstSize * 2 ** Math.max(0, Math.floor(k / width) - 1);
      demand(size <= largestSize);
      const block = file.enter(place, size, 'FHDB\0');
      demand(numberAt(block, 17, 4) === checksumOf(Buffer.from(block).fill(0, 17, 21)));
      return { block, start: numberAt(block, 13, 4) };
    },
  );
  return (offset, length) => {
    const found = blocks.findLast(({ start }) => start <= offset);
    demand(found);
    return partAt(found.block, offset - found.start, length);
  };
}

/** The records of a B-tree of version 2 and of up to three levels, which hold some 25,000. */
function indexRecords(file: Structures, address: number): Buffer[] {
  const head = verified(file.enter(address, 38, 'BTHD\0'));
  const levels = numberAt(head, 12, 2);
  demand(numberAt(head, 6, 4) === NODE_BYTES && numberAt(head, 10, 2) === RECORD_BYTES && levels <= 2);
  const inNode = (place: number, count: number, depth: number): Buffer[] => {
    // A child has its address, its count of records, and if it is no leaf the count of all below it.
    const [children, childBytes] = [depth > 0 ? count + 1 : 0, depth > 1 ? 11 : 9];
    const start = 6 + count * RECORD_BYTES;
    const node = verified(file.enter(place, start + children * childBytes + 4, depth > 0 ? 'BTIN' : 'BTLF'));
    return [
      ...range(count).map((k) => partAt(node, 6 + k * RECORD_BYTES, RECORD_BYTES)),
      ...range(children)
        .map((k) => start + k * childBytes)
        .flatMap((at) => inNode(wordAt(node, at), node[at + 8], depth - 1)),
    ];
  };
  return inNode(wordAt(head, 16), numberAt(head, 24, 2), levels);
}

/** In the order of their names, or if `isAsCreated` and the group has an index of that, of their creation. Nothing if it is no group. */
export function linksOf(file: Structures, messages: Message[], isAsCreated: boolean): Link[] | undefined {
  const [table, info] = [MESSAGE.symbolTable, MESSAGE.linkInfo].map((type) => bodiesOf(messages, type).at(0));
  if (!info) return table && linksInTables(file, table);
  const at = info[1] & 1 ? 10 : 2;
  const heap = wordAt(info, at) === Infinity ? undefined : fractalHeap(file, wordAt(info, at));
  const stored = heap
    ? indexRecords(file, wordAt(info, at + 8)).map((record) => {
        demand(record[4] === 0);
        return heap(numberAt(record, 5, 4), numberAt(record, 9, 2));
      })
    : bodiesOf(messages, MESSAGE.link);
  return stored
    .map(linkIn)
    .sort((a, b) => (isAsCreated && info[1] & 2 ? a.order - b.order : a.name.compare(b.name)));
}
