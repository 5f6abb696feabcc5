// Takes the pictures of the docs and of the walkthrough from the packaged extension in a real VS Code.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Locator } from 'playwright-core';
import { Driver } from './vscode/driver';
import { launchVsCode } from './vscode/launch';

const SETTLE_MS = 1500;
const TRAINING_MS = 600_000;

async function takePictures(vscode: Driver): Promise<void> {
  const { page } = vscode;
  const shoot = async (path: string, part?: Locator): Promise<void> => {
    await page.waitForTimeout(SETTLE_MS);
    await (part ?? page).screenshot({ path, animations: 'disabled' });
  };
  await vscode.openSidebar();
  await vscode.clickRow(vscode.row('pipes'));
  await page.locator('.codelens-decoration a', { hasText: 'Dashboard' }).click();
  await vscode.card('Data').getByRole('checkbox').click();
  await shoot('media/walkthrough/create.png', vscode.card('Data'));

  await vscode.dashboard.getByRole('button', { name: 'Train' }).click();
  await vscode.notification('Trained pipes').waitFor({ timeout: TRAINING_MS });
  await vscode.command('Notifications: Clear All Notifications');
  const explorer = vscode.card('Explorer');
  await explorer.getByRole('img', { name: /^Error in/ }).waitFor();
  await explorer.getByRole('checkbox').setChecked(false);
  await vscode.unfold(vscode.row('run-001'));
  await vscode.hover('"diffusivity"');
  await shoot('docs/images/workbench.png');
  await vscode.closeHover();
  await shoot('media/walkthrough/train.png', explorer);
  await shoot('media/walkthrough/inspect.png', vscode.card('Parameter space'));

  await vscode.setTheme('Light Modern');
  await vscode.command('View: Focus Last Editor Group');
  await vscode.command('View: Toggle Maximize Editor Group');
  await vscode.command('View: Toggle Primary Side Bar Visibility');
  await page.waitForTimeout(SETTLE_MS);
  await explorer
    .getByRole('img')
    .first()
    .click({ position: { x: 265, y: 95 } });
  await page.mouse.move(0, 0);
  await shoot('docs/images/explorer.png');
}

async function main(): Promise<void> {
  const root = mkdtempSync(join(tmpdir(), 'shots-'));
  const workspace = join(root, 'surrogates');
  for (const folder of [workspace, 'docs/images', 'media/walkthrough'])
    mkdirSync(folder, { recursive: true });
  execFileSync(process.execPath, ['dist/cli.js', 'init', workspace, '--template', 'pipes'], {
    stdio: 'inherit',
  });
  const session = await launchVsCode({ workspace, size: { width: 1680, height: 920 } });
  try {
    await takePictures(new Driver(session.page));
  } finally {
    await session.close();
    rmSync(root, { recursive: true });
  }
}

void main();
