// The outputs in a config's text: adding one, and what the editor says of them.
import { parse } from 'jsonc-parser';
import { describe, expect, it } from 'vitest';
import { changedKeys } from '../../src/extension/editor/changedKeys';
import { findOutputs, outputInsertions } from '../../src/extension/editor/outputOutline';
import { describeSpans } from '../../src/extension/editor/outputText';
import { SMALL_CONFIG, smallConfig } from '../support/helpers';

const SENSOR = { field: 'u', at: [1, 2], time: undefined };
const ENTRY = '"s": { "field": "u", "at": [1, 2] }';

const withSensor = (text, name = 's') =>
  outputInsertions(text, 'x.wglasdi.json', name, SENSOR).reduceRight(
    (edited, { offset, text: added }) => edited.slice(0, offset) + added + edited.slice(offset),
    text,
  );

describe('adding an output', () => {
  it.each([
    ['{\n\t"seed": 1 // why\n}', `{\n\t"seed": 1, // why\n\t"outputs": {\n\t\t${ENTRY}\n\t}\n}`],
    ['{\r\n  "outputs": {}\r\n}', `{\r\n  "outputs": {\r\n    ${ENTRY}\r\n  }\r\n}`],
    ['{ "outputs": { "a": {} } }', `{ "outputs": { "a": {}, ${ENTRY} } }`],
    ['{ "outputs": {\n  "a": {},\n} }', `{ "outputs": {\n  "a": {},\n  ${ENTRY},\n} }`],
  ])('keeps the comments and the layout of %j', (before, after) => {
    expect(withSensor(before)).toBe(after);
  });

  it('keeps any name as text', () => {
    expect(Object.keys(parse(withSensor('{}', 'a"}, \\ $1')).outputs)).toEqual(['a"}, \\ $1']);
  });

  it('refuses a text with no safe place for it', () => {
    expect(() => withSensor('{ "seed": ')).toThrow(/^x\.wglasdi\.json:1/);
    expect(() => withSensor('{ "outputs": [] }')).toThrow('"outputs" must be an object');
  });
});

it('finds the outputs of a half-typed text', () => {
  const found = findOutputs('{ "outputs": { "a": { "field": "u" }, "b": ');
  expect(found.map(({ name, value }) => [name, value?.['field']])).toEqual([
    ['a', 'u'],
    ['b', undefined],
  ]);
});

it('takes no edit of the outputs, valid or not, for a change to the model', () => {
  const changedBy = (changes) =>
    changedKeys(smallConfig('outputs={"old":{"field":"u","space":"max"}}'), 'small', () =>
      JSON.stringify({ ...SMALL_CONFIG, ...changes }),
    );
  expect(changedBy({ outputs: { s: { field: 'u', at: [0] } } })).toEqual([]);
  expect(changedBy({ outputs: { s: { feld: 3 } } })).toEqual([]);
  expect(changedBy({ outputs: {}, seed: 7 })).toEqual(['seed']);
});

it("words an output's range, with its name as text and a provisional model named", () => {
  const [least, greatest] = [1.23456, 9].map((value) => ({ value, error: 0.02, point: { a: value } }));
  const text = describeSpans('[x](command:quit)', [{ least, greatest, notes: [] }], {
    runName: 'run-001',
    runPath: '/runs/1',
    changedKeys: [],
    isProvisional: true,
    theme: 'dark',
  });
  expect(text).toMatch(/from \*\*1\.235\*\* ± 0\.02 at .*\nto \*\*9\*\*/);
  expect(text).toContain('**provisional model**');
  expect(text).not.toContain('](command:quit)');
});
