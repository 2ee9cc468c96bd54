/** Agreement with Kettle's Rhino, whose answers scripts/RhinoTables.java has recorded. */
import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import { isRefusal } from '../../../src/core/errors';
import { column, Decimal, Layout, type Row } from '../../../src/core/values';
import { systemProperties } from '../../../src/core/variables/system-properties';
import { validateScripts } from '../../../src/steps/script/shared/analysis';
import { scriptBody } from '../../../src/steps/script/shared/step-body';

const FOLDER = new URL('../../../fixtures/rhino/', import.meta.url);
const read = (name: string): string => fs.readFileSync(new URL(name, FOLDER), 'utf8');
const SHOW = read('show.js');
/** The scripts below this line must still differ, so that the list only shrinks. */
const DIFFERENT = '# We give something else for these.';
const FIELDS = [
  ['name', 'String', 'Ann'],
  ['digits', 'String', '12'],
  ['id', 'Integer', 7],
  ['day', 'Integer', 20210328],
  ['price', 'Number', 1.005],
  ['yes', 'Boolean', true],
  ['no', 'Boolean', false],
  ['total', 'BigNumber', Decimal.parse('12.50')!],
  ['born', 'Date', 1614834367089],
] as const;
const input = Layout.of(FIELDS.map(([name, type]) => column(name, type)));
const step: any = {
  run: { signal: new AbortController().signal, session: { settings: {} }, definition: {} },
};

function escaped(text: string): string {
  const code = (letter: string) => letter.charCodeAt(0).toString(16).padStart(4, '0');
  return text.replace(/[^ -~\xa1-\u1fff]/g, (letter) => `\\u${code(letter)}`);
}

function resultOf(script: string): string {
  const [statements, expression] = script.includes(' :: ') ? script.split(' :: ') : ['', script];
  const options: any = {
    script: `${statements}\nvar out = show(${expression});\n${SHOW}`,
    scripts: [],
    fields: [{ variable: 'out', type: 'String' }],
  };
  const row: Row = FIELDS.map(([, , value]) => value);
  try {
    validateScripts(options);
    (scriptBody(options, input, step, 'objects') as any).apply(row, () => undefined);
    return escaped(String(row[FIELDS.length]));
  } catch (error) {
    return isRefusal(error) ? 'refused' : 'fails';
  }
}

test.each(fs.readdirSync(FOLDER).filter((name) => name.endsWith('.tsv')))('%s', (name) => {
  const [head, ...lines] = read(name).split('\n');
  const [, zone, language, country] = head.split(' ');
  systemProperties.set('user.timezone', zone);
  systemProperties.set('user.language', language);
  systemProperties.set('user.country', country);
  const knownFrom = lines.includes(DIFFERENT) ? lines.indexOf(DIFFERENT) : Infinity;
  const surprises = lines.flatMap((line, at) => {
    if (!line || line.startsWith('#')) {
      return [];
    }
    const [script, rhino] = line.split('\t');
    const ours = resultOf(script);
    const shouldAgree = at < knownFrom;
    return (ours === rhino) === shouldAgree ? [] : [{ script, rhino, ours }];
  });
  expect(surprises).toEqual([]);
});
