/**
 * Whatever our parsers are given, they give a result or a message for the user, and never fail in
 * themselves.
 */
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import fs from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import { gunzipSync } from 'node:zlib';
import { parseCommandLine } from '../../src/cli/parse-command-line';
import { settingsOf } from '../../src/cli/settings';
import {
  joinParameters,
  type Lexis,
  splitAtParameters,
  splitScript,
} from '../../src/database/sql/script';
import { parseConnectionUrl } from '../../src/database/connections/url';
import { KettleError } from '../../src/core/errors';
import { resolveFile } from '../../src/core/files/resolve';
import '../../src/library/file-systems';
import { openBinaryRows } from '../../src/formats/binary-rows/read';
import { charset } from '../../src/core/values/charset';
import { parseIni } from '../../src/formats/ini';
import { compileJsonPath } from '../../src/formats/json/path';
import { readCondition } from '../../src/steps/shared/condition-option';
import { parseXml, XmlNode } from '../../src/core/model/xml';
import { column, Layout } from '../../src/core/values';
import { compileCondition } from '../../src/steps/shared/condition';
import { javaRegex } from '../../src/core/values/java-regex';
import { formatProperties, parseProperties } from '../../src/core/variables/properties';
import { kitchen } from '../../src/kitchen';
import { pan } from '../../src/pan';
import { tarOf } from '../support/archives';
import { grid, step, textOutput, transformation, xml } from '../support/definitions';
import { holds } from '../support/properties';
import { ROOT, Sandbox } from '../support/sandbox';
import { errorOf } from '../support/steps';
import { numbers, run } from './support';

const INTERNAL =
  /internal error|Cannot (read|set) propert|Cannot (convert|destructure|mix)|is not (a function|iterable)|Invalid (array|string|typed array) length|Invalid (count|time) value|call stack|\[object |\bundefined\b|\bNaN\b|out of range\. It must/;

async function survives(work: () => unknown): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof KettleError) || INTERNAL.test(error.message)) {
      throw error;
    }
  }
}

const jumble = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 14 }).map((all) => all.join(''));
const anyJumble = (pieces: string[], parse: (text: string) => unknown) =>
  holds(
    fc.asyncProperty(jumble(...pieces), (text) => survives(() => parse(text))),
    1500,
  );

const damaged = (whole: Buffer) =>
  fc
    .array(
      fc.tuple(
        fc.noBias(fc.nat(whole.length - 1)),
        fc.constantFrom(0, 1, 2, 5, 9, 48, 55, 76, 120, 127, 128, 255),
      ),
      { minLength: 1, maxLength: 4 },
    )
    .map((edits) => {
      const bytes = Buffer.from(whole);
      for (const [at, byte] of edits) {
        bytes[at] = byte;
      }
      return bytes;
    });

test('properties', async () => {
  await anyJumble(
    ['a', '=', ':', ' ', '\\', '\\u', '00e9', '\n', '\r', '#', '!', '\t', '\f', 'é'],
    parseProperties,
  );
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    jumble(' ', '\\', '=', ':', '#', '!', '\n', 'u', '\t'),
  );
  await holds(
    fc.property(fc.array(fc.tuple(text, text)), (pairs) => {
      expect(parseProperties(formatProperties(new Map(pairs), ['a\nb=c']).join('\n'))).toEqual(
        new Map(pairs),
      );
    }),
    300,
  );
});

test('INI files', () =>
  anyJumble(['[', ']', 's', 'a', '=', '\n', '${', '}', '/', ';', '\\', ' '], (text) =>
    parseIni(text, 'a.ini'),
  ));

test('connection URLs', () =>
  anyJumble(
    [
      'jdbc:',
      'postgres://',
      'mssql://',
      'oracle:thin:',
      'sqlite:',
      'constructor://',
      '@',
      ':',
      '/',
      '?',
      ';',
      '=',
      '&',
      '%',
      '{',
      '}',
      '[',
      ']',
      'port',
      'x',
      '99999',
      '__proto__',
    ],
    (url) => expect(typeof parseConnectionUrl(url).type).toBe('string'),
  ));

test('JSON paths', () =>
  anyJumble(
    [
      '$',
      '.',
      '..',
      '[',
      ']',
      '*',
      '?(',
      ')',
      '@',
      "'",
      'a',
      '1',
      '-',
      ':',
      ',',
      '==',
      '=~',
      '/',
      '&&',
      '!',
      ' in ',
      'length()',
    ],
    (text) => compileJsonPath(text, true),
  ));

test('regular expressions', () =>
  anyJumble(
    [
      '(',
      ')',
      '[',
      ']',
      '?',
      '*',
      '+',
      '{2',
      '}',
      '\\',
      'p{',
      'Alpha',
      '\\Q',
      '\\E',
      '&&',
      '^',
      '-',
      'a',
      '<',
      '>',
      'i',
      'x',
      '|',
      '1',
    ],
    javaRegex,
  ));

