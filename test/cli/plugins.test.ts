import { expect, test } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import * as pluginInterface from '../../src/plugin';
import {
  entry,
  job,
  logEntry,
  script,
  step,
  textInput,
  textOutput,
  texts,
  transformation,
} from '../support/definitions';
import { ROOT, Sandbox } from '../support/sandbox';

const EXAMPLE = `${ROOT}/examples/plugins`;
const PURE = "{ effects: 'none', state: 'none', placement: 'anywhere' }";
const stepModule = (traits: string, body = 'mapRows(input, (row) => [row.join()])') => `
  import { defineStep, mapRows } from 'pan-kitchen/plugin';
  export default defineStep({ title: 'Own', summary: '', traits: ${traits}, options: {},
    prepare: ({ input }) => ${body} });`;
const own = transformation([texts('a'), step('own', 'Own')]);

test('the example runs, passes -check and its test, and needs to be asked for', async () => {
  const box = new Sandbox();
  const plugins = `-plugins=${EXAMPLE}`;
  const { stdout } = await box.pan(`-file=${EXAMPLE}/accounts.ktr`, plugins);
  expect(stdout).toContain('Show.0 - ******************5432');
  expect(await box.pan('-check', EXAMPLE, plugins)).toMatchObject({ code: 0, stderr: '' });
  expect(await box.pan('-test', EXAMPLE, plugins)).toMatchObject({ code: 0, stderr: '' });
  fs.cpSync(EXAMPLE, box.dir, { recursive: true });
  fs.cpSync(EXAMPLE, box.path('pan-plugins'), { recursive: true });
  expect(await box.pan('-file=accounts.ktr')).toMatchObject({
    code: 8,
    stderr: expect.stringContaining('MaskIban is not supported; a plugin can add it'),
  });
});

test('a step in the settings folder sees whole rows, also on threads, and others stay unloaded', async () => {
  const box = new Sandbox({
    '.kettle/pan-plugins/steps/own.js': stepModule(
      PURE,
      "mapRows(input, (row) => { row[0] = row.join('+'); })",
    ),
    '.kettle/pan-plugins/steps/Unused.ts': 'not TypeScript at all',
    'in.csv': `a,b\n${'x,y\n'.repeat(5000)}`,
    'a.ktr': transformation([
      textInput('CsvInput', 'in.csv', { a: 'String', b: 'String' }),
      step('own', 'Own'),
      textOutput('out', 'out', { header: false, fields: { field: { name: 'a' } } }),
    ]),
    '.kettle/kettle.properties': 'PAN_BYTES_PER_THREAD=16',
  });
  const { stdout } = await box.pan('-file=a.ktr', '-threads=2', '-level=Detailed');
  expect(stdout).toContain('"own", "out" over threads');
  expect(box.read('out') === 'x+y\n'.repeat(5000)).toBe(true);
});

test('an entry reads its options and sets a variable', async () => {
  const box = new Sandbox({
    'own/entries/GREET.ts': `
      import { defineEntry, expanded, setVariable } from 'pan-kitchen/plugin';
      export default defineEntry({ title: 'Greet', summary: '', options: { who: expanded('who') },
        traits: { effects: 'none', state: 'none', placement: 'with-run', setsVariables: ['WORD'] },
        run({ options, entry }): boolean {
          setVariable(entry, 'PARENT_JOB', 'WORD', 'hello ' + options.who);
          return true;
        } });`,
    'a.kjb': job([
      entry('greet', 'GREET', { who: '${Internal.Job.Name}' }),
      logEntry('say', '${WORD}!'),
    ]),
  });
  expect((await box.kitchen('-file=a.kjb', '-plugins=own')).stdout).toMatch(/hello \w+!/);
});

test('a class has objects, overloads and exceptions in a script, and one that writes stops a preview', async () => {
  const box = new Sandbox({
    'own/classes/com.acme.Date.js': `
      import { defineClass } from 'pan-kitchen/plugin';
      export default defineClass({
        effects: 'writes',
        constructors: { '(int)': (day) => ({ day }) },
        methods: {
          'Date plus(int)': ({ day }, more) => ({ day: day + more }),
          'Date plus(Date)': ({ day }, other) => ({ day: day + other.day }),
          'String toString()': ({ day }) => 'day ' + day,
          'void fail()': () => { throw new Error('no such day'); },
        },
        constants: { 'int LAST': 31 },
      });`,
    'a.ktr': transformation([
      texts('a'),
      script(`importPackage(Packages.com.acme);
        var day = new com.acme.Date(1), said = day.plus(2).plus(day) + ' of ' + com.acme.Date.LAST;
        try { day.fail(); } catch (e) { said += ', ' + e.javaException.getMessage(); }
        writeToLog('m', said);`),
      step('end', 'Dummy'),
    ]),
  });
  const ran = await box.pan('-file=a.ktr', '-plugins=own');
  expect(ran.stdout + ran.stderr).toContain('day 4 of 31, no such day');
  expect((await box.pan('-file=a.ktr', '-plugins=own', '-preview=end')).stderr).toContain('write');
});

test.each([
  ['export default {', 'Own.ts cannot be used'],
  ["import 'left-out';", "Cannot find module 'left-out'"],
  ['export const a = 1;', 'its default export must come from defineStep'],
  [
    stepModule("{ effects: 'write', state: 'none', placement: 'anywhere' }"),
    'its effects must be one of',
  ],
])('a broken plugin is refused by name: %#', async (module, message) => {
  const box = new Sandbox({ 'own/steps/Own.ts': module, 'a.ktr': own });
  expect(await box.pan('-file=a.ktr', '-plugins=own')).toMatchObject({
    code: 8,
    stderr: expect.stringContaining(message),
  });
});

test('a folder without plugins is refused', async () => {
  expect(await new Sandbox({ 'a.ktr': own }).pan('-file=a.ktr', '-plugins=lost')).toMatchObject({
    code: 8,
    stderr: expect.stringContaining('no folder steps, entries or classes'),
  });
});

test('the package exports the interface, and the docs name all of it', () => {
  const list = "console.log(Object.keys(await import('pan-kitchen/plugin')).join())";
  const exported = execFileSync(process.execPath, ['--input-type=module', '-e', list], {
    cwd: ROOT,
  });
  const names = Object.keys(pluginInterface);
  expect(exported.toString().trim().split(',')).toEqual(expect.arrayContaining(names));
  const docs = fs.readFileSync(`${ROOT}/docs/plugins.md`, 'utf8');
  expect(names.filter((name) => !new RegExp(`\`${name}\\b`).test(docs))).toEqual([]);
});
