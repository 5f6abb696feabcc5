// npm run bench [-- TABLE… PROBLEM…]: measures, keeps the results in bench/results, and rewrites the docs from them.
import { join } from 'node:path';
import { suggest } from '../src/config/suggestion';
import { PROBLEMS, TABLES, type ProblemName, type Table } from './cases';
import { measureDriven } from './driven';
import { measureFronts } from './fronts';
import { measureFullRecipe } from './fullRecipe';
import { measureCases, withPrivateBuild, WORK } from './harness';
import { measureMechanisms } from './mechanisms';
import { measureLarge, measureScaling, measureUncertainty, measureUnseen } from './ownData';
import { writeReport } from './report';
import { saveResults } from './results';
import { measureSpeed } from './speed';
import { measureStudies } from './studies';
import { measureWeighting } from './weighting';
import { measureWorkbench } from './workbench';

/** These belong to none of the built-in problems. */
const OTHER_TABLES = {
  studies: measureStudies,
  mechanisms: measureMechanisms,
  driven: measureDriven,
  fronts: measureFronts,
  weighting: measureWeighting,
  unseen: measureUnseen,
  uncertainty: measureUncertainty,
  scaling: measureScaling,
  large: measureLarge,
  workbench: measureWorkbench,
  'full-recipe': measureFullRecipe,
};

/** "speed" times the models that "accuracy" has left. "report" alone measures nothing. */
const TABLE_NAMES = [...Object.keys(TABLES), 'speed', ...Object.keys(OTHER_TABLES), 'report'];
const PROBLEM_NAMES = Object.keys(PROBLEMS);

async function main(words: string[]): Promise<void> {
  const known = [...TABLE_NAMES, ...PROBLEM_NAMES];
  const unknown = words.find((word) => !known.includes(word));
  if (unknown) {
    console.error(`There is no table or problem "${unknown}". ${suggest(unknown, known)}`);
    process.exit(2);
  }
  const named = (names: string[]): string[] => names.filter((name) => words.includes(name));
  const problems = (named(PROBLEM_NAMES).length > 0 ? named(PROBLEM_NAMES) : PROBLEM_NAMES) as ProblemName[];
  const tables =
    named(TABLE_NAMES).length > 0 ? named(TABLE_NAMES) : words.length > 0 ? Object.keys(TABLES) : TABLE_NAMES;

  await withPrivateBuild(async () => {
    for (const [name, table] of Object.entries<Table>(TABLES).filter(([name]) => tables.includes(name))) {
      for (const problem of table.problems.filter((problem) => problems.includes(problem))) {
        console.log(`${name}: ${problem}`);
        const cases = table.cases(problem);
        saveResults(`${name}-${problem}`, await measureCases(`${name}-${problem}`, cases, table));
      }
    }
    for (const problem of tables.includes('speed') ? problems : []) {
      console.log(`speed: ${problem}`);
      const grid = TABLES.accuracy.cases(problem).findIndex(({ label }) => label === 'wglasdi, grid');
      saveResults(
        `speed-${problem}`,
        await measureSpeed(problem, join(WORK, `accuracy-${problem}`, String(grid))),
      );
    }
    for (const [name, measure] of Object.entries(OTHER_TABLES).filter(([name]) => tables.includes(name))) {
      console.log(name);
      saveResults(name, await measure());
    }
  });
  writeReport(tables);
}

void main(process.argv.slice(2));
