// "outputs" is read apart from the rest of a config, which may be half edited, or name data that is gone.
import * as z from 'zod';
import { InputError, type Mistake } from './inputError';
import type { JsonDocument } from './jsonDocument';
import { checkOutputShapes } from './outputChecks';
import { outputs as outputsSchema, type OutputConfigs } from './outputSchema';
import { explainIssues, type Complaint } from './schemaComplaints';

/** The outputs of a config, and a way to place a later complaint about them in its text. */
export interface WrittenOutputs {
  outputs?: OutputConfigs;
  locate(complaint: Complaint): Mistake;
}

export function outputsIn(document: JsonDocument): WrittenOutputs {
  const input = document.value();
  const parsed = z.object({ outputs: outputsSchema.optional() }).safeParse(input);
  const outputs = parsed.data?.outputs;
  const complaints = parsed.error
    ? explainIssues(parsed.error.issues, input)
    : [...checkOutputShapes(outputs ?? {})];
  const locate = (complaint: Complaint): Mistake => document.locate(complaint);
  if (complaints.length > 0) throw new InputError(complaints.map(locate));
  return { outputs, locate };
}
