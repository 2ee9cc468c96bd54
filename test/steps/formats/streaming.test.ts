/** Reading record by record gives what reading the whole tree does, also of damaged documents. */
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { parseJsonDocuments } from '../../../src/formats/json/parse';
import { compileJsonPath, type Found } from '../../../src/formats/json/path';
import { JsonStream } from '../../../src/formats/json/stream';
import type { Json } from '../../../src/formats/json/value';
import { grid, step, type Tags, transformation } from '../../support/definitions';
import { holds } from '../../support/properties';
import { Sandbox } from '../../support/sandbox';

const oneOf = fc.constantFrom;
const few = <T>(item: fc.Arbitrary<T>, maxLength = 4) => fc.array(item, { maxLength });

/** Now and then cut off, or with a sign put in. */
const mayBeDamaged = (whole: fc.Arbitrary<string>, signs: string) =>
  fc
    .tuple(whole, fc.nat(), oneOf('', '', '', 'cut', 'sign'), oneOf(...signs))
    .map(([text, place, damage, sign]) => {
      const at = 1 + (place % text.length);
      return damage ? text.slice(0, at) + (damage === 'cut' ? '' : sign + text.slice(at)) : text;
    });

const list = (items: string[]) => `[${items.join(',\n ')}]`;
const map = (members: string[][]) => `{${members.map((pair) => pair.join(': ')).join(', ')}}`;
const scalar = oneOf('1', '-2.50', '12345678901234567890', 'null', 'true', '"é\\n\\u0041"', "'b'");
const name = oneOf('"a"', '"b"', 'a', '"\\u0062"');
const mapOf = (value: fc.Arbitrary<string>) => few(fc.tuple(name, value), 3).map(map);
const record = mapOf(fc.oneof(scalar, scalar, mapOf(scalar), few(scalar).map(list)));
const records = fc.oneof(few(record, 6).map(list), few(record, 6).map(list), record, scalar);
const jsonDocument = few(fc.tuple(oneOf('"rows"', '"rows"', '"other"'), records), 3).map(map);
const jsonFile = mayBeDamaged(
  fc.array(jsonDocument, { minLength: 1, maxLength: 2 }).map((all) => all.join('\n')),
  '"\\,:]}{x',
);
const jsonPath = oneOf('.a', '.b', '.a.b', '.a[*]', '..b', '', '[?(@.a == 1)].b').map(
  (rest) => `$.rows[*]${rest}`,
);

async function* piecesOf(text: string, size: number): AsyncIterable<string> {
  for (let at = 0; at < text.length; at += size) {
    yield text.slice(at, at + size);
  }
}

test('a JSON path finds the same in parts, wherever the text is cut', () =>
  holds(
    fc.asyncProperty(
      jsonFile,
      jsonPath,
      fc.integer({ min: 1, max: 30 }),
      async (text, path, size) => {
        const find = compileJsonPath(path, true);
        const whole = async () => parseJsonDocuments(text).map((document) => find(document));
        const inParts = async () => {
          const found: Found[] = [[]];
          const first = {
            add: (part: Json) => found[0].push(...find(part)),
            clear: () => (found[0] = []),
          };
          await new JsonStream(piecesOf(text, size), size).read(find.list, first, (further) =>
            found.push(find(further)),
          );
          return found;
        };
        expect(find.list).toEqual(['rows']);
        expect(await inParts().catch(String)).toEqual(await whole().catch(String));
      },
    ),
    500,
  ));

test.each(['$.rows[0].a', '$..a', '$.rows[*][?(@.a == $.limit)]', "$['a','b'][*]", '$.a'])(
  '%s needs the whole document',
  (path) => expect(compileJsonPath(path, true).list).toBeUndefined(),
);

/** The rows, and the errors without the place of the document. */
async function outcomeOf(steps: Tags[], content: string) {
  const { output, errors } = await new Sandbox({ in: content }).run(transformation(steps), {
    tap: 'read',
  });
  return {
    output,
    errors: errors.map((error) => error.replace(/^.*?(\/in|row 1): (field "text": )?/, '')),
  };
}

const file = { name: '${DIR}/in' };
const fieldsOf = (tag: string, paths: string[]) => ({
  field: paths.map((path, at) => ({ name: `f${at}`, [tag]: path, type: 'String', repeat: false })),
});

