import { expect, test } from '@jest/globals';
import { step, type Tags, texts } from '../../support/definitions';
import { errorOf, rowsOf } from '../../support/steps';

const onField = (type: string, field: Tags) =>
  step('edit', type, { fields: { field: { in_stream_name: 's', ...field } } });

test('String operations reads the labels that some versions save', async () => {
  const labels = {
    digits: 'remove',
    init_cap: 'Y',
    mask_xml: 'Escape HTML',
    remove_special_characters: 'space',
  };
  expect(await rowsOf([texts('é 1<b'), onField('StringOperations', labels)])).toEqual([
    { s: '&Eacute;&lt;B' },
  ]);
});

test('Replace in string numbers groups as Java does behind a possessive loop', async () => {
  const rule = {
    use_regex: 'yes',
    replace_string: '\\s*+(\\w++)=(\\d)',
    replace_by_string: '$2:$1\\$',
  };
  expect(await rowsOf([texts(' ab=1 c=2'), onField('ReplaceString', rule)])).toEqual([
    { s: '1:ab$2:c$' },
  ]);
});

test('Replace in string refuses a group that the pattern lacks, but only on a match', async () => {
  const rule = onField('ReplaceString', { replace_string: 'USD', replace_by_string: '$5' });
  expect(await rowsOf([texts('EUR'), rule])).toEqual([{ s: 'EUR' }]);
  expect(await errorOf([texts('USD'), rule])).toContain(
    'names $5, which is no group of the pattern',
  );
});

test('Split fields keeps a part whose enclosure is not closed', async () => {
  const split = step('split', 'FieldSplitter', {
    splitfield: 's',
    delimiter: ',',
    enclosure: '"',
    fields: { field: [{ name: 'a' }, { name: 'b' }] },
  });
  expect(await rowsOf([texts('1,"2,3'), split])).toEqual([{ a: '1', b: '"2,3' }]);
});

test('Concat fields gives its header, footer and ending line as rows', async () => {
  const concat = step('join', 'ConcatFields', {
    header: true,
    footer: true,
    endedLine: 'end',
    ConcatFields: { targetFieldName: 'all' },
  });
  expect((await rowsOf([texts('x'), concat])).map(({ all }) => all)).toEqual([
    's',
    'x',
    's',
    'end',
  ]);
});

test('Data validator names the value and the rule that it breaks', async () => {
  const rule = { name: 's', null_allowed: true, max_length: 2 };
  expect(
    await errorOf([texts('ab', 'abc'), step('check', 'Validator', { validator_field: rule })]),
  ).toBe('test.ktr, step "check": row 2: field "s": "abc" is longer than 2 characters');
});

test('a new field of Replace in string has the encoding of its source', async () => {
  const change = (name: string, meta: Tags) => step(name, 'SelectValues', { fields: { meta } });
  const rows = await rowsOf([
    texts('aé'),
    change('latin', { name: 's', encoding: 'ISO-8859-1' }),
    onField('ReplaceString', { out_stream_name: 't', replace_string: 'a' }),
    change('bytes', { name: 't', type: 'Binary' }),
  ]);
  expect(rows[0].t).toEqual(Buffer.from([0xe9]));
});

test('a Binary value without bytes becomes null as a String', async () => {
  const as = (type: string) =>
    step(type, 'SelectValues', { fields: { meta: { name: 's', type } } });
  const emptied = onField('ReplaceString', { replace_string: 'a' });
  const rows = await rowsOf([texts('a', 'ab'), emptied, as('Binary'), as('String')]);
  expect(rows).toEqual([{ s: null }, { s: 'b' }]);
});
