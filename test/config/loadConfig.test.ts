import fc from 'fast-check';
import { readdirSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { configDifferences } from '../../src/config/configDifferences';
import { InputError } from '../../src/config/inputError';
import { loadConfig, parseConfig } from '../../src/config/loadConfig';
import { candidatePoints } from '../../src/parameters/candidates';
import { cornerPoints, gridCounts, gridPoints } from '../../src/parameters/lattices';
import { scratchFolder, smallConfig } from '../support/helpers';

const scratch = scratchFolder();
const TEXT = `// Größe
{
  "problem": { "type": "burgers1d" },
  "parameters": {
    "a": { "min": 0.7, "max": 0.9 },
    "w": { "min": 0.9, "max": 1.1, "points": 3 },
  },
  "sampling": { "type": "grid", "samples": 16 },
  "probes": [{ "a": 0.8, "w": 1 }],
}`;

describe('a good config', () => {
  it('needs only the problem and the parameters, and reads back from its resolved form', () => {
    const config = parseConfig(
      '{"problem": {"type": "vlasov"}, "parameters": {"T": {"min": 1, "max": 2}}}',
      'f',
    );
    expect(config).toMatchObject({
      method: 'auto',
      noise: { level: 0 },
      sampling: { type: 'greedy', samples: 16 },
      seed: 0,
    });
    expect(parseConfig(JSON.stringify(config), 'f')).toEqual(config);
  });

  it.each([
    ['UTF-8 with a mark and CRLF', Buffer.from(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`)],
    ['UTF-16 LE', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
    ['UTF-16 BE', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
    ['UTF-16 without a mark', Buffer.from(TEXT, 'utf16le')],
    ['Latin-1', Buffer.from(TEXT, 'latin1')],
    ['text with non-breaking spaces', Buffer.from(TEXT.replaceAll('  ', '\u00a0\u00a0'))],
  ])('is read from %s', (_, bytes) => {
    writeFileSync(scratch('c.json'), bytes);
    expect(loadConfig(scratch('c.json'))).toEqual(parseConfig(TEXT, 'f'));
  });

  it('is what every example is', () => {
    const examples = readdirSync('examples', { recursive: true }).filter((name) =>
      String(name).endsWith('.wglasdi.json'),
    );
    expect(examples).toHaveLength(11);
    for (const name of examples)
      expect(String(name).replace(/own-solver|openfoam|fenicsx/, 'command')).toContain(
        loadConfig(`examples/${name}`).problem.type,
      );
  });

  it('takes overrides as JSON or as bare words', () => {
    const changed = parseConfig(TEXT, 'f', [
      'method=pod',
      'noise.level=0.5',
      'autoencoder.hidden=[8,4]',
      'probes.0.a=0.75',
    ]);
    expect(
      configDifferences([parseConfig(TEXT, 'f'), changed]).map(({ key, values }) => `${key} ${values[1]}`),
    ).toEqual(['noise.level 0.5', 'method "pod"', 'probes [{"a":0.75,"w":1}]', 'autoencoder.hidden [8,4]']);
  });
});

describe('a bad config', () => {
  it.each([
    ['"sampling"', '"samplng"', 'f:8:3: unknown key "samplng". Did you mean "sampling"?'],
    ['"problem"', '"Problem"', 'f:3:3: unknown key "Problem". Did you mean "problem"?'],
    ['"probes"', '"epochs": 5, "probes"', 'f:9:3: unknown key "epochs". It belongs under "training".'],
    ['"points": 3', '"pionts": 3', 'f:6:36: unknown key "pionts" in "parameters.w". Did you mean "points"?'],
    [
      '"samples": 16',
      '"samples": "16"',
      'f:8:44: "sampling.samples" must be a whole number from 1 to 10000, not "16".',
    ],
    [
      '"grid"',
      '"gird"',
      'f:8:25: "sampling.type" must be one of "greedy", "grid", not "gird". Did you mean "grid"?',
    ],
    ['"burgers1d"', '"burger1d"', /^f:3:24: .* Did you mean "burgers1d"\?$/],
    ['"min": 0.7', '"min": 1.7', 'f:5:19: parameter "a" has min 1.7 above max 0.9.'],
    ['"min": 0.7', '"min": -1', 'f:5:19: parameter "a" of burgers1d must be above 0, not -1.'],
    ['"min": 0.7, ', '', 'f:5:5: "parameters.a.min" is missing. It must be a number.'],
    ['"max": 0.9', '"max": 1e999', 'f:5:31: "parameters.a.max" must be a number, not Infinity.'],
    ['"w": {', '"W": {', 'f:6:5: burgers1d has no parameter "W". Did you mean "w"?'],
    ['"w": {', '"constructor": {', 'f:6:5: burgers1d has no parameter "constructor". Choose from "a", "w".'],
    ['"w": {', '"a": {', 'f:6:5: the key "a" is given twice.'],
    [', "w": 1 }', ' }', 'f:9:14: no value is given for parameter "w".'],
    [
      '"samples": 16',
      '"samples": 13',
      'f:8:44: 13 samples do not form a grid over 2 parameters. Try 9 or 16.',
    ],
    ['"samples": 16', '"samples": 3', /^f:8:44: .*corners.* take 4\.$/],
    ['"burgers1d" },', '"burgers1d" }', 'f:4:3: a comma is missing before this.'],
    [
      '"burgers1d"',
      '"burgers2d", "resolution": 9000',
      /^f:3:51: one trajectory would hold 16281000000 values/,
    ],
    ['"grid"', '“grid”', /^f:8:25: .*straight double quotes/],
  ])('with %s changed to %s names the place and the cause', (from, to, message) => {
    expect(() => parseConfig(TEXT.replace(from, to), 'f')).toThrow(
      message instanceof RegExp ? message : new InputError([{ cause: message }]).message,
    );
  });

  it('blames an override for its own mistake', () => {
    expect(() => parseConfig(TEXT, 'f', ['noise.levl=1'])).toThrow(
      '--set noise.levl=1: unknown key "levl" in "noise". Did you mean "level"?',
    );
    expect(() => parseConfig(TEXT, 'f', ['seed'])).toThrow('--set seed: write it as key.path=value');
    expect(() => parseConfig(TEXT, 'f', ['__proto__.x=1'])).toThrow(InputError);
  });

  it('is named when missing, empty or a folder', () => {
    expect(() => loadConfig('absent.json')).toThrow('absent.json: no such file');
    expect(() => loadConfig('examples')).toThrow('examples: this is a folder');
    expect(() => parseConfig(' // nothing', 'f')).toThrow('f: the file is empty');
  });

  const isReadOrRefused = (text, overrides = []) => {
    try {
      return parseConfig(text, 'f', overrides).seed >= 0;
    } catch (error) {
      return error instanceof InputError && error.mistakes.length > 0;
    }
  };

  it('never crashes the reader, however it is mangled', () => {
    const mangled = fc
      .tuple(fc.nat(TEXT.length), fc.nat(12), fc.oneof(fc.string(), fc.json()))
      .map(([at, cut, text]) => TEXT.slice(0, at) + text + TEXT.slice(at + cut));
    fc.assert(
      fc.property(fc.oneof(mangled, fc.json()), (text) => isReadOrRefused(text)),
      { seed: 1, numRuns: 400 },
    );
    expect(isReadOrRefused('['.repeat(100_000))).toBe(true);
  });

  it('never crashes the reader, whatever value a key has', () => {
    const keys = Object.entries(smallConfig()).flatMap(([key, value]) => [
      key,
      ...Object.keys(value).map((inner) => `${key}.${inner}`),
    ]);
    fc.assert(
      fc.property(fc.constantFrom(...keys), fc.json(), (key, value) =>
        isReadOrRefused(TEXT, [`${key}=${value}`]),
      ),
      { seed: 2, numRuns: 400 },
    );
  });
});

describe('the parameter space', () => {
  const { parameters } = parseConfig(TEXT, 'f');

  it('spans candidates with tidy values, the last parameter fastest', () => {
    expect(candidatePoints(parameters)).toHaveLength(63);
    expect(candidatePoints(parameters).slice(2, 5)).toEqual([
      { a: 0.7, w: 1.1 },
      { a: 0.71, w: 0.9 },
      { a: 0.71, w: 1 },
    ]);
    expect(gridPoints(parameters, 4)).toEqual(cornerPoints(parameters));
  });

  it('factors a sample count as evenly as it can', () => {
    expect([gridCounts(12, 2), gridCounts(27, 3), gridCounts(5, 1), gridCounts(7, 2)]).toEqual([
      [4, 3],
      [3, 3, 3],
      [5],
      undefined,
    ]);
  });
});
