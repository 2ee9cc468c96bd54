import { describe, expect, test } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import {
  callEntry,
  job,
  logEntry,
  step,
  type Tags,
  textInput,
  transformation,
} from '../support/definitions';
import { NODE_24, withNode24 } from '../support/node24';
import { ROOT, Sandbox } from '../support/sandbox';
import { numbers, run } from './support';

/** A run that took more would be ended by V8 or by the system, and so fail its test. */
const CAPPED = { heapMegabytes: 128, before: 'ulimit -t 20' };
const end = step('end', 'Dummy');
const FIELDS = { a: 'String', b: 'String', c: 'String' };
const XML_INPUT = step('read', 'getXMLData', {
  file: { name: '${DIR}/in' },
  loopxpath: '/a',
  fields: { field: { name: 'a', xpath: '.', type: 'String' } },
});
const JSON_INPUT = step('read', 'JsonInput', {
  file: { name: '${DIR}/in' },
  fields: { field: { name: 'a', path: '$.a', type: 'String' } },
});

async function refusal(box: Sandbox, definition: string): Promise<string> {
  const { code, stderr } = await run(box, definition, [], CAPPED);
  expect(stderr).not.toMatch(/internal error|FATAL|call stack/);
  expect([1, 2, 3, 7]).toContain(code);
  return stderr;
}

/** It takes no room on the disk. */
function hollow(box: Sandbox, name: string): Sandbox {
  fs.truncateSync(box.write(name, 'a'), 2 ** 30);
  return box;
}

