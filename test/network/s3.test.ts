import { expect, test } from '@jest/globals';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { S3Client } from '../../src/network/file-systems/s3-client';
import { resolveFile } from '../../src/core/files/resolve';
import '../../src/library/file-systems';
import { Variables } from '../../src/core/variables/variables';
import { grid, step, textInput, textOutput } from '../support/definitions';
import { needs } from '../support/needs';
import { ROOT, Sandbox } from '../support/sandbox';
import { daemon, freePort, HOST, webServer } from '../support/servers';
import { errorOf, rowsOf } from '../support/steps';

const MINIO = path.join(ROOT, '.cache/conda/minio-server/bin/minio');
const withMinio = needs('MinIO', fs.existsSync(MINIO));
const KEY = 'made-up-key';
const port = await freePort();

for (const name in process.env) {
  if (name.startsWith('AWS_')) {
    delete process.env[name];
  }
}
const endpoint = { AWS_ENDPOINT_URL: `http://${HOST}:${port}` };
const variables = new Variables(Object.entries(endpoint));
const file = (path: string) => resolveFile(`s3://${KEY}:${KEY}@s3/shop/${path}`, variables);

async function startMinio(): Promise<void> {
  const settings = { ROOT_USER: KEY, ROOT_PASSWORD: KEY, UPDATE: 'off', BROWSER: 'off' };
  // A sandbox would be removed while the server still writes to it.
  const store = fs.mkdtempSync(path.join(os.tmpdir(), 'pan-minio-'));
  const args = [
    ...Object.entries(settings).map(([name, value]) => `MINIO_${name}=${value}`),
    ...[MINIO, 'server', `${store}/data`, '--certs-dir', `${store}/certs`],
    ...['--quiet', '--address', `${HOST}:${port}`],
  ];
  const server = await daemon('env', args, port);
  server.on('exit', () => fs.rmSync(store, { recursive: true }));
  // It listens before it is ready.
  while (!(await fetch(`${endpoint.AWS_ENDPOINT_URL}/minio/health/cluster`)).ok) {
    await setTimeout(50);
  }
  const place = { scheme: 's3', root: '', host: 's3', port, user: KEY, password: KEY, variables };
  (await new S3Client(place).send({ method: 'PUT', bucket: 'shop' })).discard();
}

if (fs.existsSync(MINIO)) {
  await startMinio();
}

withMinio('names with signs are signed rightly', async () => {
  const names = ["a b+c&d=e(é)!'*~.csv", 'x%y;z,@$.csv'];
  for (const name of names) {
    await file('odd +&é').child(name).writeWhole(Buffer.from(name));
  }
  const listed = await file('odd +&é').list();
  expect(await Promise.all(listed.map(async (one) => String(await one.readAll())))).toEqual(names);
});

test('a request is sent again after a lost connection or a 5xx status, three times at most', async () => {
  let failures = 2;
  const { url, seen } = await webServer(({ method }, response) => {
    if (method === 'PUT' && failures-- > 0) {
      return failures === 1
        ? response.destroy()
        : response.writeHead(500, { 'Retry-After': 0 }).end();
    }
    return response.writeHead(method === 'PUT' ? 200 : 503, { 'Retry-After': 0 }).end();
  });
  const there = resolveFile(
    's3://id:made-up@s3/shop/a',
    new Variables([['AWS_ENDPOINT_URL', url]]),
  );
  await there.writeWhole(Buffer.from('all'));
  expect(seen.splice(0).map(({ body }) => body)).toEqual(['all', 'all', 'all']);
  await expect(there.readAll()).rejects.toThrow('503');
  expect(seen).toHaveLength(4);
});

withMinio('the S3 steps write and read with their own keys, others with variables', async () => {
  const sandbox = new Sandbox({}, endpoint);
  const write = {
    ...textOutput('out', 's3n://s3n/shop/new/é a+b.csv'),
    type: 'S3FileOutputPlugin',
    access_key: KEY,
    secret_key: KEY,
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
  expect(await rowsOf(read(KEY), undefined, sandbox)).toEqual([{ id: 7 }]);
  const convert = step('convert', 'SelectValues', {
    fields: { meta: { name: 'id', type: 'Integer' } },
  });
  const failing = [grid('in', { id: 'String' }, [['8'], ['x']]), convert, write];
  expect(await errorOf(failing, undefined, sandbox)).toContain('"convert"');
  expect(await rowsOf(read(KEY), undefined, sandbox)).toEqual([{ id: 7 }]);
  expect(await errorOf(read(''), undefined, sandbox)).toContain('no keys for the bucket shop');
  expect(await errorOf(read('mistaken'), undefined, sandbox)).toContain('403');
  const keyed = new Sandbox(
    {},
    { ...endpoint, AWS_ACCESS_KEY_ID: KEY, AWS_SECRET_ACCESS_KEY: KEY },
  );
  const listed = textInput(
    'TextFileInput',
    's3://shop/new',
    { id: 'Integer' },
    { file: { filemask: '.*csv' } },
  );
  expect(await rowsOf([listed], undefined, keyed)).toEqual([{ id: 7 }]);
});

withMinio('a long listing comes in pages', async () => {
  const write = (name: string) => file(`many/${name}`).writeWhole(Buffer.alloc(0));
  for (let n = 0; n < 167; n++) {
    await Promise.all([...'abcdef'].map((letter) => write(letter + n)));
  }
  expect(await file('many').list()).toHaveLength(1002);
});

withMinio(
  'a large object goes in parts, and one whose source breaks off never appears',
  async () => {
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
  },
);
