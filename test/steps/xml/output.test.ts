import { expect, test } from '@jest/globals';
import { grid, step, texts, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { errorOf, rowsOf } from '../../support/steps';

const output = (encoding: string) =>
  step('write', 'XMLOutput', {
    encoding,
    xml_main_element: 'r',
    xml_repeat_element: 'i',
    file: { name: '${DIR}/out' },
  });

test('XML output writes what the encoding lacks as a reference', async () => {
  const sandbox = new Sandbox();
  await sandbox.run(transformation([texts('€ ]]>'), output('ISO-8859-1')]));
  expect(sandbox.read('out')).toContain('<i><s>&#x20ac; ]]&gt;</s></i>');
});

test('XML output names a character that XML cannot hold', async () => {
  const make = step('make', 'Formula', { formula: { field_name: 'c', formula_string: 'CHAR(1)' } });
  expect(await errorOf([texts('a'), make, output('')])).toContain(
    'row 1: field "c": "\\u0001" holds U+0001',
  );
});

test('Add XML refuses a name that is none', async () => {
  const add = step('add', 'AddXML', { valueName: 'xml', xml_repeat_element: 'a b' });
  expect(await errorOf([texts('a'), add])).toContain('"a b" cannot be the name');
});

test('the key of XML join stays a value', async () => {
  const parts = grid('parts', { key: 'String', xml: 'String' }, [["o'x", '<p z="1" a="2"/>']]);
  const join = step('join', 'XMLJoin', {
    ...{
      valueXMLfield: 'joined',
      targetXMLstep: 'in',
      targetXMLfield: 's',
      sourceXMLstep: 'parts',
      sourceXMLfield: 'xml',
    },
    ...{
      targetXPath: "//i[@k='?']",
      complexJoin: true,
      joinCompareField: 'key',
      omitXMLHeader: true,
    },
  });
  const [{ joined }] = await rowsOf(
    [texts(`<r><i k="a"/><i k="o'x"/></r>`), parts, join],
    ['in > join', 'parts > join'],
  );
  expect(joined).toBe(`<r><i k="a"/><i k="o'x"><p a="2" z="1"/></i></r>`);
});

test('the XSD validator follows includes, and gives the fault', async () => {
  const schema = (content: string) =>
    `<schema xmlns="http://www.w3.org/2001/XMLSchema">${content}</schema>`;
  const sandbox = new Sandbox({
    'a.xsd': schema('<include schemaLocation="more/b.xsd"/>'),
    'more/b.xsd': schema('<element name="n" type="int"/>'),
  });
  const validate = step('validate', 'XSDValidator', {
    ...{ xmlstream: 's', xsdsource: 'filename', xdsfilename: '${DIR}/a.xsd' },
    ...{ resultfieldname: 'valid', addvalidationmsg: true, validationmsgfield: 'why' },
  });
  const rows = await rowsOf(
    [texts('<n>1</n>', '<n>x</n>', '<!DOCTYPE n><n>1</n>'), validate],
    undefined,
    sandbox,
  );
  expect(rows.map(({ valid, why }) => [valid, why])).toEqual([
    [true, null],
    [false, expect.stringContaining("line 1: Element 'n': 'x' is not a valid value")],
    [false, expect.stringContaining('DOCTYPE')],
  ]);
});
