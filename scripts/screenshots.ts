// Takes the pictures in docs/images from the packaged extension in a real VS Code.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Driver } from './vscode/driver';
import { launchVsCode } from './vscode/launch';

const SETTLE_MS = 1500;

function prepareWorkspace(workspace: string): void {
  const wglasdi = (...args: string[]): unknown =>
    execFileSync(process.execPath, ['dist/cli.js', ...args], { stdio: 'inherit' });
  const config = (name: string): string => join(workspace, `${name}.wglasdi.json`);
  mkdirSync(workspace);
  for (const name of ['burgers1d', 'vlasov']) copyFileSync(`examples/${name}.wglasdi.json`, config(name));
  wglasdi('train', config('burgers1d'), '--set', 'sampling.type=grid');
  wglasdi('train', config('burgers1d'));
  for (const run of ['run-001', 'run-002']) wglasdi('evaluate', join(workspace, 'burgers1d.runs', run));
  wglasdi(
    'train',
    config('vlasov'),
    '--set',
    'sampling.type=grid',
    '--set',
    'autoencoder.latent=8',
    '--set',
    'dynamics.degree=1',
    '--set',
    'refinements.start=modes',
  );
}

async function main(): Promise<void> {
  const root = mkdtempSync(join(tmpdir(), 'shots-'));
  const workspace = join(root, 'surrogates');
  prepareWorkspace(workspace);
  mkdirSync('docs/images', { recursive: true });
  const session = await launchVsCode({ workspace, size: { width: 1920, height: 1000 } });
  const vscode = new Driver(session.page);
  const shoot = async (name: string): Promise<void> => {
    await session.page.waitForTimeout(SETTLE_MS);
    await session.page.screenshot({ path: `docs/images/${name}.png`, animations: 'disabled' });
  };
  try {
    await vscode.openSidebar();
    await vscode.row(/^7\. a/).click();
    await vscode.card('Explorer').getByRole('img').first().waitFor();
    await vscode.choose('Parameter space', 'Show', 'Measured error');
    await vscode.hover('"w"');
    await shoot('workbench');

    await vscode.setTheme('Light Modern');
    await vscode.row(/^7\. T/).click();
    await vscode.card('Explorer').getByRole('img', { name: 'Noisy f' }).waitFor();
    await vscode.card('Explorer').evaluate((card: { scrollIntoView(): void }) => card.scrollIntoView());
    await shoot('explorer');
  } finally {
    await session.close();
    rmSync(root, { recursive: true });
  }
}

void main();
