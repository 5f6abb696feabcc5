import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { reportSections } from '../bench/report';
import { configReference } from '../scripts/configReference';
import { withSections } from '../scripts/markdown';

it.each([
  ['docs/config.md', configReference],
  ['docs/benchmarks.md', reportSections],
  ['README.md', reportSections],
])('the generated parts of %s are up to date', (path, sections) => {
  const page = readFileSync(path, 'utf8');
  expect(page).toContain('<!-- end -->');
  expect(page).toBe(withSections(page, sections()));
});
