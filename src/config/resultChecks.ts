import { inputNames } from './problemSchema';
import { hasFields, MAX_RESULTS, resultsOf } from './resultSchema';
import type { Config } from './schema';
import type { Complaint } from './schemaComplaints';

/** What can be said of the results without reading a report. */
export function* checkResults({ problem, parameters, outputs = {} }: Config): Generator<Complaint> {
  const [results, place] = [
    Object.entries(resultsOf(problem)),
    { path: ['problem', 'results'], atKey: true },
  ];
  if (results.length === 0 && !hasFields(problem))
    yield { path: ['problem', 'fields'], cause: 'without fields, "problem.results" must name a result.' };
  if (results.length > MAX_RESULTS)
    yield { ...place, cause: `there are ${results.length} results, and the limit is ${MAX_RESULTS}.` };
  if (results.length > 0 && inputNames(problem).length > 0)
    yield {
      ...place,
      cause:
        'a result is modelled over the parameters alone, so it cannot follow "inputs". Read it as a "variable", or define it under "outputs".',
    };
  for (const [name, { column = name, file }] of results) {
    const own = { path: [...place.path, name], atKey: true };
    if (name === '' || name !== name.trim() || /[<>=≤≥]/.test(name))
      yield {
        ...own,
        cause: `${JSON.stringify(name)} cannot name a result: a name has no <, > or =, and no space at either end.`,
      };
    else if (Object.hasOwn(outputs, name))
      yield { ...own, cause: `"${name}" names both a result and an output. Rename one.` };
    else if (Object.hasOwn(parameters, name) || (file === undefined && Object.hasOwn(parameters, column)))
      yield { ...own, cause: `"${name}" is both a result and a parameter. Remove it from "parameters".` };
  }
}
