import * as z from 'zod';
import { BUILT_IN_PROBLEMS, BUILT_IN_TYPES } from './builtInProblems';
import { resultKeys } from './resultSchema';

export const whole = (min: number, max: number): z.ZodInt => z.int().min(min).max(max);

export const point = z.lazy(() => z.record(z.string(), z.union([z.number(), z.string()])));

const text = z.lazy(() => z.string().min(1));
const fixed = z.lazy(() =>
  z
    .record(z.string(), z.number())
    .default({})
    .describe('Values for parameters of the problem that do not vary.'),
);

const builtIn = z.lazy(() =>
  z.strictObject({
    type: z
      .enum(BUILT_IN_TYPES)
      .describe(BUILT_IN_TYPES.map((type) => `${type}: ${BUILT_IN_PROBLEMS[type].description}`).join(' ')),
    resolution: whole(8, 100_001)
      .optional()
      .describe("Grid points along each axis. The default is the paper's."),
    steps: whole(8, 100_000)
      .optional()
      .describe("Time steps between the first snapshot and the last. The default is the paper's."),
    fixed,
  }),
);

/** How to find snapshots in a file, whether it was there already or a solver wrote it. */
const reading = z.lazy(() =>
  z.object({
    variable: z
      .union([text, z.array(text).min(1).max(64)])
      .optional()
      .describe(
        "The array that holds the snapshots, or a list of them. The default is the only array that could, or a solver's fields that vary.",
      ),
    time: z
      .union([
        z.strictObject({
          start: z.number().describe('Time of the first snapshot.'),
          end: z.number().describe('Time of the last snapshot.'),
        }),
        text,
      ])
      .optional()
      .describe(
        'The span of the times as { "start", "end" }, the name of their array or column, "first column" or "first row".',
      ),
    steady: z
      .boolean()
      .optional()
      .describe(
        'Each case is one field with no time axis. Of a series, the last time counts. By default, a case is steady if it cannot be a trajectory, or if a steady solver made it.',
      ),
    timeAxis: whole(-8, 7)
      .optional()
      .describe('The axis along which time runs: 0 is the first, and -1 the last.'),
    shape: z
      .array(whole(1, 1_000_000_000))
      .min(1)
      .max(6)
      .optional()
      .describe('The grid of one field, slowest axis first. A snapshot may hold several such fields.'),
    mesh: text
      .optional()
      .describe(
        'The mesh of plain arrays: any mesh file that is read, or a file with the arrays "points" and "cells".',
      ),
    weighting: z
      .enum(['equal', 'cell size'])
      .optional()
      .describe(
        'How much each value on a mesh counts in the fit and in the errors. The default, equal, favours the finely meshed regions.',
      ),
  }),
);

export const MAX_INPUTS = 32;

const inputRange = z.lazy(() =>
  z.strictObject({
    min: z.number().describe('Lowest value.'),
    max: z.number().describe('Highest value.'),
    timeScale: z
      .number()
      .positive()
      .describe('About how long the system takes to answer a change of this input.'),
  }),
);

const data = z.lazy(() =>
  z.strictObject({
    type: z.literal('data').describe('data: snapshots that you already have.'),
    cases: text.describe(
      'A table with a row for each case: its "file", its parameters, and optionally its "split" (train, test, skip or keep).',
    ),
    inputs: z
      .array(text)
      .min(1)
      .max(MAX_INPUTS)
      .optional()
      .describe(
        'The names of loads that vary in time. They are columns of the file in the table\'s column "inputs", or else of the case\'s own file.',
      ),
    shapes: z
      .record(z.string(), z.array(z.number()))
      .optional()
      .describe("Written by training: each case's values of the shapes' modes."),
    ...reading.unwrap().shape,
    ...resultKeys.unwrap().shape,
    fixed,
  }),
);

const argumentList = z.lazy(() => z.array(z.string()).min(1));

const command = z.lazy(() =>
  z.strictObject({
    type: z.literal('command').describe('command: your own solver.'),
    solve: argumentList.describe(
      'The program and its arguments. {NAME} is the value of a parameter, and {out} the file to write.',
    ),
    inputs: z
      .record(text, inputRange)
      .optional()
      .describe(
        'Loads that vary in time, by name. Each solve gets a history of them, in the table that {inputs} names.',
      ),
    duration: z
      .number()
      .positive()
      .optional()
      .describe(
        'How long each history of the inputs lasts. The default is 12 times the longest "timeScale".',
      ),
    template: text
      .optional()
      .describe(
        'A case folder. It is copied for each solve, {{NAME}} in its text files becomes the value of a parameter, and "solve" runs in the copy.',
      ),
    output: text
      .optional()
      .describe('The file or folder in that copy that holds the snapshots, if not the copy itself.'),
    cases: text
      .optional()
      .describe(
        "A table of solved cases, from which sampling starts. They must have the solver's mesh and fields.",
      ),
    onFailure: z
      .enum(['stop', 'skip'])
      .optional()
      .describe('What follows a solve that fails. The default is skip with a template, and else stop.'),
    initial: argumentList
      .optional()
      .describe(
        'A command that writes the initial state to {out}. Without it, initial states are interpolated.',
      ),
    residual: argumentList
      .optional()
      .describe(
        'A command that reads {points} and {states}, and writes residual norms to {out}, which then guide the picks.',
      ),
    format: z
      .enum(['npy', 'npz', 'mat', 'h5', 'csv'])
      .default('npy')
      .describe('The extension of the file that a solve writes.'),
    launcher: z
      .enum(['local', 'slurm', 'manual'])
      .default('local')
      .describe('Where solves run: here, as a Slurm job array, or by hand on request.'),
    parallel: whole(1, 10_000)
      .optional()
      .describe('Solves at once. The default is the number of cores, and no limit on Slurm.'),
    timeLimit: z
      .number()
      .positive()
      .max(2_000_000)
      .default(86_400)
      .describe('Seconds that one command may take.'),
    slurmOptions: z.array(text).default([]).describe('Options for sbatch, such as "--partition=short".'),
    dependsOn: z
      .array(text)
      .default([])
      .describe('Further files whose change makes earlier solves out of date.'),
    ...reading.unwrap().shape,
    ...resultKeys.unwrap().shape,
    fixed,
  }),
);

const library = z.lazy(() =>
  z.strictObject({
    type: z
      .literal('library')
      .describe("library: a Problem that a program hands to the library's train function."),
    fixed,
  }),
);

export const problemSchema = z.lazy(() => z.discriminatedUnion('type', [builtIn, data, command, library]));

export type ProblemConfig = z.output<typeof problemSchema>;
export type BuiltInConfig = z.output<typeof builtIn>;
export type DataConfig = z.output<typeof data>;
export type CommandConfig = z.output<typeof command>;
/** `inputs` are those that a case's own file holds. */
export type ReadingConfig = z.output<typeof reading> & Pick<DataConfig, 'inputs'>;

/** None, unless the problem is driven. */
export function inputNames(problem: ProblemConfig): string[] {
  return problem.type === 'command'
    ? Object.keys(problem.inputs ?? {})
    : (problem.type === 'data' && problem.inputs) || [];
}

export function isBuiltIn(problem: ProblemConfig): problem is BuiltInConfig {
  return Object.hasOwn(BUILT_IN_PROBLEMS, problem.type);
}
