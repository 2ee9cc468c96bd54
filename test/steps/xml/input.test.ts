import { expect, test } from '@jest/globals';
import { step, type Tags, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';

const getData = (xpaths: Tags, tags: Tags = {}) =>
  step('read', 'getXMLData', {
    file: { name: '${DIR}/in.xml' },
    loopxpath: '/r/i',
    fields: {
      field: Object.entries(xpaths).map(([name, xpath]) => ({ name, xpath, repeat: false })),
    },
    ...tags,
  });
const stream = (tags: Tags = {}) =>
  step('read', 'XMLInputStream', {
    filename: '${DIR}/in.xml',
    includeXmlDataValueField: true,
    enableTrim: true,
    ...tags,
  });
const run = (content: string | Buffer, read: Tags, files = {}) =>
  new Sandbox({ 'in.xml': content, ...files }).run(transformation([read]), { tap: 'read' });
const declared = (encoding: string, padding = '') =>
  `<?xml version="1.0" encoding="${encoding}"?>\r\n<r>${padding}<i>Zoë\r\nx</i></r>\r\n`;

test.each([
  ['UTF-8 with a mark', Buffer.from(`\ufeff${declared('UTF-8')}`)],
  ['UTF-16LE with a mark, declared as UTF-8', Buffer.from(`\ufeff${declared('UTF-8')}`, 'utf16le')],
  ['UTF-16BE without a mark', Buffer.from(declared('UTF-16'), 'utf16le').swap16()],
  ['UTF-8 declared as UTF-16', Buffer.from(declared('utf-16'))],
  [
    'Latin-1 whose first letter outside ASCII comes late',
    Buffer.from(declared('ISO-8859-1', ' '.repeat(200_000)), 'latin1'),
  ],
  ['a blank line before the declaration', Buffer.from(`\r\n${declared('UTF-8')}`)],
])('reads %s', async (what, bytes) => {
  expect((await run(bytes, getData({ v: '.' }))).output).toEqual([{ v: 'Zoë\nx' }]);
  // Kettle lets this step's encoding outrank the declaration.
  const encoding = what.startsWith('Latin-1') ? 'ISO-8859-1' : 'UTF-8';
  expect((await run(bytes, stream({ encoding }))).output).toContainEqual({
    xml_data_value: 'Zoë\nx',
  });
});

test('tells of bytes that disagree with the declaration', async () => {
  const latin = Buffer.from(declared('UTF-8'), 'latin1');
  expect((await run(latin, getData({ v: '.' }))).errors[0]).toContain('<r><i>Zo" are not UTF-8');
  expect((await run(declared('ISO-8859-1'), getData({ v: '.' }))).errors[0]).toContain(
    'is saved in UTF-8, but read as ISO-8859-1',
  );
});

test('says where the XML is broken', async () => {
  expect((await run('<r>\n<i></r>', getData({ v: '.' }))).errors[0]).toContain(
    'in.xml: the XML is not well-formed at line 2, column 7',
  );
});

test('expands entities and defaults of its own, and reads none from outside', async () => {
  const doctype =
    '<!DOCTYPE r [<!ENTITY a "A&#38;amp;"><!ENTITY b "&a;B">' +
    '<!ENTITY x SYSTEM "secret.txt"><!ATTLIST i k CDATA "K">]>';
  const read = (content: string) =>
    run(`${doctype}<r><i>${content}</i></r>`, getData({ v: '.', k: '@k' }), {
      'secret.txt': 'secret',
    });
  expect((await read('&b;')).output).toEqual([{ v: 'A&B', k: 'K' }]);
  expect(await read('&b;&x;')).toMatchObject({
    output: [],
    errors: [expect.stringContaining('the entity &x; is defined outside the document')],
  });
});

test('limits the expansion of entities', async () => {
  const entities = Array.from(
    { length: 12 },
    (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`,
  ).join('');
  const { errors } = await run(
    `<!DOCTYPE r [<!ENTITY e0 "ha">${entities}]><r><i>&e12;</i></r>`,
    getData({ v: '.' }),
  );
  expect(errors[0]).toContain('PAN_MAX_ENTITY_CHARACTERS');
});

test('a prune path keeps what stands above and before the element', async () => {
  const xml = '<r><h>H</h><g n="1"><i>a</i><i>b</i></g><g n="2"><i>c</i></g></r>';
  const { output } = await run(
    xml,
    getData({ v: 'concat(., ../@n, /r/h)' }, { loopxpath: '/r/g/i', prunePath: '/r/g' }),
  );
  expect(output).toEqual([{ v: 'a1H' }, { v: 'b1H' }, { v: 'c2H' }]);
});

test('a prune path gives each row once when the file is read in pieces', async () => {
  const xml = `<r>${`<g>${'<i>a</i>'.repeat(50)}</g>`.repeat(400)}</r>`;
  const { output } = await run(
    xml,
    getData({ v: 'count(/r/g)' }, { loopxpath: '/r/g/i', prunePath: '/r/g' }),
  );
  expect([output.length, new Set(output.map(({ v }) => v))]).toEqual([20_000, new Set(['1'])]);
});

test('the value of a token stays a value', async () => {
  const read = getData({ key: '@k', v: '../n[@k=@_key-]' }, { usetoken: true });
  expect((await run(`<r><i k="o'x"/><n k="a">1</n><n k="o'x">2</n></r>`, read)).output).toEqual([
    { key: "o'x", v: '2' },
  ]);
});

test('validates against the DTD that the file names', async () => {
  const read = getData({ v: '.' }, { validating: true });
  const files = { 'r.dtd': '<!ELEMENT r (i)><!ELEMENT i (#PCDATA)>' };
  expect((await run('<!DOCTYPE r SYSTEM "r.dtd"><r><i>1</i></r>', read, files)).output).toEqual([
    { v: '1' },
  ]);
  expect((await run('<!DOCTYPE r SYSTEM "r.dtd"><r/>', read, files)).errors[0]).toContain(
    'does not follow the DTD',
  );
});

test('the stream has the events and places of Woodstox', async () => {
  const xml =
    `<?xml version='1.0'?>\n<r xmlns:p='u' xmlns='v' z='1' p:a='2'>\n` +
    ' <a>x &amp; y<![CDATA[c]]>t</a><e/><!--c--></r>';
  const on = [
    'enableNamespaces',
    'includeDataTypeNumericField',
    'includeXmlLocationLineField',
    'includeXmlLocationColumnField',
    'includeXmlDataNameField',
  ];
  const { output } = await run(xml, stream(Object.fromEntries(on.map((tag) => [tag, true]))));
  expect(output.map((row) => Object.values(row).join(' ').trim()).join('|')).toBe(
    '7 1 1|1 2 1 r|13 2 1 p u|13 2 1  v|10 2 1 z 1|10 2 1 p:a 2|1 3 2 a|4 3 5 a x & y|' +
      '12 3 14 a c|4 3 27 a t|2 3 28 a|1 3 32 e|2 3 32 e|2 3 44 r|8 3 48',
  );
});

test('the SAX step finds elements by their place and by an attribute', async () => {
  const field = (name: string, ...position: string[]) => ({ name, positions: { position } });
  const read = step('read', 'XMLInputSax', {
    file: { name: '${DIR}/in.xml' },
    positions: { position: ['Ep=r/1', 'Ep=i/1'] },
    fields: {
      field: [
        field('id', 'A=id/1'),
        field('b2', 'Ep=b/2'),
        field('en_t1', 'Ea=n/lang:en', 'Ep=t/1'),
      ],
    },
  });
  const xml =
    '<r><i id="1"><a/><b>x</b><n lang="de"><t>y</t></n><n lang="en"><t>z</t>' +
    '</n></i><o/><i id="2"><b>first</b></i></r>';
  expect((await run(xml, read)).output).toEqual([
    { id: '1', b2: 'x', en_t1: 'z' },
    { id: '2', b2: null, en_t1: null },
  ]);
});
