import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { scratchFolder } from '../support/helpers';
import { writeFiles } from '../support/solverFiles/bar';
import { encodeNpy } from '../../src/formats/numpy/npy';
import { range } from '../../src/numerics/vector';
import { textOf, useVsCode } from './support';

const scratch = scratchFolder();
const window = useVsCode(() => {
  const rates = [10, 11, 12, 13, 14, 16, 18, 20, 22, 24];
  const files = rates.map((m, k) => {
    const data = Float64Array.from(range(40), (j) => (k === 7 ? NaN : m * Math.exp((-m * j) / 400)));
    return [`fin${k}.npy`, encodeNpy({ shape: [40], data })];
  });
  const workspace = writeFiles(scratch('fins'), {
    ...Object.fromEntries(files),
    'cases.csv': ['file,m', ...rates.with(2, 21).map((m, k) => `fin${k}.npy,${m}`)].join('\n'),
    'fins.wglasdi.json': '{ "problem": { "type": "data", "cases": "cases.csv", "steady": true } }',
  });
  return { workspace };
});

it('names the broken and the mistyped case before and after training, and skips one at a click', async () => {
  const { vscode } = window;
  await vscode.openSidebar();
  await vscode.clickRow(vscode.row('fins'));
  await vscode.page.locator('.codelens-decoration a', { hasText: 'Dashboard' }).click();
  const findings = /fin7\.npy .* is set aside.*fin2\.npy \(m = 21\) disagrees/;
  await expect.poll(() => textOf(vscode.card('Cases to check'))).toMatch(findings);

  await vscode.dashboard.getByRole('button', { name: 'Train' }).click();
  const card = vscode.card('Each case, left out');
  await expect.poll(() => textOf(card)).toMatch(findings);
  await card.getByRole('button', { name: 'Skip it' }).click();
  await vscode.notification('now says "skip"').waitFor();
  expect(readFileSync(scratch('fins', 'cases.csv'), 'utf8')).toContain('fin2.npy,21,skip\n');
});
