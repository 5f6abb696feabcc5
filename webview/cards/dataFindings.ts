// What training would say of the data, before it is started.
import type { DataView } from '../../src/protocol/dashboardMessages';
import { parametersOnly, plural, pointKey } from '../../src/protocol/shared';

type Finding = NonNullable<DataView['findings']>[number];

/** The findings about one case of the list. */
export function findingsAbout({ cases, findings = [] }: DataView, index: number): Finding[] {
  const { label, point, split } = cases[index];
  return findings.filter(({ code, case: name, parameters }) => {
    const own = Object.entries(parametersOnly(parameters ?? {}));
    const isThere = !!parameters && pointKey({ ...point, ...Object.fromEntries(own) }) === pointKey(point);
    return code === 'badTestCase'
      ? split === 'test' && own.length > 0 && isThere
      : name !== undefined && label.startsWith(name) && isThere;
  });
}

/** The one line that says whether the data are fit to train on. */
export function dataVerdict({ findings }: DataView): {
  grade: 'good' | 'fair' | 'poor' | 'unknown';
  word: string;
  reason: string;
} {
  if (!findings)
    return { grade: 'unknown', word: 'Checking', reason: 'every case is read as training would read it…' };
  const [refusal, unchecked] = ['refused', 'unchecked'].map((code) =>
    findings.find((one) => one.code === code),
  );
  if (refusal) return { grade: 'poor', word: 'Not ready', reason: refusal.message };
  if (unchecked) return { grade: 'unknown', word: 'Open', reason: unchecked.message };
  return findings.length > 0
    ? {
        grade: 'fair',
        word: 'Check first',
        reason: `training would give ${plural(findings.length, 'warning')}. See “Cases to check” below.`,
      }
    : { grade: 'good', word: 'Ready', reason: 'every case was read, and training would set none aside.' };
}
