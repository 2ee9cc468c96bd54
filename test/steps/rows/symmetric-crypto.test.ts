import { expect, test } from '@jest/globals';
import { grid, step, type Tags } from '../../support/definitions';
import { errorOf, rowsOf } from '../../support/steps';

const rows = grid('in', { plain: 'String' }, [['hello']]);
const keyOf = (bytes: number) =>
  Buffer.from(Array.from({ length: bytes }, (_, at) => at)).toString('hex');
const crypt = (operation_type: string, messageField: string, tags: Tags) =>
  step(operation_type, 'SymmetricCryptoTrans', {
    operation_type,
    messageField,
    resultfieldname: operation_type,
    ...tags,
  });

test.each([
  ['DES', 8, '32584fe468c1e14d'],
  ['DESede', 24, '2d4a13668005db72'],
  ['AES', 16, '5d8749e2af7531b2bf6661e9e5daf012'],
])("%s gives what the JDK's Cipher gives, and reads it back", async (algorithm, bytes, encrypt) => {
  const tags = { algorithm, secretKey: keyOf(bytes) };
  expect(
    await rowsOf([rows, crypt('encrypt', 'plain', tags), crypt('decrypt', 'encrypt', tags)]),
  ).toEqual([{ plain: 'hello', encrypt, decrypt: 'hello' }]);
});

test.each([
  [{ secretKey: keyOf(5) }, 'the key has 5 bytes, but AES needs 16 or 24 or 32'],
  [{ secretKey: 'not hex!' }, 'the key is not hexadecimal'],
  [{ schema: 'AES/CBC/PKCS5Padding' }, 'the scheme AES/CBC/PKCS5Padding is not supported'],
])('refuses %j', async (tags, message) => {
  expect(await errorOf([rows, crypt('encrypt', 'plain', { algorithm: 'AES', ...tags })])).toContain(
    message,
  );
});
