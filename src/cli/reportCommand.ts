import { writeReport } from '../analysis/signOff/writeReport';
import { readVerdict } from '../runs/knownErrors';
import { RunFolder } from '../runs/runFolder';
import { verdictSentence } from '../runs/verdictWords';
import { warn, withProgress } from './report';
import { printable } from './textTable';

export async function reportCommand(
  path: string,
  { out, config }: { out?: string; config?: string },
): Promise<void> {
  const run = new RunFolder(path);
  const file = out ?? run.file('report.html');
  const warnings = await withProgress((work) =>
    writeReport(run, file, { dist: __dirname, configPath: config }, work),
  );
  warnings.forEach(warn);
  console.log(printable(`Wrote ${file}.\n${verdictSentence(readVerdict(run))}`));
}
