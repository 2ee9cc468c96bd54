import { expect, test } from '@jest/globals';
import { step } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { errorOf, rowsOf } from '../../support/steps';

const read = step('read', 'LDIFInput', {
  file: { name: '${DIR}/a.ldif' },
  multiValuedSeparator: ';',
  dn: true,
  dn_field: 'dn',
  contenttype: true,
  contenttype_field: 'kind',
  fields: {
    field: [
      { name: 'name', attribut: 'CN', type: 'String', repeat: false },
      { name: 'id', attribut: 'uidNumber', type: 'Integer', repeat: false },
    ],
  },
});

test('reads folded lines, base64 and several values', async () => {
  const text =
    'version: 1\n# a\n comment\ndn: cn=a\ncn: fi\n rst\ncn:: w6k=\n' +
    'uidNumber: 7\n\n\ndn: cn=b\nchangetype: add\n';
  expect(
    await rowsOf([read], undefined, new Sandbox({ 'a.ldif': text.replaceAll('\n', '\r\n') })),
  ).toEqual([
    { name: 'first;é', id: 7, kind: 'ATTRIBUTE_CONTENT', dn: 'cn=a' },
    { name: null, id: null, kind: 'ADD_CONTENT', dn: 'cn=b' },
  ]);
});

test.each([
  ['dn: cn=a\n\ncn: b\n', 'record 2: it has no dn'],
  ['dn: cn=a\nchangetype: delete\n', 'the change "delete" is not supported'],
  ['dn: cn=a\ncn:< file:a.ldif\n', 'cn takes its value from a URL'],
])('refuses %j', async (text, message) => {
  expect(await errorOf([read], undefined, new Sandbox({ 'a.ldif': text }))).toContain(message);
});
