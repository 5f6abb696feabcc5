// A file of plain arrays for each step, such as step0.csv and step1.csv, as one file with time first.
import { product } from '../../numerics/vector';
import type { Contents, StoredVariable } from '../contents';
import { FormatError, inFile, quote } from '../formatError';
import { checkValueCount } from '../limits';
import { fromParts, sliceFirstAxis, type NdArray } from '../ndArray';
import { isTimeName } from '../text/columnNames';
import { numberedFiles } from './memberFiles';

type Step = Map<string, NdArray>;

function held(name: string, array: NdArray): StoredVariable {
  const read = (slice?: number): NdArray => (slice === undefined ? array : sliceFirstAxis(array, slice));
  return { name, shape: array.shape, isComplex: !!array.imaginary, read };
}

function stacked(name: string, steps: Step[], files: string[]): NdArray {
  const { shape = [] } = steps[0].get(name) ?? {};
  const size = product(shape);
  checkValueCount([steps.length, size]);
  const isComplex = steps.some((step) => step.get(name)?.imaginary);
  const parts = Array.from({ length: isComplex ? 2 : 1 }, () => new Float64Array(steps.length * size));
  steps.forEach((step, n) => {
    const own = step.get(name);
    if (!own || String(own.shape) !== String(shape))
      throw new FormatError(
        `${quote(name)} is missing here, or has another shape than in ${files[0]}.`,
        undefined,
        files[n],
      );
    parts[0].set(own.data, n * size);
    if (own.imaginary) parts[1].set(own.imaginary, n * size);
  });
  return fromParts([steps.length, ...shape.filter((length) => length !== 1)], parts);
}

/** The times are the files' numbers, unless each file has one of its own. */
export async function openNumberedArrays(
  pattern: string,
  open: (path: string) => Promise<Contents>,
): Promise<Contents> {
  const numbered = numberedFiles(pattern);
  if (numbered.length === 0) throw new FormatError('no file has a number in place of the *.');
  const files = numbered.map(({ file }) => file);
  const steps: Step[] = [];
  let order: string[] | undefined;
  for (const file of files) {
    const stored = await open(file);
    try {
      inFile(file, () => {
        if (stored.series)
          throw new FormatError('numbered files are joined only if they are VTK files or plain arrays.');
        const { variables } = stored.withColumns?.({ order }) ?? stored;
        order ??= variables.at(0)?.componentNames;
        for (const { shape } of variables) checkValueCount(shape);
        steps.push(new Map(variables.map((variable) => [variable.name, variable.read()])));
      });
    } finally {
      stored.close?.();
    }
  }
  const [first] = steps;
  // A table repeats its one time in every row.
  const clock = [...first].find(
    ([name, { data }]) => name !== 'T' && isTimeName(name) && new Set(data).size === 1,
  )?.[0];
  const times = steps.map((step, n) =>
    clock === undefined ? numbered[n].number : (step.get(clock)?.data[0] ?? NaN),
  );
  const arrays = [...first]
    .filter(([name]) => name !== clock)
    .map(([name, array]) =>
      /^[xyz]$/.test(name)
        ? held(name, array)
        : { ...held(name, stacked(name, steps, files)), dimensions: ['time'] },
    );
  const time = held('time', { shape: [times.length], data: Float64Array.from(times) });
  return {
    format: 'numbered files',
    variables: [...arrays, { ...time, role: 'time', dimensions: ['time'] }],
    skipped: [],
  };
}
