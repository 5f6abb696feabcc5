// Results that the solver has already worked out, such as a drag coefficient.
import * as z from 'zod';

export const MAX_RESULTS = 64;

const result = z.lazy(() =>
  z.strictObject({
    column: z
      .string()
      .min(1)
      .optional()
      .describe("The heading of its column. The default is the result's name."),
    file: z
      .string()
      .min(1)
      .optional()
      .describe(
        "The solver's report, from the folder of each case. A * stands for the number of a restart, and {case} for the name of the case's file. The default is the table of cases, or else the case's own file.",
      ),
    time: z
      .enum(['final', 'max', 'min', 'mean'])
      .optional()
      .describe(
        'What to take over the rows of a report. Without it, a report over time gives a curve, and a steady one its last value.',
      ),
    from: z.number().optional().describe('The time or iteration before which rows do not count.'),
  }),
);

export const resultKeys = z.lazy(() =>
  z.object({
    results: z
      .record(z.string(), result)
      .optional()
      .describe('Results that the solver reported, by name. Each gets a model of its own, and is an output.'),
    fields: z.boolean().optional().describe('With false, only the "results" are modelled.'),
  }),
);

export type ResultConfig = z.output<typeof result>;
export type ResultConfigs = Record<string, ResultConfig>;

type HasResults = { type: string } & z.output<typeof resultKeys>;

export const resultsOf = ({ results = {} }: HasResults): ResultConfigs => results;

export const resultNames = (problem: HasResults): string[] => Object.keys(resultsOf(problem));

export const hasFields = ({ fields = true }: HasResults): boolean => fields;

/** The headings under which the table of cases may hold results. */
export function resultColumns(problem: HasResults): string[] {
  return Object.entries(resultsOf(problem)).flatMap(([name, { column = name, file }]) =>
    file === undefined ? column : [],
  );
}
