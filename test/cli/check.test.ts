import { expect, test } from '@jest/globals';
import {
  callEntry,
  entry,
  grid,
  job,
  logEntry,
  step,
  textOutput,
  transformation,
} from '../support/definitions';
import { Sandbox } from '../support/sandbox';

const rows = grid('in', { amount: 'Integer' }, [[1]]);
const fine = transformation([rows, textOutput('out', '${DIR}/out')]);
const nullIf = (name: string) =>
  step('null if', 'NullIf', { fields: { field: { name, value: '0' } } });
const length = step('length', 'Calculator', {
  calculation: { field_name: 'n', calc_type: 'STRING_LEN', field_a: 'word', value_type: 'Integer' },
});

async function check(files: Record<string, string>, ...args: string[]) {
  const box = new Sandbox(files);
  const { code, stdout } = await box.pan('-check', ...(args.length > 0 ? args : ['.']), '-json');
  const reports = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  return {
    box,
    code,
    reports,
    found: reports.flatMap(({ findings }) =>
      findings.map((one: any) => `${one.severity} ${one.code} ${one.where}`),
    ),
  };
}

test('finds nothing in a file that runs, and writes and runs nothing', async () => {
  const shell = entry('shell', 'SHELL', {
    insertScript: true,
    script: 'touch ${DIR}/ran "${HOME}"',
  });
  const { box, code, reports } = await check({
    'a.ktr': fine,
    'sub/b.kjb': job([shell, callEntry('call', '${Internal.Entry.Current.Directory}/../a.ktr')]),
  });
  expect(reports).toEqual([
    { file: 'a.ktr', runnable: true, findings: [] },
    { file: 'sub/b.kjb', runnable: true, findings: [] },
  ]);
  expect([code, box.exists('out'), box.exists('ran')]).toEqual([0, false, false]);
});

test.each([
  ['error unsupported step "x"', false, transformation([rows, step('x', 'SapInput')])],
  [
    'error unsupported step "out"',
    false,
    transformation([rows, textOutput('out', 'a', { compression: 'Snappy' })]),
  ],
  [
    'error unsupported step "x"',
    false,
    transformation([
      step('x', 'Dummy', { remotesteps: { input: { remotestep: { port: 40000 } } } }),
    ]),
  ],
  ['error unknown-field step "length"', true, transformation([rows, length])],
  ['error unreadable ', false, '<transformation><step>'],
  ['error unknown-field step "null if"', true, transformation([rows, nullIf('amout')])],
  [
    'error loop ',
    true,
    transformation([step('a', 'Dummy'), step('b', 'Dummy')], ['a > b', 'b > a']),
  ],
  [
    'warning mixed-layouts step "all"',
    true,
    transformation(
      [rows, grid('b', { n: 'String' }, []), step('all', 'Dummy')],
      ['in > all', 'b > all'],
    ),
  ],
  [
    'warning undefined-variable step "out"',
    true,
    transformation([rows, textOutput('out', '${TARGET}/a')]),
  ],
  [
    'warning windows-path step "out"',
    true,
    transformation([rows, textOutput('out', 'C:\\data\\a')]),
  ],
  [
    'warning suspicious-mask step "in"',
    true,
    transformation([grid('in', { day: { type: 'Date', format: 'dd/mm/yyyy' } }, [])]),
  ],
  ['error missing-file entry "call"', true, job([callEntry('call', 'none.ktr')])],
  [
    'error connection step "read"',
    true,
    transformation([step('read', 'TableInput', { connection: 'none', sql: 'select 1' })]),
  ],
])('%s', async (finding, runnable, text) => {
  const { code, reports, found } = await check({ 'a.ktr': text });
  expect([found, reports[0].runnable, code]).toEqual([
    [finding],
    runnable,
    Number(finding.startsWith('error')),
  ]);
});

test.each(['rate %%', '%% of ${total', '${RATE}'])(
  'reports the missing field %s, whose name a step takes as it is',
  async (name) => {
    const { code, found } = await check({ 'a.ktr': transformation([rows, nullIf(name)]) });
    expect([code, found[0]]).toEqual([1, 'error unknown-field step "null if"']);
  },
);

test('reports a missing file whose name only looks like a variable', async () => {
  const { found } = await check({ 'a.kjb': job([callEntry('call', '100%%.ktr')]) });
  expect(found).toEqual(['error missing-file entry "call"']);
});

const cut = (from: string, to: string) =>
  step('x', 'StringCut', { fields: { field: { in_stream_name: from, out_stream_name: to } } });
const request = { url: 'http://127.0.0.1/', method: 'GET' };
const words = grid('in', { word: 'String' }, [['a']]);