test('the XML of definitions', () =>
  anyJumble(
    [
      '<a>',
      '</a>',
      '<b/>',
      '<',
      '>',
      '&',
      '#',
      'x',
      '9999999',
      ';',
      '<![CDATA[',
      ']]>',
      '<!--',
      '-->',
      '<?xml ',
      '?>',
      '<!DOCTYPE a',
      '<__proto__/>',
      '&constructor;',
      ' c="d"',
    ],
    (text) => {
      const root = parseXml(text, 'a.ktr');
      expect(root.toString()).not.toContain('native code');
    },
  ));

test('SQL scripts lose no text when they are split', async () => {
  const lexes: Lexis[] = [
    {},
    { mysql: true },
    { postgres: true },
    { brackets: true, block: /^a/ },
    { oracle: true },
  ];
  const script = jumble(
    'a',
    ' ',
    ';',
    '?',
    "'",
    '"',
    '`',
    '\\',
    '--',
    '#',
    '\n',
    '/*',
    '*/',
    '$$',
    '$a$',
    'E',
    "q'",
    '[',
    ']',
    'END',
  );
  await holds(
    fc.property(script, fc.constantFrom(...lexes), (text, lexis) => {
      const statements = splitScript(text, lexis);
      let at = 0;
      for (const statement of statements) {
        expect((at = text.indexOf(statement, at))).toBeGreaterThanOrEqual(0);
      }
      if (!/--|#|\/\*/.test(text)) {
        expect(statements.join('').replace(/[;\s]/g, '')).toBe(text.replace(/[;\s]/g, ''));
      }
      if (!text.includes('??')) {
        expect(joinParameters(splitAtParameters(text, lexis), () => '?')).toBe(text);
      }
    }),
    1500,
  );
});

test('conditions', async () => {
  const types = [
    'String',
    'Integer',
    'Number',
    'BigNumber',
    'Date',
    'Timestamp',
    'Boolean',
    'Binary',
  ] as const;
  const layout = Layout.of(types.map((type) => column(type, type)));
  const rows = [types.map(() => null), ['1', 2n ** 60n, 0.5, null, 0, 0, true, Buffer.from('a')]];
  const field = fc.constantFrom('', 'none', ...types);
  const { tree } = fc.letrec((tie) => ({
    tree: fc.record({
      negated: fc.boolean(),
      operator: fc.constantFrom('', '-', 'AND', 'OR', 'XOR', 'OR NOT', 'NOT'),
      leftvalue: field,
      function: fc.constantFrom(
        '',
        '=',
        '<>',
        '<',
        '>=',
        'REGEXP',
        'IS NULL',
        'IN LIST',
        'CONTAINS',
        'STARTS WITH',
        'LIKE',
        'TRUE',
      ),
      rightvalue: fc.oneof(fc.constant(''), field),
      value: fc.option(
        fc.record({
          type: field,
          text: jumble('1', ';', '(', '%', '\\', '.', 'Y', '-'),
          isnull: fc.boolean(),
          mask: jumble('#', 'y', "'", '.'),
        }),
      ),
      conditions: fc.option(fc.record({ condition: fc.array(tie('tree'), { maxLength: 2 }) }), {
        freq: 2,
        maxDepth: 2,
      }),
    }),
  }));
  await holds(
    fc.asyncProperty(tree, (condition) =>
      survives(() =>
        rows.map(compileCondition(readCondition(parseXml(xml({ condition }), 'a.ktr')), layout)),
      ),
    ),
    1000,
  );
});

test('command lines', async () => {
  const commandLine = fc.constantFrom(pan, kitchen).chain((tool) => {
    const name = fc.constantFrom(
      'x',
      '',
      'D',
      'constructor',
      ...tool.options.map(({ name }) => name),
    );
    const word = fc.tuple(
      fc.constantFrom('-', '--', '/', ''),
      name,
      jumble('=', ':', '-', 'Y', '0', 'a', ' ', '"', '__proto__'),
    );
    return fc.tuple(
      fc.constant(tool),
      fc.array(
        word.map((parts) => parts.join('')),
        { maxLength: 4 },
      ),
    );
  });
  await holds(
    fc.asyncProperty(commandLine, ([tool, argv]) =>
      survives(() => {
        const line = parseCommandLine(tool, argv);
        settingsOf(line);
      }),
    ),
    500,
  );
});

