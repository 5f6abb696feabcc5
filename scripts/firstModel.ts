// The end of `npm start`: trains the first example, measures its error, and says how to go on.
import { spawnSync } from 'node:child_process';
import { createRunFolder } from '../src/runs/runLocation';

const CONFIG = 'examples/burgers1d.wglasdi.json';

function wglasdi(...args: string[]): void {
  console.log(`\n> node dist/cli.js ${args.join(' ')}`);
  const { status } = spawnSync(process.execPath, ['dist/cli.js', ...args], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

const { path } = createRunFolder(CONFIG);
wglasdi('train', CONFIG, '--out', path);
wglasdi('evaluate', path);
console.log(`
To install the extension:  code --install-extension wglasdi.vsix
Then open ${CONFIG} in VS Code, and run "Train WgLaSDI" from the command palette.`);
