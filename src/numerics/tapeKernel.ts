// The WebAssembly that plays a tape: a few instructions, once for each row of their operands. See tape.ts.
import { range } from './vector';
import { advance, get, lazyKernel } from './webAssembly';

export const KINDS = [
  'product',
  'sum',
  'pairs',
  'squash',
  'squashBack',
  'pairsBack',
  'fourProducts',
] as const;
export type Kind = (typeof KINDS)[number];

/**
 * An instruction is these 32-bit words, and then a factor. `c`, `a` and `b` are addresses, each followed by how far it moves
 * from one round to the next. Entry k of a row of A is `along` further each time, and row k of B is `pitch` further. All in bytes.
 */
const WORDS = ['kind', 'c', 'cDown', 'a', 'aDown', 'b', 'bDown', 'width', 'depth', 'along', 'pitch'];
export const [INSTRUCTION_WORDS, FACTOR_WORD] = [14, 12];
/** The tape lies at the start of the memory. */
export const MOST_INSTRUCTIONS = 16;

const word = (name: string): string => `(i32.load offset=${4 * WORDS.indexOf(name)} ${get('at')})`;
const FACTOR = `(v128.load64_splat offset=${4 * FACTOR_WORD} ${get('at')})`;
const splat = (value: number): string => `(f64x2.splat (f64.const ${value}))`;
const [plus, minus, times] = ['add', 'sub', 'mul'].map(
  (name) =>
    (a: string, b: string): string =>
      `(f64x2.${name} ${a} ${b})`,
);
const each = (count: number, line: (k: number) => string): string => range(count).map(line).join(' ');

/** Takes `entries` of a row at a time, for as long as so many are left. */
function inPieces(entries: number, moved: string[], body: string): string {
  return `(if (i32.ge_s ${get('width')} (i32.const ${entries})) (then (loop $piece
    ${body} ${moved.map((name) => advance(name, 8 * entries)).join(' ')} ${advance('width', -entries)}
    (br_if $piece (i32.ge_s ${get('width')} (i32.const ${entries}))))))`;
}

/** Pair j of a piece, or its only entry. */
const load = (entries: number, address: string, j: number = 0): string =>
  `(${entries > 1 ? 'v128.load' : 'v128.load64_zero'} offset=${16 * j} ${get(address)})`;
const store = (entries: number, address: string, value: string, j: number = 0): string =>
  entries > 1
    ? `(v128.store offset=${16 * j} ${get(address)} ${value})`
    : `(f64.store ${get(address)} (f64x2.extract_lane 0 ${value}))`;

/** C += factor A B on a tile, whose sums stay in registers. */
function tile(rows: number, entries: number): string {
  const pairs = Math.ceil(entries / 2);
  const sum = (i: number, j: number): string => `sum${i * pairs + j}`;
  const ofB = (j: number): string => (rows > 1 ? get(`b${j}`) : load(entries, 'q', j));
  const ofA = (i: number): string => (i > 0 ? `(i32.add ${get('p')} ${get(`down${i}`)})` : get('p'));
  const terms = (i: number): string => `(local.set $x (v128.load64_splat ${ofA(i)}))
    ${each(pairs, (j) => `(local.set $${sum(i, j)} ${plus(get(sum(i, j)), times(get('x'), ofB(j)))})`)}`;
  const results = (i: number): string =>
    `${each(pairs, (j) => store(entries, 'p', plus(load(entries, 'p', j), times(get('x'), get(sum(i, j)))), j))}
    ${rows > 1 ? advance('p', 'cDown') : ''}`;
  return inPieces(
    entries,
    ['c', 'b'],
    `${each(rows * pairs, (k) => `(local.set $sum${k} ${get('zero')})`)}
    (local.set $p ${get('a')}) (local.set $q ${get('b')}) (local.set $k ${word('depth')})
    (loop $terms
      ${each(rows > 1 ? pairs : 0, (j) => `(local.set $b${j} ${load(entries, 'q', j)})`)}
      ${each(rows, terms)} ${advance('p', 'along')} ${advance('q', 'pitch')}
      (br_if $terms (local.tee $k (i32.sub ${get('k')} (i32.const 1)))))
    (local.set $p ${get('c')}) (local.set $x ${FACTOR}) ${each(rows, results)}`,
  );
}

