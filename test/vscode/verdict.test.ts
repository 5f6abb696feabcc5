// One verdict on every screen, work that survives a reload, and the report. The tests run in order.
import { appendFileSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { formatPercent } from '../../src/config/wording';
import { MARKUP, writeAwkwardStudy } from '../support/awkwardStudy';
import { scratchFolder } from '../support/helpers';
import { writeHiddenBump } from '../support/hiddenBump';
import { cliJson, readJson, textOf, useVsCode } from './support';

const scratch = scratchFolder();
const runs = () => readdirSync(scratch('rod.runs'));
const window = useVsCode(() => {
  for (const config of [writeHiddenBump(scratch()), writeAwkwardStudy(scratch())]) cliJson('train', config);
  return { workspace: scratch() };
});
const verdictShown = () => textOf(window.vscode.dashboard.locator('.verdict'));

/** The tree is redrawn once more after the notification, and a menu that is open then forgets its row. */
async function trainingEnds() {
  const { vscode } = window;
  await vscode.notification('Trained rod').waitFor();
  await vscode.row(/run-002.*estimated/).waitFor();
  await vscode.command('Notifications: Clear All Notifications');
}

it('counts a solve on every screen', async () => {
  const { vscode } = window;
  await vscode.clickRow(vscode.row('run-001').last());
  await expect.poll(verdictShown).toMatch(/^Probably good.*Nothing is measured yet/);
  await vscode.editorText('1.7').click();
  await vscode.card('Parameter space').getByText('At a = 1, b = 1.7').waitFor();
  await vscode.card('Explorer').getByRole('button', { name: 'Solve here' }).click();
  await expect.poll(verdictShown).toMatch(/^Poor/);

  const [{ verdict }] = cliJson('compare', scratch('rod.runs', 'run-001')).runs;
  const error = formatPercent(verdict.error);
  const sentence = `Poor: up to ${error} off, as measured at 1 solved point.`;
  expect(await verdictShown()).toBe(sentence);
  await vscode.row(`poor: ${error} measured`).waitFor();
  await expect.poll(() => vscode.hoverText('"a"')).toContain(`Poor: ${error} at worst at 1 solved point.`);
  await expect.poll(() => textOf(vscode.card('Advice'))).toMatch(/Do not rely on this model(?!.*export)/);
  await expect
    .poll(() => textOf(vscode.card('Error by stage')))
    .toMatch(new RegExp(`unforeseen 1.00 .* ${error}`));
  await expect.poll(() => textOf(vscode.card('Parameter space'))).toContain('Diamonds were solved since.');
});

it('adds it as a sample, and keeps a comparison over a rename', async () => {
  const { vscode } = window;
  await vscode.card('Solved since training').getByRole('button', { name: 'Add as sample' }).click();
  await trainingEnds();
  expect(readJson(scratch('rod.runs', 'run-002', 'run.json')).samples[9].parameters).toEqual({
    a: 1,
    b: 1.7,
  });
  await vscode.contextMenu(vscode.row('run-002'), 'Compare Runs');
  await vscode.pickRow('rod run-001').click();
  await vscode.quickInput.press('Enter');
  const card = vscode.card('Comparison');
  await expect.poll(() => textOf(card)).toMatch(/verdict .*poor samples 10 9/);
  await vscode.contextMenu(vscode.row('run-002'), 'Rename Run');
  await vscode.answer('grown');
  await card.getByText('grown', { exact: true }).waitFor();
  await card.getByRole('button', { name: 'Close comparison' }).click();
});

it('shows an evaluation and the queue across a reload, and trains once on a double click', async () => {
  const { vscode } = window;
  writeFileSync(scratch('hold'), '');
  await vscode.clickRow(vscode.row('grown'));
  await vscode.dashboard.getByRole('button', { name: 'Evaluate' }).click();
  await vscode.page.locator('.quick-input-widget', { hasText: 'At how many' }).waitFor();
  await vscode.answer('1');
  const isShown = async () => {
    await vscode.dashboard.getByText('Evaluating: solving at 2 points').waitFor();
    await vscode.row(/grown.*evaluating/).waitFor();
  };
  await isShown();
  await vscode.page.locator('.codelens-decoration a', { hasText: 'Train' }).dblclick();
  await vscode.row('Next run').waitFor();

  await vscode.reload();
  await vscode.openSidebar();
  await vscode.row('Next run').waitFor();
  await isShown();
  expect([await vscode.row('Next run').count(), runs()]).toEqual([1, ['grown', 'run-001']]);
  rmSync(scratch('hold'));
  await trainingEnds();
  expect(runs()).toEqual(['grown', 'run-001', 'run-002']);
  expect(existsSync(scratch('rod.runs', 'grown', 'evaluation.json'))).toBe(true);
});

it("writes the report from the sidebar, and shows the study's names as text", async () => {
  const { vscode } = window;
  await vscode.contextMenu(vscode.row('run-001').first(), 'Write Report');
  // VS Code forgets an open menu's row if the tree is redrawn, as when a run's age changes. The command then asks.
  const suggestedName = async () => {
    if (await vscode.pickRow('awkward run-001').isVisible()) await vscode.pickRow('awkward run-001').click();
    return vscode.quickInput.inputValue();
  };
  await expect.poll(suggestedName).toContain('awkward-run-001.html');
  await vscode.quickInput.press('Enter');
  await vscode.notification('Wrote awkward-run-001.html').waitFor();
  const page = await vscode.page.context().browser().newPage();
  const requests = [];
  page.on('request', (request) => requests.push(request.url()));
  await page.goto(`file://${scratch('awkward-run-001.html')}`);
  await expect
    .poll(() => textOf(page.locator('body')))
    .toContain(`It predicts ${MARKUP} in the steady state, from =1+1.`);
  for (const name of [`Parity plot of ${MARKUP}`, 'Parity plot of peak', `Error in ${MARKUP}`, 'along =1+1'])
    await page.getByRole('img', { name }).waitFor();
  expect(requests.filter((url) => !url.startsWith('data:'))).toHaveLength(1);
  await page.close();
  await vscode.command('View: Close All Editors');
});

it('says that the table has changed, and gives the whole cause of a refusal, which leaves no run', async () => {
  const { vscode } = window;
  appendFileSync(scratch('cases.csv'), 'absent.npz,1.9,\n');
  await vscode.clickRow(vscode.row(/^awkward/));
  await expect.poll(() => vscode.hoverText('"=1+1"')).toContain('data changed since (cases.csv)');
  await vscode.command('Train WgLaSDI');
  const refusal = vscode.notification('no such file: absent.npz');
  expect(await refusal.getAttribute('class')).toContain('expanded');
  expect(readdirSync(scratch('awkward.runs'))).toEqual(['run-001']);
});