test('JSON input gives the same from a file as from a field', () =>
  holds(
    fc.asyncProperty(
      jsonFile,
      fc.array(jsonPath, { minLength: 1, maxLength: 2 }),
      fc.boolean(),
      async (text, paths, ignoreMissingPath) => {
        const tags = { fields: fieldsOf('path', paths), ignoreMissingPath };
        const inField = { ...tags, IsInFields: true, valueField: 'text', removeSourceField: true };
        const source = grid('source', { text: 'String' }, [[text]]);
        expect(await outcomeOf([step('read', 'JsonInput', { ...tags, file })], text)).toEqual(
          await outcomeOf([source, step('read', 'JsonInput', inField)], ''),
        );
      },
    ),
    60,
  ));

test('JSON input joins by position the values that have waited on disk', async () => {
  const long = 'x'.repeat(5000);
  const numbers = [...Array(2000).keys()];
  const rows = [...numbers.map((n) => ({ a: `${n}${long}` })), ...numbers.map((b) => ({ b }))];
  const read = step('read', 'JsonInput', {
    file,
    fields: fieldsOf('path', ['$.rows[*].a', '$.rows[*].b']),
    defaultPathLeafToNull: false,
  });
  const text = JSON.stringify({ rows });
  const { output } = await outcomeOf([read], text);
  expect(output.map(({ f0, f1 }) => [String(f0).replace(long, ''), f1])).toEqual(
    numbers.map((n) => [`${n}`, `${n}`]),
  );
  expect(await outcomeOf([read], text.slice(0, -1))).toEqual({
    output: [],
    errors: [expect.stringContaining(`line 1, column ${text.length.toLocaleString('en')}`)],
  });
});

const element = (names: string[], content: fc.Arbitrary<string>) =>
  fc
    .tuple(oneOf(...names), oneOf('', ' k="1"', ' k="2" xmlns:p="urn:p"'), few(content))
    .map(([tag, attributes, inner]) => `<${tag}${attributes}>${inner.join('')}</${tag}>`);
const filler = oneOf('x', ' ', '&amp;', '<!-- c -->', '<![CDATA[<]]>');
const leaf = element(['a', 'b', 'i'], filler);
const xmlRecord = element(['i', 'i', 'j'], fc.oneof(filler, leaf, leaf));
const group = element(['g', 'g', 'h'], fc.oneof(filler, xmlRecord, xmlRecord));
const xmlFile = mayBeDamaged(element(['r'], fc.oneof(filler, group, group)), '<>&"');
const xpath = oneOf(
  ...['.', 'a', 'b[2]', '@k', '../@k', '../../@k', 'count(.//i)', 'text()', 'count(1)'],
  ...['../i', '/r/g/@k', 'following-sibling::i[1]', 'a[../../j]'],
);

test('Get data from XML gives the same by records as from the tree', () =>
  holds(
    fc.asyncProperty(
      xmlFile,
      oneOf('/r/g/i', 'r/*/i', '/r/g'),
      fc.array(xpath, { minLength: 1, maxLength: 2 }),
      async (text, loop, paths) => {
        const read = (loopxpath: string) =>
          outcomeOf(
            [step('read', 'getXMLData', { file, loopxpath, fields: fieldsOf('xpath', paths) })],
            text,
          );
        expect(await read(loop)).toEqual(await read(`${loop}[true()]`));
      },
    ),
    80,
  ));

test('Get data from XML finds by name and position among very many children', async () => {
  const numbers = [...Array(50).keys()];
  const text = `<r><head>h</head>${numbers.map((n) => `<k>${n}</k><v>v${n}</v>`).join('')}</r>`;
  const paths = ['../head', 'following-sibling::v[1]', 'preceding-sibling::k[2]', '../v[3]'];
  const read = step('read', 'getXMLData', {
    file,
    loopxpath: '/r/k',
    fields: fieldsOf('xpath', paths),
  });
  expect((await outcomeOf([read], text)).output).toEqual(
    numbers.map((n) => ({ f0: 'h', f1: `v${n}`, f2: n < 2 ? '' : `${n - 2}`, f3: 'v2' })),
  );
});
