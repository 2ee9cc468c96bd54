import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { KettleError } from '../../src/core/errors';
import { parseJson } from '../../src/formats/json/parse';
import { compileJsonPath } from '../../src/formats/json/path';
import { writeJson } from '../../src/formats/json/value';

const parse = (text: string) => parseJson(text, () => undefined);
const noise = (...parts: string[]) =>
  fc.array(fc.constantFrom(...parts), { maxLength: 14 }).map((all) => all.join(''));

function failsOnlyForTheUser(work: () => unknown): void {
  try {
    work();
  } catch (error) {
    expect(error).toBeInstanceOf(KettleError);
  }
}

test('reads what JSON.parse reads', () => {
  fc.assert(
    fc.property(fc.json({ stringUnit: 'binary' }), (text) => {
      expect(JSON.stringify(JSON.parse(writeJson(parse(text))))).toBe(
        JSON.stringify(JSON.parse(text)),
      );
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test('any text gives a value or an error for the user', () => {
  const texts = noise(...'{}[]:,"\'\\ ', 'u00', '1', '-', 'e', '.', 'null', '"a"');
  fc.assert(
    fc.property(texts, (text) => failsOnlyForTheUser(() => parse(text))),
    { seed: 1, numRuns: 5000 },
  );
  const paths = noise(
    ..."$@.[]()*?:,'!<",
    '..',
    '[?(',
    ')]',
    '==',
    '=~',
    '/a/',
    '&&',
    ' in ',
    '-1',
    '0',
    'a',
    "'a'",
    'length()',
  );
  const document = parse('{"a":[{"a":1},[2.5],null]}');
  fc.assert(
    fc.property(paths, (path) => failsOnlyForTheUser(() => compileJsonPath(path, true)(document))),
    { seed: 1, numRuns: 5000 },
  );
});

test('keeps long numbers and the order of keys, and lets pass what Kettle does', () => {
  expect(
    writeJson(parse("{2:9223372036854775807, '1':[0.12345678901234567890123, 2.0, yes,],}")),
  ).toBe('{"2":9223372036854775807,"1":[0.12345678901234567890123,2.0,"yes"]}');
});

test('says where the JSON is broken', () => {
  expect(() => parse('{"a":1\n "b":2}')).toThrow(
    'has "\\"b\\":2}" where "," belongs, at line 2, column 2',
  );
  expect(() => parse('[1, "a')).toThrow('ends where a closing quote belongs');
  expect(() => parse('['.repeat(2000))).toThrow('PAN_MAX_DATA_DEPTH');
});

test.each([
  ["$.l[?(@.n > 1 && @.s != 'x')].n", '[2.5,3]'],
  ["$.l[?(@.s in ['x', 'z'] || !@.s)].n", '[1,3]'],
  ['$.l[?(@.s =~ /Y/i)].n', '[2.5]'],
  ["$.l[?(@.n == '1')].s", '["x"]'],
  ['$.l[?(@.n < $.most)].n', '[1]'],
  ['$.l[?(@.t.length() == 2)].n', '[1]'],
  ["$.l[?(@.t contains 'b')].t[-1]", '["b"]'],
  ['$..[?(@.s == "y")].n', '[2.5]'],
  ["$.l[1]['n','s']", '[{"n":2.5,"s":"y"}]'],
  ['$.l[:-1].s', '["x","y"]'],
  ['$.l[*].s', '["x","y",null]'],
  ['$.constructor', '[null]'],
])('%s finds %s', (path, found) => {
  const document = parse(
    '{"most":2,"l":[{"n":1,"s":"x","t":["a","b"]},{"n":2.5,"s":"y"},{"n":3}]}',
  );
  expect(writeJson(compileJsonPath(path, true)(document))).toBe(found);
});

test('a filter is no script', () => {
  expect(() => compileJsonPath('$[?(process.exit(1))]', true)).toThrow(
    'needs a value at character 5',
  );
});