function product(rows: number, widths: number[]): string {
  const quarter = (name: string): string => `(i32.shr_s ${word(name)} (i32.const 2))`;
  return `(local.set $along ${word('along')}) (local.set $pitch ${word('pitch')})
    ${each(rows - 1, (i) => `(local.set $down${i + 1} (i32.mul ${quarter('aDown')} (i32.const ${i + 1})))`)}
    ${rows > 1 ? `(local.set $cDown ${quarter('cDown')})` : ''}
    ${widths.map((entries) => tile(rows, entries)).join(' ')}`;
}

function entrywise(value: (c: string, a: string, b: string) => string): string {
  const piece = (entries: number): string =>
    store(entries, 'c', value(load(entries, 'c'), load(entries, 'a'), load(entries, 'b')));
  return [2, 1].map((entries) => inPieces(entries, ['c', 'a', 'b'], piece(entries))).join(' ');
}

/** `b` is a table of `width` lines, each of three places within a row: a product's, and its two factors'. */
function byTable(body: (entry: (row: string, k: number) => string) => string): string {
  const entry = (row: string, k: number): string =>
    `(i32.add ${get(row)} (i32.load offset=${4 * k} ${get('b')}))`;
  return `(loop $lines ${body(entry)} ${advance('b', 12)}
    (br_if $lines (local.tee $width (i32.sub ${get('width')} (i32.const 1)))))`;
}

const SOURCES: Record<Kind, string> = {
  product: product(1, [16, 14, 12, 10, 8, 6, 4, 2, 1]),
  fourProducts: product(4, [4, 2, 1]),
  sum: `(local.set $x ${FACTOR}) ${entrywise((_, a, b) => plus(a, times(get('x'), b)))}`,
  squash: entrywise((c) => `(f64x2.div ${c} (f64x2.sqrt ${plus(splat(1), times(c, c))}))`),
  squashBack: entrywise((c, a) => {
    const flatness = `(local.tee $x (f64x2.pmax ${get('zero')} ${minus(splat(1), times(a, a))}))`;
    return times(c, times(flatness, `(f64x2.sqrt ${get('x')})`));
  }),
  pairs: byTable(
    (entry) =>
      `(f64.store ${entry('c', 0)} (f64.mul (f64.load ${entry('c', 1)}) (f64.load ${entry('c', 2)})))`,
  ),
  pairsBack: byTable((entry) =>
    each(2, (k) => {
      const share = `(f64.mul (f64.load ${entry('c', 0)}) (f64.load ${entry('a', 2 - k)}))`;
      return `(f64.store ${entry('c', 1 + k)} (f64.add (f64.load ${entry('c', 1 + k)}) ${share}))`;
    }),
  ),
};

const locals = (type: string, names: string): string =>
  names
    .split(' ')
    .map((name) => `(local $${name} ${type})`)
    .join(' ');
const operand = (name: string): string =>
  `(local.set $${name} (i32.add ${word(name)} (i32.mul ${get('round')} ${word(`${name}Down`)})))`;

/** Its `run` takes the end of the tape, in bytes, and the number of rounds. Neither may be 0. */
export const tapeKernel = lazyKernel(
  1 << 20,
  `(param $end i32) (param $rounds i32)
  ${locals('i32', 'round at c a b width along pitch cDown down1 down2 down3 p q k')}
  ${locals('v128', `zero x b0 b1 ${each(8, (k) => `sum${k}`)}`)}
  (loop $round
    (local.set $at (i32.const 0))
    (loop $instruction
      ${['c', 'a', 'b'].map(operand).join(' ')} (local.set $width ${word('width')})
      (block $done
        ${KINDS.map((kind, k) => `(if (i32.eq ${word('kind')} (i32.const ${k})) (then ${SOURCES[kind]} (br $done)))`).join(' ')})
      ${advance('at', 4 * INSTRUCTION_WORDS)}
      (br_if $instruction (i32.lt_u ${get('at')} ${get('end')})))
    ${advance('round', 1)}
    (br_if $round (i32.lt_u ${get('round')} ${get('rounds')})))`,
);
