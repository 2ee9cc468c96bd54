import { expect, test } from '@jest/globals';
import { grid, step, type Tags, textInput, texts } from '../../support/definitions';
import { guarded, quietRows } from '../../support/guards';
import { Sandbox } from '../../support/sandbox';

const output = (...field: Tags[]) =>
  step('write', 'XMLOutput', {
    xml_main_element: 'all',
    xml_repeat_element: 'row',
    file: { name: '${DIR}/out' },
    fields: { field },
  });

test('XML output fails on a file that would not be well-formed', async () => {
  await guarded('unescaped-values', '"first name" cannot', [
    texts('a'),
    output({ name: 's', element: 'first name' }),
  ]);
  const attribute = { name: 's', content_type: 'Attribute' };
  await guarded('unescaped-values', 'listed twice', [texts('a'), output(attribute, attribute)]);
  expect(await quietRows([texts('a'), output(attribute, { name: 's' })])).toEqual([['a']]);
});

test('Add XML fails on a character that XML cannot hold', async () => {
  const sandbox = new Sandbox({ in: 's\na\x01\n' });
  const add = step('add', 'AddXML', {
    valueName: 'xml',
    xml_repeat_element: 'row',
    fields: { field: { name: 's' } },
  });
  const steps = [textInput('CsvInput', '${DIR}/in', { s: 'String' }), add];
  expect((await guarded('unescaped-values', 'U+0001', steps, { sandbox }))[0][1]).toContain(
    'a&#1;',
  );
});

test('XML join fails on a second target that is not the first again', async () => {
  const steps = (...targets: string[]) => [
    texts(...targets),
    grid('parts', { s: 'String' }, [['<p/>']]),
    step('join', 'XMLJoin', {
      valueXMLfield: 'xml',
      targetXMLstep: 'in',
      targetXMLfield: 's',
      sourceXMLstep: 'parts',
      sourceXMLfield: 's',
      targetXPath: '/*',
      omitXMLHeader: true,
    }),
  ];
  const setting = { hops: ['in > join', 'parts > join'] };
  const joined = [['<a/>', '<a><p/></a>']];
  expect(await guarded('misfit-input', 'several rows', steps('<a/>', '<b/>'), setting)).toEqual(
    joined,
  );
  expect(await quietRows(steps('<a/>', '<a/>'), setting)).toEqual(joined);
});
