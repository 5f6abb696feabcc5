// A program as the bytes that media/fmu/program.h reads. Integers have 32 bits, and all is little-endian.
import { createHash } from 'node:crypto';
import type { Program } from '../../program/program';
import { OPERATIONS } from '../../program/value';

export const RESOURCE = 'model.bin';

/** The steps, and then the outputs. A list is its length and its entries, and a constant's values follow its step. */
export function encodeProgram({ steps, constants, outputs }: Program): Uint8Array {
  const words = (values: number[]): Uint8Array => new Uint8Array(Uint32Array.from(values).buffer);
  return Buffer.concat([
    words([steps.length]),
    ...steps.flatMap(({ operation, reads, operands, settings }) => {
      const matrix = operation === 'constant' ? constants[settings[0]] : undefined;
      const [first = 0, second = 0] = matrix ? [matrix.rows, matrix.columns] : settings;
      const head = words([OPERATIONS.indexOf(operation), reads, first, second, operands.length, ...operands]);
      return matrix
        ? [head, new Uint8Array(matrix.data.buffer, matrix.data.byteOffset, matrix.data.byteLength)]
        : head;
    }),
    ...outputs.map(({ step, plan }) => words([step, plan.length, ...plan])),
  ]);
}

/** It begins with the bytes' FNV-1a hash, by which the runtime knows a damaged file, or that of another model. */
export function guidOf(bytes: Uint8Array): string {
  const hash = bytes.reduce((all, byte) => Math.imul(all ^ byte, 0x01000193), 0x811c9dc5) >>> 0;
  const rest = createHash('sha256').update(bytes).digest('hex');
  return `{${[hash.toString(16).padStart(8, '0'), rest.slice(0, 4), rest.slice(4, 8), rest.slice(8, 12), rest.slice(12, 24)].join('-')}}`;
}