test('the documentation states every setting', () => {
  const sources = (fs.readdirSync(path.join(ROOT, 'src'), { recursive: true }) as string[]).filter(
    (name) => name.endsWith('.ts'),
  );
  const names = sources.flatMap(
    (name) => fs.readFileSync(path.join(ROOT, 'src', name), 'utf8').match(/\bPAN_[A-Z_]+/g) ?? [],
  );
  const page = fs.readFileSync(path.join(ROOT, 'docs/reliability.md'), 'utf8');
  expect(names.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});

describe('a definition', () => {
  test('that is too large is refused unread', async () => {
    expect(await refusal(hollow(new Sandbox(), 'big.ktr'), '-file=big.ktr')).toMatch(
      /big.ktr is too large .*PAN_MAX_DEFINITION_BYTES/,
    );
  });

  test('that never ends is refused', async () => {
    const box = new Sandbox({}, { PAN_MAX_DEFINITION_BYTES: '1000000' });
    expect(await refusal(box, '-file=/dev/zero')).toContain('PAN_MAX_DEFINITION_BYTES');
  });

  test('that is nested too deeply is refused', async () => {
    const nested = `<transformation>${'<a>'.repeat(100_000)}${'</a>'.repeat(100_000)}</transformation>`;
    expect(await refusal(new Sandbox(), nested)).toMatch(
      /nested too deeply .*PAN_MAX_DEFINITION_DEPTH/,
    );
  });

  test('cannot declare entities', async () => {
    const box = new Sandbox({
      'b.ktr':
        '<!DOCTYPE a [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><transformation>&b;</transformation>',
    });
    expect(await refusal(box, '-file=b.ktr')).toContain('broken XML');
  });
});

describe('a text file', () => {
  const limited = (content: string) =>
    new Sandbox({ in: content }, { PAN_MAX_LINE_BYTES: '6000000' });
  const reading = (type: 'CsvInput' | 'TextFileInput', tags: Tags = {}) =>
    transformation([textInput(type, '${DIR}/in', FIELDS, tags), end]);

  test('without line ends is refused', async () => {
    expect(await refusal(hollow(new Sandbox(), 'in'), reading('CsvInput'))).toMatch(
      /has a line that is too long .*PAN_MAX_LINE_BYTES/,
    );
  });

  test.each([
    ['CsvInput', 'x\n'],
    ['CsvInput', '1,"",some text\n'],
    ['TextFileInput', '1,"",some text\n'],
  ] as const)('with an unclosed quote is refused by %s, whose lines are %j', async (type, line) => {
    const box = limited(`a,b,c\n1,2,3\n1,2,"open\n${line.repeat(7_000_000 / line.length)}`);
    const tags = { newline_possible: true, enclosure_breaks: true };
    expect(await refusal(box, reading(type, tags))).toMatch(
      /in line 3: an enclosure is opened and not closed .*PAN_MAX_LINE_BYTES/,
    );
  });

  test('whose lines are all joined, for a wrong separator, is refused', async () => {
    const box = limited(`a,b,c\n${'1;2;some more text\n'.repeat(400_000)}`);
    expect(await refusal(box, reading('CsvInput', { newline_possible: true }))).toContain(
      'line 2: the record is too long',
    );
  });

  test('that expands out of all proportion is refused', async () => {
    const member = gzipSync(`1,2,${'x'.repeat(1000)}\n`.repeat(1000));
    const box = new Sandbox(
      { in: Buffer.concat(Array(2000).fill(member)) },
      { PAN_UNCHECKED_EXPANSION_BYTES: '10000000' },
    );
    expect(
      await refusal(box, reading('TextFileInput', { file: { compression: 'GZip' } })),
    ).toContain('PAN_MAX_EXPANSION_RATIO');
  });
});

describe('a document', () => {
  const entities = Array.from(
    { length: 12 },
    (_, at) => `<!ENTITY e${at + 1} "${`&e${at};`.repeat(10)}">`,
  ).join('');
  const ini = step('read', 'PropertyInput', {
    file_type: 'ini',
    file: { name: '${DIR}/in' },
    fields: { field: { name: 'a', column: 'value', type: 'String' } },
  });

  test.each([
    [
      'XML whose entities multiply',
      XML_INPUT,
      `<!DOCTYPE a [<!ENTITY e0 "ha">${entities}]><a>&e12;</a>`,
      'PAN_MAX_ENTITY_CHARACTERS',
    ],
    [
      'an INI file whose references multiply',
      ini,
      '[s]\na=${a}${a}${a}${a}\n',
      'PAN_MAX_ENTITY_CHARACTERS',
    ],
    ['XML that is nested too deeply', XML_INPUT, '<a>'.repeat(1_000_000), 'PAN_MAX_DATA_DEPTH'],
    ['JSON that is nested too deeply', JSON_INPUT, '['.repeat(1_000_000), 'PAN_MAX_DATA_DEPTH'],
  ])('%s is refused', async (_, reader, content, name) => {
    expect(await refusal(new Sandbox({ in: content }), transformation([reader, end]))).toContain(
      name,
    );
  });
});

describe('calls without end are refused:', () => {
  const self = { specification_method: 'filename', filename: '${DIR}/a.ktr' };

  test.each([
    ['a job', job([logEntry('say', 'again'), callEntry('self', '${DIR}/a.kjb')])],
    [
      'a mapping',
      transformation([
        step('in', 'MappingInput'),
        step('self', 'SimpleMapping', self),
        step('out', 'MappingOutput'),
      ]),
    ],
    [
      'a transformation executor',
      transformation([...numbers(1), step('self', 'TransExecutor', { ...self, group_size: 1 })]),
    ],
  ])('%s', async (_, definition) => {
    const { code, stderr } = await run(new Sandbox(), definition, [], CAPPED);
    expect(stderr).toMatch(
      /nested too deeply \(the limit is 200; raise it with PAN_MAX_CALL_DEPTH/,
    );
    expect([1, 3]).toContain(code);
  });
});

describe('a full heap names the step:', () => {
  const [rows, count] = numbers(1e9);
  const hold = (type: string, tags: Tags): Tags => step('hold', type, tags);
  const group = {
    group: { field: { name: 'n' } },
    fields: { field: { aggregate: 'all', subject: 'word', type: 'CONCAT_COMMA' } },
  };
  const lookup = {
    from: 'count',
    lookup: {
      key: { name: 'word', field: 'n' },
      value: { name: 'word', rename: 'found', type: 'String' },
    },
  };

  test.each([
    ['Memory group by', transformation([rows, count, hold('MemoryGroupBy', group)])],
    [
      'Stream lookup',
      transformation(
        [rows, count, { ...rows, name: 'main' }, hold('StreamLookup', lookup)],
        ['rows > count', 'count > hold', 'main > hold'],
      ),
    ],
  ])('%s', async (_, definition) => {
    const { code, stderr } = await run(
      // With their usual budget, these steps would go to disk.
      new Sandbox({}, { PAN_MAX_HEAP_PERCENT: '30', PAN_KEYED_BYTES: '1000000000000' }),
      definition,
      [],
      {
        heapMegabytes: 100,
      },
    );
    expect(stderr).toMatch(
      /out of memory.*\n.*a.ktr, step "hold" has taken in [\d,]+ rows.*\n.*--max-old-space-size=200/,
    );
    expect(code).toBe(1);
  });

  withNode24('on Node 24, which keeps more room for new objects', async () => {
    const { code, stderr } = await run(
      new Sandbox({}, { PAN_MAX_HEAP_PERCENT: '30' }),
      transformation([rows, count, hold('RowsToResult', {})]),
      [],
      { heapMegabytes: 100, executable: NODE_24 },
    );
    expect([code, stderr]).toEqual([1, expect.stringContaining("of the heap's 100 MB")]);
  });
});