test.each([
  [
    'a field',
    [words, step('x', 'Rest', { ...request, headers: { header: { field: '${V}', name: 'a' } } })],
  ],
  ['a field that an earlier step makes', [words, cut('word', '${V}'), nullIf('b')]],
  ['an encoding', [rows, textOutput('x', 'a', { encoding: '${V}' })]],
  ['the copies', [rows, step('x', 'Dummy', { copies: '${V}' })]],
  ['a limit', [step('x', 'RowGenerator', { limit: '%%V%%' })]],
  ['a connection', [step('x', 'TableInput', { connection: '${V}', sql: 'select 1' })]],
])('tells only of the undefined variable that names %s', async (_, steps) => {
  const { code, found } = await check({ 'a.ktr': transformation(steps) });
  expect([code, found]).toEqual([0, ['warning undefined-variable step "x"']]);
});

test('only warns of an unknown JNDI name, whatever a connection is called', async () => {
  const reading = (name: string, connection = {}) =>
    transformation([step('read', 'TableInput', { connection: name, sql: 'select 1' })], [], {
      connection: { name: 'db', type: 'MYSQL', ...connection },
    });
  const { found } = await check({
    'a.ktr': reading('db', { access: 'JNDI', database: 'sales' }),
    'b.ktr': reading('JNDI'),
  });
  expect(found).toEqual(['warning connection step "read"', 'error connection step "read"']);
});

test('looks past an unsupported step, but not at what cannot be reached', async () => {
  const steps = [step('x', 'SapInput'), step('after', 'Dummy'), rows, nullIf('amout')];
  expect(
    (await check({ 'a.ktr': transformation(steps, ['x > after', 'in > null if']) })).found,
  ).toHaveLength(2);
  expect(
    (
      await check({
        'a.kjb': job([entry('ok', 'SUCCESS'), entry('idle', 'TALEND_JOB_EXEC')], ['START > ok']),
      })
    ).found,
  ).toEqual([]);
});

test('knows the variables that other files set, and the paths that are mapped', async () => {
  const set = entry('set', 'SET_VARIABLES', {
    fields: { field: { variable_name: 'TARGET', variable_value: 'x' } },
  });
  const files = {
    'a.kjb': job([set]),
    'b.kjb': job([logEntry('say', '${TARGET}')]),
    'c.ktr': transformation([rows, textOutput('out', 'C:\\data\\a')]),
  };
  expect((await check(files, '.', '-pathmap:c:\\data=/tmp')).found).toEqual([]);
});

test('tells of a called file in the report of its caller', async () => {
  const files = {
    'a.kjb': job([callEntry('call', 'b.ktr')]),
    'b.ktr': transformation([step('x', 'SapInput')]),
  };
  const { reports, found } = await check(files, 'a.kjb');
  expect([reports.length, reports[0].runnable, found]).toEqual([
    1,
    true,
    ['error called-file entry "call"'],
  ]);
});

test('ends with what blocks most files', async () => {
  const using = (type: string) => transformation([step('x', type)]);
  const box = new Sandbox({
    'a.ktr': using('AutoDoc'),
    'b.ktr': using('SapInput'),
    'c.ktr': using('SapInput'),
    'd.ktr': fine,
  });
  expect((await box.kitchen('-check', '.')).stdout).toMatch(
    /1 of 4 files can run; 3 errors, 0 warnings\.\n\n.*\n +2 .*SapInput.*\n +1 .*AutoDoc.*\n$/,
  );
});

test('misses no field behind a disabled hop, as a run does not', async () => {
  const text = transformation([rows, length, nullIf('word')]).replace('<enabled>Y', '<enabled>N');
  const { box, found } = await check({ 'a.ktr': text });
  expect([found, (await box.pan('-file=a.ktr')).code]).toEqual([[], 0]);
});

test('leaves the gaps of a template to metadata injection', async () => {
  const inject = step('inject', 'MetaInject', {
    specification_method: 'filename',
    filename: 'b.ktr',
  });
  const files = {
    'a.ktr': transformation([inject]),
    'b.ktr': transformation([step('pick', 'SelectValues')]),
  };
  expect((await check(files)).found).toEqual(['info invalid step "pick"']);
});

test('names a file in full, even if a password is part of its name', async () => {
  const connection = { name: 'db', type: 'MYSQL', server: 'localhost', password: 'mysql' };
  const text = transformation(
    [step('read', 'TableInput', { connection: 'db', sql: 'select 1' })],
    [],
    { connection },
  );
  expect((await check({ 'from-mysql.ktr': text })).reports[0].file).toBe('from-mysql.ktr');
});
