import { join, relative } from 'node:path';
import { describe, expect, it } from 'vitest';
import { CasePreview } from '../../src/analysis/viewer/casePreview';
import { editorSchema } from '../../src/config/editorSchema';
import { loadConfig, parseConfig } from '../../src/config/loadConfig';
import { dataMistakes } from '../../src/experiment/fromData/dataMistakes';
import { studiesIn } from '../../src/experiment/fromData/severalStudies';
import { train } from '../../src/experiment/train';
import { scratchFolder, SMALL_CONFIG } from '../support/helpers';
import { inFolder, writeFiles } from '../support/solverFiles/bar';
import { DAMAGE, decays, tableOfDecays } from '../support/untidyStudy';

const scratch = scratchFolder();
const CONFIG = '{ "method": "pod", "problem": { "type": "data", "cases": "cases.csv" } }';
const findingsAt = async (path) => (await CasePreview.open(path)).findings();
const withConfig = (name, files, table = tableOfDecays()) =>
  join(
    writeFiles(scratch(name), { ...files, 'cases.csv': table, 'a.wglasdi.json': CONFIG }),
    'a.wglasdi.json',
  );
const training = (configPath) => train({ config: loadConfig(configPath), configPath }, () => undefined);

describe('the preview', () => {
  it('finds of a folder, a table and a config what training does', async () => {
    const files = decays({ 1.2: DAMAGE.notFinite, 1.6: DAMAGE.stoppedEarly, 2: DAMAGE.neverSolved });
    const configPath = withConfig('broken', files);
    const about = (findings) => findings.flatMap((one) => (one.case ? `${one.case} ${one.code}` : [])).sort();
    const expected = about((await training(configPath)).record.findings);
    expect(expected).toHaveLength(3);
    for (const path of [configPath, scratch('broken', 'cases.csv'), writeFiles(scratch('bare'), files)])
      expect(about(await findingsAt(path))).toEqual(expected);
  });

  it('refuses cases of different sizes in the words of training', async () => {
    const configPath = withConfig('mixed', decays({ 2: DAMAGE.otherMesh }));
    const refusal = await training(configPath).catch(({ message }) => message);
    expect(refusal).toContain('mismatched sizes');
    for (const path of [configPath, scratch('mixed')])
      expect(await findingsAt(path)).toEqual([
        expect.objectContaining({ code: 'refused', message: expect.stringContaining(refusal) }),
      ]);
  });

  it('says that a test case is missing or broken, or that there is none', async () => {
    withConfig('missing', decays(), tableOfDecays('gone.npz,1.5,test'));
    expect((await findingsAt(scratch('missing')))[0].message).toMatch(/cases.csv:10: no such file/);
    const broken = withConfig(
      'test',
      { ...decays(), ...decays({ 2: DAMAGE.tooShort }, 'x') },
      tableOfDecays('x_k2.npz,1.5,test'),
    );
    expect((await findingsAt(broken)).map(({ code }) => code)).toEqual(['badTestCase']);
    expect((await CasePreview.open(withConfig('none', decays()))).cases.notes.join()).toContain(
      'No case is marked "test"',
    );
  });

  it('checks a single file', async () => {
    const folder = writeFiles(scratch('one'), decays({ 2: DAMAGE.notFinite }));
    expect((await findingsAt(join(folder, 'rod_k2.npz')))[0].code).toBe('refused');
    expect(await findingsAt(join(folder, 'rod_k1.npz'))).toEqual([]);
  });

  it('tells several studies in a folder from the parts of one', () => {
    const found = (name, files) => {
      const folder = writeFiles(scratch(name), files);
      return studiesIn(folder).map((path) => relative(folder, path).replaceAll('\\', '/'));
    };
    const listed = { ...decays(), 'cases.csv': tableOfDecays() };
    expect(
      found('tables', {
        ...inFolder('a', { ...listed, 'a.wglasdi.json': CONFIG }),
        ...inFolder('b', listed),
      }),
    ).toEqual(['a/a.wglasdi.json', 'b/cases.csv']);
    expect(
      found('folders', { ...inFolder('rods', decays()), ...inFolder('fins', decays({}, 'fin')) }),
    ).toEqual(['fins', 'rods']);
    expect(found('split', { ...inFolder('train', decays()), ...inFolder('test', decays()) })).toEqual([]);
  });
});

describe('advice in the editor', () => {
  it.each([
    [{ dynamics: { degree: 4 } }, '3'],
    [{ dynamics: { degree: '2' } }, '2'],
    [{ dynamics: { degree: 'atuo' } }, '"auto"'],
    [{ dynamics: { degree: 1.5 } }, undefined],
    [{ dynamics: { trigonometric: 'yes' } }, 'true'],
    [{ autoencoder: { hidden: 100 } }, '[100]'],
    [{ dynamcs: {} }, '"dynamics"'],
  ])('for %j offers %s', (change, fix) => {
    const parse = () => parseConfig(JSON.stringify({ ...SMALL_CONFIG, ...change }), 'a.json');
    expect(parse).toThrow(
      expect.objectContaining({
        mistakes: [
          fix ? expect.objectContaining({ fix }) : expect.not.objectContaining({ fix: expect.anything() }),
        ],
      }),
    );
  });

  it('has a schema that offers every alternative, and that no value can break', () => {
    const schema = JSON.parse(editorSchema(), (key, value) => (key === 'if' ? undefined : value));
    expect(schema.properties.dynamics.properties.clock.examples).toEqual(['auto', true, false]);
    expect(JSON.stringify(schema)).not.toMatch(
      /"(enum|const|required|anyOf|oneOf|minimum|maximum)":|"type":"/,
    );
  });

  it('places a misspelt variable and a missing file, with their fixes, whatever else is wrong', async () => {
    const configPath = withConfig('slips', decays(), tableOfDecays().replace('rod_k1.4', 'rod_k14'));
    const text =
      '{ "seed": "x",\n"problem": { "type": "data", "cases": "cases.csv",\n"variable": "temprature" } }';
    expect(await dataMistakes(text, configPath)).toMatchObject([
      { source: scratch('slips', 'cases.csv'), line: 4, column: 1, length: 11, fix: 'rod_k1.4.npz' },
      { source: configPath, line: 3, column: 13, fix: '"temperature"' },
    ]);
  });
});
