// npm run bench [-- TABLE… PROBLEM…]: measures, keeps the results in bench/results, and rewrites the docs from them.
import { suggest } from '../src/config/suggestion';
import { PROBLEMS, TABLES, type Table } from './cases';
import { measureCases, withPrivateBuild } from './harness';
import { writeReport } from './report';
import { saveResults } from './results';
import { measureWorkbench } from './workbench';

/** "report" alone measures nothing. */
const TABLE_NAMES = [...Object.keys(TABLES), 'workbench', 'report'];
const PROBLEM_NAMES = Object.keys(PROBLEMS);

async function main(words: string[]): Promise<void> {
  const known = [...TABLE_NAMES, ...PROBLEM_NAMES];
  const unknown = words.find((word) => !known.includes(word));
  if (unknown) {
    console.error(`There is no table or problem "${unknown}". ${suggest(unknown, known)}`);
    process.exit(2);
  }
  const named = (names: string[]): string[] => names.filter((name) => words.includes(name));
  const problems = named(PROBLEM_NAMES).length > 0 ? named(PROBLEM_NAMES) : PROBLEM_NAMES;
  // The workbench belongs to no problem.
  const tables =
    named(TABLE_NAMES).length > 0 ? named(TABLE_NAMES) : words.length > 0 ? Object.keys(TABLES) : TABLE_NAMES;

  await withPrivateBuild(async () => {
    for (const [name, table] of Object.entries<Table>(TABLES).filter(([name]) => tables.includes(name))) {
      for (const problem of table.problems.filter((problem) => problems.includes(problem))) {
        console.log(`${name}: ${problem}`);
        saveResults(
          `${name}-${problem}`,
          await measureCases(`${name}-${problem}`, table.cases(problem), table.timed),
        );
      }
    }
  });
  if (tables.includes('workbench')) saveResults('workbench', await measureWorkbench());
  writeReport();
}

void main(process.argv.slice(2));
