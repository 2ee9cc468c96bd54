import { expect, test } from '@jest/globals';
import { randomBytes } from 'node:crypto';
import S3rver from 's3rver';
import { signature } from '../../src/network/file-systems/s3-client';
import { resolveFile } from '../../src/core/files/resolve';
import '../../src/library/file-systems';
import { Variables } from '../../src/core/variables/variables';
import { grid, step, textInput, textOutput } from '../support/definitions';
import { Sandbox } from '../support/sandbox';
import { atEnd, HOST } from '../support/servers';
import { errorOf, rowsOf } from '../support/steps';

const store = new Sandbox();
const server = new S3rver({
  address: HOST,
  port: 0,
  silent: true,
  directory: store.path('s3'),
  configureBuckets: [{ name: 'shop' }],
});
const { port } = await server.run();
atEnd(() => {
  server.httpServer.closeAllConnections();
  return server.close();
});
for (const name in process.env) {
  if (name.startsWith('AWS_')) {
    delete process.env[name];
  }
}
const endpoint = { AWS_ENDPOINT_URL: `http://${HOST}:${port}` };
const file = (path: string) =>
  resolveFile(`s3://S3RVER:S3RVER@s3/shop/${path}`, new Variables(Object.entries(endpoint)));

test("a signature is that of the example in Amazon's documentation", () => {
  const headers = [
    ['Range', 'bytes=0-9'],
    ['x-amz-content-sha256', 'e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855'],
    ['x-amz-date', '20130524T000000Z'],
  ] as const;
  const keys = {
    id: 'EXAMPLE',
    secret: 'wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY',
    region: 'us-east-1',
  };
  expect(
    signature('GET', new URL('https://examplebucket.s3.amazonaws.com/test.txt'), headers, keys),
  ).toContain('Signature=f0e8bdb87c964420e857bd35b5d6ed310bd44f0170aba48dd91039c6036bdb41');
});

test('the S3 steps write and read with their own keys, others with variables', async () => {
  const sandbox = new Sandbox({}, endpoint);
  const write = {
    ...textOutput('out', 's3n://s3n/shop/new/é a+b.csv'),
    type: 'S3FileOutputPlugin',
    access_key: 'S3RVER',
    secret_key: 'S3RVER',
  };
  await rowsOf([grid('in', { id: 'Integer' }, [[7]]), write], undefined, sandbox);
  const tags = {
    bucket: 'shop',
    filename: 'new/é a+b.csv',
    separator: ';',
    header: true,
    fields: { field: { name: 'id', type: 'Integer' } },
  };
  const read = (key: string) => [
    step('read', 'S3CSVINPUT', { ...tags, aws_access_key: key, aws_secret_key: key }),
  ];
  expect(await rowsOf(read('S3RVER'), undefined, sandbox)).toEqual([{ id: 7 }]);
  expect(await errorOf(read(''), undefined, sandbox)).toContain('no keys for the bucket shop');
  expect(await errorOf(read('mistaken'), undefined, sandbox)).toContain('403');
  const keyed = new Sandbox(
    {},
    { ...endpoint, AWS_ACCESS_KEY_ID: 'S3RVER', AWS_SECRET_ACCESS_KEY: 'S3RVER' },
  );
  const listed = textInput(
    'TextFileInput',
    's3://shop/new',
    { id: 'Integer' },
    { file: { filemask: '.*csv' } },
  );
  expect(await rowsOf([listed], undefined, keyed)).toEqual([{ id: 7 }]);
});

test('a long listing comes in pages', async () => {
  for (let n = 0; n < 1002; n++) {
    store.write(`s3/shop/many/${n}._S3rver_object`, '');
  }
  expect(await file('many').list()).toHaveLength(1002);
});

test('a large object goes in parts, and one whose source breaks off never appears', async () => {
  const block = randomBytes(1 << 20);
  async function* blocks(fails: boolean) {
    for (let n = 0; n < 17; n++) {
      yield block;
    }
    if (fails) {
      throw new Error('bad disk');
    }
  }
  await expect(file('broken').writeWhole(blocks(true))).rejects.toThrow('bad disk');
  expect(await file('broken').exists()).toBe(false);
  await file('big').writeWhole(blocks(false));
  expect((await file('big').readAll()).equals(Buffer.concat(Array(17).fill(block)))).toBe(true);
  await file('big').delete();
  expect(await file('big').exists()).toBe(false);
});