test('tar files', async () => {
  const box = new Sandbox();
  const whole = tarOf([
    ['x', '12 size=3\n14 path=b/c\n', 'x'],
    ['a', 'one'],
    ['L', 'long', 'L'],
    ['d/', '', '5'],
    ['d/e', 'two'],
  ]);
  const withChecksums = (bytes: Buffer): Buffer => {
    for (const at of [0, 2, 4, 6, 7].map((block) => block * 512)) {
      const sum = bytes
        .fill(32, at + 148, at + 156)
        .subarray(at, at + 512)
        .reduce((all, byte) => all + byte);
      bytes.write(`${sum.toString(8).padStart(6, '0')}\0`, at + 148);
    }
    return bytes;
  };
  const readTree = async (file: ReturnType<typeof resolveFile>): Promise<unknown> =>
    (await file.stat())?.type === 'folder'
      ? Promise.all((await file.list()).map(readTree))
      : file.readAll();
  let serial = 0;
  await holds(
    fc.asyncProperty(damaged(whole), (bytes) =>
      survives(() =>
        readTree(resolveFile(`tar:${box.write(`${serial++}.tar`, withChecksums(bytes))}!/`)),
      ),
    ),
    400,
  );
});

test('cube files', async () => {
  const box = new Sandbox();
  const fields = {
    s: 'String',
    i: 'Integer',
    n: 'Number',
    b: 'BigNumber',
    d: { type: 'Date', format: 'yyyy' },
    f: 'Boolean',
  };
  const rows = grid('rows', fields, Array(9).fill(['a', 1, 2, 3, 2020, 'Y']));
  await box.run(
    transformation([rows, step('write', 'CubeOutput', { file: { name: '${DIR}/a.cube' } })]),
  );
  await holds(
    fc.asyncProperty(damaged(gunzipSync(fs.readFileSync(box.path('a.cube')))), (bytes) =>
      survives(async () => {
        const source = await openBinaryRows(Readable.from([bytes]), 'a.cube');
        while ((await source.next(100)).length > 0) {
          // Only whether the reading throws matters.
        }
      }),
    ),
    1500,
  );
});

test('-check reports on any damaged definition', async () => {
  const { PROPERTY_SEED = '1', PROPERTY_SCALE = '1' } = process.env;
  const folder = path.join(ROOT, 'fixtures/conformance');
  const names = (fs.readdirSync(folder, { recursive: true }) as string[])
    .filter((name) => /\.k(tr|jb)$/.test(name))
    .sort();
  const TEXTS = [
    '',
    'Y',
    'N',
    '-1',
    '0',
    '1.5',
    '99999999999',
    'x',
    '${',
    '${none}',
    '(',
    "'",
    '\\',
    'constructor',
    'Date',
    'Binary',
    ' ',
  ];
  let state = Number(PROPERTY_SEED);
  const draw = (below: number): number => (state = (state * 48_271) % 2_147_483_647) % below;
  const mutate = (node: XmlNode, odds: number): XmlNode[] => {
    const { name, text, children } = node;
    if (draw(odds) > 0) {
      return [
        new XmlNode(
          name,
          text,
          children.flatMap((child) => mutate(child, odds)),
        ),
      ];
    }
    return (
      [[], [node, node], [new XmlNode(name)]][draw(children.length > 0 ? 3 : 8)] ?? [
        new XmlNode(name, TEXTS[draw(TEXTS.length)]),
      ]
    );
  };
  const box = new Sandbox();
  const total = 400 * Number(PROPERTY_SCALE);
  for (let made = 0; made < total;) {
    const name = names[draw(names.length)];
    await survives(() => {
      const { name: tag, children } = parseXml(fs.readFileSync(path.join(folder, name)), name);
      const odds = [15, 40, 100][draw(3)];
      box.write(
        `etl/${made++}-${path.basename(name)}`,
        String(
          new XmlNode(
            tag,
            '',
            children.flatMap((child) => mutate(child, odds)),
          ),
        ),
      );
    });
  }
  const { code, stdout, stderr } = await run(box, '-check', ['etl', '-json'], {
    heapMegabytes: 512,
  });
  expect([code, stderr]).toEqual([1, '']);
  const reports = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const messages = reports.flatMap(({ file, findings }) =>
    findings.map(({ where, message }: Record<string, string>) => `${file}, ${where}: ${message}`),
  );
  expect(messages.filter((message) => INTERNAL.test(message))).toEqual([]);
  expect(reports).toHaveLength(total);
});

describe('what was found', () => {
  test('names of JavaScript are no schemes, encodings or entities', () => {
    expect(() => charset('constructor')).toThrow('is not supported');
    expect(() => parseConnectionUrl('constructor://a')).toThrow('a connection URL looks like');
    expect(() => parseXml('<a>&constructor;</a>', 'a.ktr')).toThrow("is not one of XML's own");
  });

  test('a huge number of copies is refused', async () => {
    const error = await errorOf([...numbers(1), step('many', 'Dummy', { copies: 99_999_999 })]);
    expect(error).toMatch(/step "many": the step has too many copies .*PAN_MAX_STEP_COPIES/);
  });

  test('a text without a bound is not padded to gigabytes', async () => {
    const box = new Sandbox();
    const rows = grid('rows', { a: { type: 'String', length: 2 ** 31 - 1 } }, [['one']]);
    await box.run(transformation([rows, textOutput('write', '${DIR}/out')]));
    expect(box.read('out')).toBe('a\none\n');
  });
});
