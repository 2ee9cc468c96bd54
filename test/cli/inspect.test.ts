import { describe, expect, test } from '@jest/globals';
import { parseXml } from '../../src/core/model/xml';
import {
  callEntry,
  entry,
  grid,
  job,
  logEntry,
  parameters,
  step,
  textOutput,
  transformation,
} from '../support/definitions';
import { outcomeOf, Sandbox } from '../support/sandbox';

const jsonLines = ({ stdout }: { stdout: string }) =>
  stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
const people = grid('in', { id: 'Integer', name: 'String' }, [
  [1, 'Ada'],
  [20, null],
  [3, 'x\u001b[2J'],
]);
const flow = transformation([
  people,
  step('a', 'Dummy'),
  textOutput('out', '${DIR}/out'),
  step('end', 'Dummy'),
]);

describe('-preview', () => {
  test('shows a table, and runs nothing after the step', async () => {
    const box = new Sandbox({ 'a.ktr': flow.replace('\u001b', '&#27;') });
    expect(await box.pan('-file=a.ktr', '-preview=a')).toEqual({
      code: 0,
      stdout: 'id  name\n 1  Ada\n20  <null>\n 3  x\\u001b[2J\n',
      stderr: '',
    });
    expect(box.exists('out')).toBe(false);
  });

  test('stops an endless source after -rows', async () => {
    const source = step('in', 'RowGenerator', {
      limit: 1e12,
      fields: { field: { name: 'n', type: 'Integer', nullif: 7 } },
    });
    const outcome = await new Sandbox({ 'a.ktr': transformation([source]) }).pan(
      '-file=a.ktr',
      '-preview=in',
      '-rows=2',
      '-json',
    );
    expect([outcome.code, jsonLines(outcome)]).toEqual([0, [{ n: 7 }, { n: 7 }]]);
  });

  test('deals rows as a whole run does', async () => {
    const numbers = grid('in', { n: 'Integer' }, [[1], [2], [3], [4]]);
    const box = new Sandbox({
      'a.ktr': transformation(
        [numbers, textOutput('out', 'out'), step('b', 'Dummy')],
        ['in > out', 'in > b'],
      ),
    });
    expect([
      jsonLines(await box.pan('-file=a.ktr', '-preview=b', '-json')),
      box.exists('out'),
    ]).toEqual([[{ n: 2 }, { n: 4 }], false]);
  });

  test('refuses if a step before it would write', async () => {
    const box = new Sandbox({
      'a.ktr': transformation([
        grid('in', { n: 'Integer' }, [[1]]),
        textOutput('out', 'out'),
        step('end', 'Dummy'),
      ]),
    });
    expect(await box.pan('-file=a.ktr', '-preview=end')).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('step "out": it would write'),
    });
    expect(box.exists('out')).toBe(false);
  });
});

describe('-graph', () => {
  const steps = [
    grid('a <&> "b"', { n: 'Integer' }, [[1], [2]], { distribute: false }),
    textOutput('out', 'out'),
  ];
  const noted = transformation(steps, undefined, {
    notepads: { notepad: { note: '</svg><script>', xloc: 5, yloc: 200 } },
  });

  test('draws without running, and escapes all text', async () => {
    const box = new Sandbox({ 'a.ktr': noted });
    expect([(await box.pan('-file=a.ktr', '-graph=a.svg')).code, box.exists('out')]).toEqual([
      0,
      false,
    ]);
    const texts = parseXml(box.read('a.svg'), '')
      .all('g')
      .flatMap((group) => group.all('text').map(({ text }) => text));
    expect(texts).toEqual(expect.arrayContaining(['a <&> "b"', '</svg><script>']));
    expect(box.read('a.svg')).toContain('copies rows');
  });

  test('has row counts and the slowest step after -run', async () => {
    const box = new Sandbox({ 'a.ktr': noted });
    await box.pan('-file=a.ktr', '-graph=a.svg', '-run');
    expect([
      box.exists('out'),
      box.read('a.svg').match(/>2 rows/g)?.length,
      box.read('a.svg').match(/slowest/g)?.length,
    ]).toEqual([true, 2, 1]);
  });

  test('prints Mermaid', async () => {
    const box = new Sandbox({
      'a.kjb': job(
        [entry('a "b"', 'SUCCESS'), entry('c', 'ABORT')],
        ['START > a "b"', 'a "b" !> c'],
      ),
    });
    expect((await box.kitchen('-file=a.kjb', '-graph')).stdout).toMatch(
      /^flowchart LR\n[^]*n1\["a #34;b#34;<br>SUCCESS"\][^]*n1 -->\|on failure\| n2/,
    );
  });
});

test('-variables gives each value and its source, with secrets masked', async () => {
  const files = {
    'a.kjb': job(
      [callEntry('call', 'b.kjb'), logEntry('say', '${DAY} ${MODE} ${DB_PASSWORD}')],
      undefined,
      parameters({ DAY: '', MODE: 'full' }),
    ),
    'b.kjb': job([logEntry('inner', '${HOST} ${NONE}')]),
  };
  const box = new Sandbox(files, { HOST: 'db', DB_PASSWORD: 'x' });
  const found = jsonLines(await box.kitchen('-file=a.kjb', '-variables', '-param:DAY=1', '-json'));
  expect(found.map(({ name, value, source }) => [name, value, source])).toEqual([
    ['DAY', '1', '-param'],
    ['DB_PASSWORD', '***', 'kettle.properties'],
    ['HOST', 'db', 'kettle.properties'],
    ['MODE', 'full', 'default in a.kjb'],
    ['NONE', null, 'undefined'],
  ]);
  expect(found[2].usedIn).toEqual(['b.kjb, entry "inner"']);
});

test('-search finds a text across files, but not in passwords', async () => {
  const connection = { name: 'db', password: 'ada-secret' };
  const box = new Sandbox({
    'p/a.ktr': transformation([grid('in', { name: 'String' }, [['Ada']])], [], { connection }),
    'p/b.kjb': job([logEntry('say', 'one\nto ADA')]),
  });
  expect(jsonLines(await box.pan('-search=ada', 'p', '-json'))).toEqual([
    { file: 'p/a.ktr', where: 'step "in"', option: 'data/line/item', text: 'Ada' },
    { file: 'p/b.kjb', where: 'entry "say"', option: 'logmessage', text: 'to ADA' },
  ]);
  expect((await box.pan('-search=nobody', 'p')).code).toBe(1);
});

test("-encrypt prints what Kettle's Encr does", async () => {
  const box = new Sandbox();
  const child = box.spawn('kitchen', ['-encrypt']);
  child.stdin!.end('password\n');
  for (const { stdout } of [await outcomeOf(child), await box.pan('-encrypt=password')]) {
    expect(stdout).toBe('Encrypted 2be98afc86aa7f2e4bb18bd63c99dbdde\n');
  }
});
