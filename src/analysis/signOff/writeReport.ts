// One HTML page that stands alone, for whoever must sign a model off.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { atUserPath, InputError } from '../../config/inputError';
import { stringifyWithArrays } from '../../formats/arrayJson';
import { writeAtomically } from '../../formats/atomicWrite';
import type { RunFolder } from '../../runs/runFolder';
import { experimentName } from '../../runs/runLocation';
import type { Work } from '../search/pacer';
import { gatherDossier, type Dossier } from './dossier';
import {
  baselineSection,
  fieldsSection,
  outputsSection,
  verdictSection,
  worstSection,
} from './errorSections';
import { Markup, markup } from './markup';
import { casesSection, purposeSection, reproductionSection, validitySection } from './scopeSections';

/** `script` draws the figures. The page's policy lets nothing else run or load. */
export function reportPage(dossier: Dossier, script: string, style: string): string {
  const title = `${experimentName(dossier.record.configFile)}, ${basename(resolve(dossier.run.path))}`;
  const hash = createHash('sha256').update(script).digest('base64');
  // Within a script element, "<" could begin the tag that ends it.
  const drawings = stringifyWithArrays(dossier.drawings).replaceAll('<', '\\u003c');
  const sections = [
    verdictSection,
    (): Markup =>
      markup`<table class="signature"><tr><td>Signed off by</td><td>Date</td><td>Signature</td></tr></table>\n`,
    purposeSection,
    validitySection,
    fieldsSection,
    outputsSection,
    worstSection,
    baselineSection,
    casesSection,
    reproductionSection,
  ];
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<title>Model report: ${title}</title>
<style>${new Markup(style)}</style>
</head>
<body>
<h1>Model report: ${title}</h1>
<noscript><p class="warning">The figures need JavaScript. All the numbers are in the text.</p></noscript>
${sections.map((section) => section(dossier))}
<script type="application/json" id="drawings">${new Markup(drawings)}</script>
<script>${new Markup(script)}</script>
</body>
</html>
`.text;
}

/** `dist` is the folder with the page's script. Returns the warnings that the page carries. */
export async function writeReport(
  run: RunFolder,
  path: string,
  { dist, configPath }: { dist: string; configPath?: string },
  work?: Work,
): Promise<string[]> {
  if (!/\.html?$/i.test(path)) throw InputError.at(path, 'the name of a report must end in .html.');
  const dossier = await gatherDossier(run, configPath, work);
  const [script, style] = ['js', 'css'].map((ending) =>
    readFileSync(join(dist, `signOff.${ending}`), 'utf8'),
  );
  const page = reportPage(dossier, script, style);
  atUserPath(path, () => {
    mkdirSync(dirname(path), { recursive: true });
    writeAtomically(path, page);
  });
  return dossier.warnings;
}
