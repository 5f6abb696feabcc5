import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { scratchFolder } from '../support/helpers';
import { inFolder, writeFiles } from '../support/solverFiles/bar';
import { DAMAGE, decays, tableOfDecays } from '../support/untidyStudy';
import { textOf, useVsCode } from './support';

const CONFIG = `{
  "problem": {
    "type": "data",
    "cases": "cases.csv",
    "variable": "temprature"
  },
  "dynamics": { "degree": 4, "trigonometric": "yes" }
}
`;

const scratch = scratchFolder();
const window = useVsCode(() => ({
  workspace: writeFiles(scratch('work'), {
    ...inFolder('slips', {
      ...decays(),
      'cases.csv': tableOfDecays().replace('rod_k1.4', 'rod_k14'),
      'slips.wglasdi.json': CONFIG,
    }),
    ...inFolder(
      'studies/rods',
      decays({ 1.2: DAMAGE.notFinite, 1.6: DAMAGE.stoppedEarly, 2: DAMAGE.neverSolved }),
    ),
    ...inFolder('studies/fins', decays({ 2: DAMAGE.otherMesh }, 'fin')),
  }),
}));

it('asks which study to preview, finds what training would, and forgets it after a failure', async () => {
  const { vscode } = window;
  const preview = async (study) => {
    await vscode.contextMenu(vscode.row(/^studies$/), 'Preview Data with WgLaSDI');
    await vscode.pickRow(study).click();
  };
  const page = () => textOf(vscode.dashboard.locator('main'));
  await vscode.command('View: Show Explorer');
  await preview('rods');
  await expect.poll(page).toMatch(/Check first: training would give 3 warnings/);
  await expect
    .poll(() => textOf(vscode.card('Data')))
    .toMatch(/rod_k1\.2\.npz \(k = 1.2\) is set aside, as .*inf/i);
  await expect
    .poll(() => textOf(vscode.card('Cases to check')))
    .toMatch(/rod_k1\.6.* stopped early.*rod_k2\.npz.* never solved/);
  await expect.poll(page).toMatch(/It is read as.*No case is marked "test"/);
  await preview('fins');
  await expect
    .poll(page)
    .toMatch(/Not ready: training would refuse .*fin_k2\.npz: mismatched sizes.*It is read as/);

  writeFileSync(scratch('work', 'studies', 'fins', 'cases.csv'), 'file,k\nfin_k1.npz,1\n,2\n');
  await preview('fins');
  await expect.poll(page).toMatch(/this row names no file/);
  expect(await page()).not.toMatch(/It is read as|mismatched/);
});

it('marks a wrong value, a misspelt variable and a missing file as errors, and mends them', async () => {
  const { vscode } = window;
  const { page } = vscode;
  await vscode.command('View: Close All Editors');
  await vscode.clickRow(vscode.row(/^slips$/));
  await vscode.clickRow(vscode.row('slips.wglasdi.json'));
  await vscode.command('View: Focus Problems');
  const problems = page.locator('.markers-panel');
  await expect.poll(() => textOf(problems)).toMatch(/Did you mean "temperature"\?.*Ln 5, Col 17/);
  const text = await textOf(problems);
  expect(text).toMatch(/"dynamics.degree" must be "auto" or a whole number from 1 to 3, not 4/);
  expect(text).toMatch(/Did you mean "rod_k1.4.npz"\?[^[]*\[Ln 4, Col 1\]/);
  expect(await problems.locator('.codicon-error').count()).toBe(5);
  expect(await problems.locator('.codicon-warning').count()).toBe(0);

  for (const [wrong, right] of [
    ['"yes"', 'true'],
    ['"temprature"', '"temperature"'],
    ['"cases.csv"', 'rod_k1.4.npz'],
  ]) {
    const advice = `Did you mean ${right.startsWith('rod') ? `"${right}"` : right}?`;
    await expect.poll(() => textOf(problems)).toContain(advice);
    await vscode.editorText(wrong).click();
    await vscode.quickFix(`Change to ${right}`);
    if (wrong !== '"cases.csv"') await expect.poll(() => textOf(problems)).not.toContain(advice);
  }
  await vscode.command('File: Save All');
  await expect.poll(() => readFileSync(scratch('work', 'slips', 'cases.csv'), 'utf8')).toBe(tableOfDecays());
  expect(readFileSync(scratch('work', 'slips', 'slips.wglasdi.json'), 'utf8')).toBe(
    CONFIG.replace('temprature', 'temperature').replace('"yes"', 'true'),
  );
});
