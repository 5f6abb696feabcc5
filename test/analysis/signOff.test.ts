import { zipSync } from 'fflate';
import { appendFileSync, existsSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, it } from 'vitest';
import { gatherDossier } from '../../src/analysis/signOff/dossier';
import { reportPage } from '../../src/analysis/signOff/writeReport';
import { loadConfig } from '../../src/config/loadConfig';
import { train } from '../../src/experiment/train';
import { parseWithArrays } from '../../src/formats/arrayJson';
import { changedData } from '../../src/runs/changedData';
import { compareRuns } from '../../src/runs/comparison';
import { expectClose, scratchFolder } from '../support/helpers';
import { writeAwkwardStudy, MARKUP } from '../support/awkwardStudy';
import { npy, writeStudy } from '../support/studies';

const scratch = scratchFolder();
const trained = async (configPath) =>
  (await train({ config: loadConfig(configPath), configPath }, () => undefined)).run;

it("reports a study's cases and errors, with its names as text", async () => {
  const configPath = writeAwkwardStudy(scratch('study'));
  const run = await trained(configPath);
  const dossier = await gatherDossier(run);
  const page = reportPage(dossier, '', '');
  expect(page.match(/<script/g)).toHaveLength(2);
  expect(page).toContain('It predicts &lt;script&gt;alert(1)');
  expect(page).toContain('<td class="short">=1+1</td>');
  expect(page).toMatch(/5 cases went in, and 2 were set aside[^]*broken\.npz[^]*NaN[^]*skipped\.npz/);
  expect(page).toContain(run.readRecord().inputs['case0.npz']);

  const { fields, outputs, worst } = parseWithArrays(/id="drawings">(.*?)<\/script>/.exec(page)[1]) as any;
  expect(fields.map(({ name }) => name)).toEqual([MARKUP]);
  // The one test case is at 1.6, and the field is that squared times 0 to 4.
  expectClose(outputs[0].truths, [4 * 1.6 ** 2], 1e-9);
  expectClose(
    worst[0].frame.layers[1].values,
    [0, 1, 2, 3, 4].map((x) => x * 1.6 ** 2),
    1e-5,
  );
  expect(dossier.outputErrors[0].measured).toBe(Math.abs(outputs[0].predictions[0] - outputs[0].truths[0]));
  expect(dossier.warnings).toEqual([]);

  const changes = () => changedData(run, run.readRecord(), run.readConfig(), dirname(configPath));
  appendFileSync(scratch('study', 'cases.csv'), '\r\n');
  expect(changes()).toEqual([]);
  appendFileSync(scratch('study', 'cases.csv'), 'skipped.npz,1.9,skip\n');
  expect(changes()).toEqual(['cases.csv']);
  expect((await gatherDossier(run)).warnings[0]).toMatch(/changed since the run was trained: cases\.csv/);
  expect(compareRuns([run, await trained(configPath)]).inputDifferences.map(({ key }) => key)).toEqual([
    'cases.csv',
  ]);

  rmSync(scratch('study', 'case0.npz'));
  expect(reportPage(await gatherDossier(run), '', '')).toMatch(
    /1 of 1 cases could not be read[^]*case0\.npz/,
  );
});

it('leaves no folder behind when a training is refused', async () => {
  const rows = [1, 2, 3].map((a) => ({ file: `same${a}.npz`, a }));
  const files = Object.fromEntries(rows.map(({ file }) => [file, zipSync({ 'T.npy': npy([1, 2, 3, 4]) })]));
  const configPath = writeStudy(scratch('same'), rows, files, { steady: true });
  await expect(trained(configPath)).rejects.toThrow(/the same/);
  expect(existsSync(configPath.replace('.wglasdi.json', '.runs'))).toBe(false);
});
