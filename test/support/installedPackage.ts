import { execSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const run = (command, cwd) => execSync(command, { cwd, encoding: 'utf8', stdio: 'pipe' });

/** Installs the package in a new project, from its tarball or, for `npm run test:git-install`, from the last commit. */
export function installPackage(project, copy) {
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  if (process.env.npm_lifecycle_event === 'test:git-install')
    return void run(`npm install --no-audit --no-fund "git+${pathToFileURL('.')}"`, project);
  // Packing builds again, which would pull dist/ from under the other tests. So a built copy is packed, without that step.
  for (const name of ['.npmignore', 'README.md', 'LICENSE', 'dist', 'examples', 'media', 'src'])
    cpSync(name, join(copy, name), { recursive: true });
  writeFileSync(
    join(copy, 'package.json'),
    JSON.stringify({ ...JSON.parse(readFileSync('package.json', 'utf8')), scripts: {} }),
  );
  const tarball = run('npm pack --silent', copy).trim();
  run(`npm install --offline --no-audit --no-fund "${join(copy, tarball)}"`, project);
}
