import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { reportSections } from '../bench/report';
import { commandReference } from '../scripts/commandReference';
import { configReference } from '../scripts/configReference';
import { withSections } from '../scripts/markdown';
import { HELP_NOTES } from '../src/cli/helpText';
import { program } from '../src/cli/program';

it.each([
  ['docs/cli.md', commandReference],
  ['docs/config.md', configReference],
  ['docs/benchmarks.md', reportSections],
  ['README.md', reportSections],
])('the generated parts of %s are up to date', (path, sections) => {
  const page = readFileSync(path, 'utf8');
  expect(page).toContain('<!-- end -->');
  expect(page).toBe(withSections(page, sections()));
});

it('every command has notes in its help, which name only options that there are', () => {
  expect(Object.keys(HELP_NOTES).sort()).toEqual(program.commands.map((command) => command.name()).sort());
  for (const command of program.commands) {
    const named = HELP_NOTES[command.name()].join(' ').match(/--[a-z-]+/g) ?? [];
    expect(command.options.map(({ long }) => long)).toEqual(expect.arrayContaining(named));
  }
});

const PAGES = [
  'README.md',
  'CHANGELOG.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const proseOf = (path) => readFileSync(path, 'utf8').replace(/^```[^]*?^```/gm, '');

/** As GitHub makes them from the headings. */
const anchorsOf = (path) =>
  [...proseOf(path).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

it.each(PAGES)('every link in %s leads to a file and a heading', (page) => {
  const broken = [...proseOf(page).matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)].filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

it.each(PAGES)('every source file that %s names is there', (page) => {
  const named = [...proseOf(page).matchAll(/`([\w.-]+\/[\w./-]+\.(?:ts|py))`/g)].map(([, path]) => path);
  expect(named.filter((path) => !existsSync(path) && !existsSync(join('src', path)))).toEqual([]);
});
