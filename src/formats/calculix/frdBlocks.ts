// The blocks of a CalculiX .frd file, as the manual of CalculiX GraphiX lays them out: headers in fixed columns of text,
// each followed by a record for every node or element, in text or in binary.
import { atPlace, ByteCursor } from '../bytes/byteCursor';
import type { ByteSource } from '../bytes/byteSource';
import { BrokenCase, cutShort, FormatError, quote } from '../formatError';
import { checkLimit, LIMITS } from '../limits';
import { frdElement } from './frdElements';

const LONGEST_LINE = 1024;

/** By the indicator that ends a header. Text has numbers of nodes in 5 or 10 columns, and binary has reals of 4 or 8 bytes. */
const ENCODINGS = [
  { isText: true, width: 5 },
  { isText: true, width: 10 },
  { isText: false, width: 4 },
  { isText: false, width: 8 },
];

/** By their numbers in a header. Vibration and buckling both give modes. */
const ANALYSES: Partial<Record<number, ResultBlock['kind']>> = { 0: 'static', 2: 'mode', 4: 'mode' };

export interface Block {
  /** The bytes of its records. */
  start: number;
  end: number;
  /** Old headers do not say how many there are. */
  count?: number;
  isText: boolean;
  width: number;
}

export interface Entity {
  name: string;
  /** 1 for a scalar, 2 for a component of a vector, 4 for one of a tensor. */
  type: number;
  /** Its index in the vector, or its row and column, from 1. */
  indices: number[];
}

export interface ResultBlock extends Block {
  name: string;
  entities: Entity[];
  /** Counts the increments and modes that were written. */
  step: number;
  /** The time, or a mode's frequency or buckling factor. */
  value: number;
  kind: 'static' | 'mode' | 'other';
}

export interface FrdBlocks {
  nodes: Block;
  elements: Block;
  results: ResultBlock[];
  /** How many *STEPs the results come from. */
  loadSteps: number;
}

function numberAt(line: string, start: number, end: number): number {
  const value = Number(line.slice(start, end));
  if (!Number.isFinite(value))
    throw new FormatError(`${quote(line.slice(start, end).trim())} stands where a number should.`);
  return value;
}

class BlockFinder {
  private readonly cursor: ByteCursor;
  private lineStart = 0;
  private isText = true;

  constructor(source: ByteSource) {
    this.cursor = new ByteCursor(source);
  }

  readonly place = (): { at: number; isText: boolean } => ({ at: this.lineStart, isText: this.isText });

  find(): FrdBlocks {
    const found: Partial<FrdBlocks> = {};
    const [results, loadSteps] = [Array<ResultBlock>(), new Set<string>()];
    for (let line = this.line(); line.trim() !== '9999'; line = this.line()) {
      const key = line.slice(0, 6).trim();
      if (key === '100C') results.push(this.result(line));
      else if (line.startsWith('    1PSTEP')) loadSteps.add(line.slice(48, 60));
      else if ((key === '2C' && found.nodes) || (key === '3C' && found.elements))
        throw new FormatError('a second mesh begins, as after *REFINE MESH. A case needs one mesh.');
      else if (key === '2C')
        found.nodes = this.records(line, (count, width) => this.cursor.skip(count * (4 + 3 * width)));
      else if (key === '3C') found.elements = this.records(line, (count) => this.skipElements(count));
      else if (!/^(1[CUP])?$/.test(key))
        throw new FormatError(`${quote(line)} begins no block of a .frd file.`);
      checkLimit(results.length, LIMITS.variables, 'blocks of results');
    }
    const { nodes, elements } = found;
    if (!nodes || !elements)
      throw new FormatError(`it ends without a block of ${nodes ? 'elements' : 'nodes'}.`);
    return { nodes, elements, results, loadSteps: Math.max(1, loadSteps.size) };
  }

  private line(): string {
    const { cursor } = this;
    this.lineStart = cursor.at;
    const line = cursor.textLine(LONGEST_LINE).toString('latin1').trimEnd();
    if (cursor.left === 0 && line.trim() !== '9999') throw cutShort('it lacks the 9999 that ends a run');
    return line;
  }

  private records(header: string, skipBinary: (count: number, width: number) => void): Block {
    const [{ cursor }, indicator] = [this, numberAt(header, 73, 75)];
    const encoding = ENCODINGS.find((_, k) => k === indicator);
    if (!encoding) throw new FormatError(`a block has the unknown format ${indicator}.`);
    const [start, count] = [cursor.at, numberAt(header, 24, 36)];
    if (!Number.isInteger(count) || count < 0) throw new FormatError(`a block cannot have ${count} records.`);
    if (encoding.isText) {
      cursor.at--;
      if (!cursor.seek('\n -3')) throw cutShort('this block has no end');
      cursor.at++;
    } else {
      this.isText = false;
      skipBinary(count, encoding.width);
    }
    const end = cursor.at;
    checkLimit(end - start, LIMITS.wholeFileBytes, 'bytes in one block');
    if (encoding.isText) this.line();
    return { start, end, count: encoding.isText && count === 0 ? undefined : count, ...encoding };
  }

  /** Each has its number, type, group and material, and then its nodes. */
  private skipElements(count: number): void {
    for (let k = 0; k < count; k++) {
      this.lineStart = this.cursor.at;
      const head = this.cursor.take(16);
      this.cursor.skip(4 * frdElement(head.readInt32LE(4), head.readInt32LE(0)).order.length);
    }
  }

  private result(header: string): ResultBlock {
    const expected = (key: string): string => {
      const line = this.line();
      if (!line.startsWith(key))
        throw new FormatError(`a line that begins with${key} is expected, not ${quote(line)}.`);
      return line;
    };
    const [value, analysis, step] = [
      numberAt(header, 12, 24),
      numberAt(header, 56, 58),
      numberAt(header, 58, 63),
    ];
    const title = expected(' -4');
    const [name, count] = [title.slice(5, 13).trim(), numberAt(title, 13, 18)];
    checkLimit(count, LIMITS.components, `components in ${quote(name)}`);
    if (numberAt(title, 18, 23) > 1)
      throw new FormatError(`${quote(name)} is stored by material or by element, which is not read.`);
    const entities = Array.from({ length: count }, () => expected(' -5'))
      // A viewer is to work these out, so they are not stored.
      .filter((line) => numberAt(line, 33, 38) !== 1)
      .map((line) => ({
        name: line.slice(5, 13).trim(),
        type: numberAt(line, 18, 23),
        indices: [numberAt(line, 23, 28), numberAt(line, 28, 33)],
      }));
    if (entities.length === 0) throw new FormatError(`${quote(name)} has no components.`);
    const block = this.records(header, (nodes, width) =>
      this.cursor.skip(nodes * (4 + entities.length * width)),
    );
    return { ...block, name, entities, step, value, kind: ANALYSES[analysis] ?? 'other' };
  }
}

/** Reads the headers alone. */
export function findFrdBlocks(source: ByteSource): FrdBlocks {
  const finder = new BlockFinder(source);
  try {
    return atPlace(source, finder.place, () => finder.find());
  } catch (error) {
    if (!(error instanceof FormatError && error.message.includes('cut short'))) throw error;
    // This is what the solver leaves when it diverges, so a study goes on without the case.
    throw new BrokenCase('tooShort', `${error.message} CalculiX failed, or has not finished.`);
  }
}
