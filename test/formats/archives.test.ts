import { afterEach, expect, test } from '@jest/globals';
import fs from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { resolveFile } from '../../src/core/files/resolve';
import '../../src/library/file-systems';
import { systemProperties } from '../../src/core/variables/system-properties';
import { tarOf, zipOf } from '../support/archives';
import { Sandbox } from '../support/sandbox';

const BZIP2 = Buffer.from(
  'QlpoOTFBWSZTWVvaCagAAANBgAAQLghAACAAMQwBBk2jHAKLuSKcKEgt7QTUAA==',
  'base64',
);
const read = async (name: string) => String(await resolveFile(name).readAll());
const names = async (name: string) =>
  (await resolveFile(name).list()).map(({ baseName }) => baseName);

afterEach(() => systemProperties.clear());

test('archives nest, and a member reaches its neighbours through its URI', async () => {
  const inner = await zipOf({ 'etl/my job!.kjb': 'job', 'etl/sub/é.ktr': 'step' });
  const { dir } = new Sandbox({ 'a b.zip.gz': gzipSync(await zipOf({ 'inner.jar': inner })) });
  const job = resolveFile(`jar:zip:gz:${dir}/a b.zip.gz!/a.zip!/inner.jar!/etl/my job%21.kjb`);
  expect(await read(job.uri)).toBe('job');
  expect(await read(`${job.parent().uri}\\sub/../sub/é.ktr`)).toBe('step');
  expect(await names(job.parent().uri)).toEqual(['my job!.kjb', 'sub']);
  expect(await job.parent().child('other').stat()).toBeUndefined();
  await expect(job.delete()).rejects.toThrow('jar: files do not allow that');
});

test('tar members may have long names, and links are left out', async () => {
  const long = 'x'.repeat(120);
  const tar = tarOf([
    ['@', `d/${long}`, 'L'],
    ['cut', 'gnu'],
    ['@', '20 path=d/posix.txt\n', 'x'],
    ['cut', 'pax'],
    ['d/link', '', '2'],
  ]);
  const { dir } = new Sandbox({ 'a.tgz': gzipSync(tar) });
  expect(await names(`tgz:${dir}/a.tgz!/d`)).toEqual(['posix.txt', long]);
  expect(await read(`tar:gz:${dir}/a.tgz!/a.tar!/d/${long}`)).toBe('gnu');
});

test('a tar archive ends at its end mark, and is not whole without one', async () => {
  const tar = tarOf([
    ['a', 'x'.repeat(300_000)],
    ['empty', ''],
    ['b', 'second'],
  ]);
  const { dir } = new Sandbox({
    'padded.tar': Buffer.concat([tar, Buffer.from('what a tape held before')]),
    'none.tar': tarOf([]),
    'cut.tar': tar.subarray(0, -2048),
  });
  expect(await names(`tar:${dir}/padded.tar!/`)).toEqual(['a', 'b', 'empty']);
  expect(await read(`tar:${dir}/padded.tar!/b`)).toBe('second');
  expect(await names(`tar:${dir}/none.tar!/`)).toEqual([]);
  await expect(names(`tar:${dir}/cut.tar!/`)).rejects.toThrow('is not a whole tar file');
});

test('bzip2 is read, and gzip is also written', async () => {
  const box = new Sandbox({ 'a.txt.bz2': BZIP2 });
  expect(await read(`bz2:${box.dir}/a.txt.bz2!a.txt`)).toBe('packed\n');
  await resolveFile(`gz:${box.dir}/b.gz!b`).writeWhole(Buffer.from('new'));
  expect(String(gunzipSync(fs.readFileSync(box.path('b.gz'))))).toBe('new');
});

test('an archive that has changed is read again', async () => {
  const box = new Sandbox({ 'a.zip': await zipOf({ one: '1' }) });
  expect(await names(`zip:${box.dir}/a.zip`)).toEqual(['one']);
  box.write('a.zip', await zipOf({ one: '1', two: '2' }));
  expect(await names(`zip:${box.dir}/a.zip`)).toEqual(['one', 'two']);
});

test('cut and damaged archives fail by name', async () => {
  const zip = await zipOf({ a: 'some content' }, false);
  const { dir } = new Sandbox({
    'cut.zip': zip.subarray(0, -10),
    'changed.zip': Buffer.from(zip.toString('latin1').replace('some', 'same'), 'latin1'),
    'cut.gz': gzipSync('some content').subarray(0, -5),
    'cut.tar': tarOf([['a', 'x'.repeat(2000)]]).subarray(0, 1024),
    'cut.bz2': BZIP2.subarray(0, -8),
  });
  await expect(read(`zip:${dir}/cut.zip!a`)).rejects.toThrow('cut.zip is not a whole zip file');
  await expect(read(`zip:${dir}/changed.zip!a`)).rejects.toThrow('a is damaged');
  await expect(read(`gz:${dir}/cut.gz!a`)).rejects.toThrow('cut.gz is not a whole gzip file');
  await expect(read(`tar:${dir}/cut.tar!a`)).rejects.toThrow('cut.tar is not a whole tar file');
  await expect(read(`bz2:${dir}/cut.bz2!a`)).rejects.toThrow('cut.bz2 is not a whole bzip2 file');
  await expect(read(`zip:${dir}/none.zip!a`)).rejects.toThrow('none.zip: no such file');
});

test('members of any size are read in any order', async () => {
  const sizes = [0, 1, 63, 64, 32_767, 32_768, 32_769, 262_143, 262_144, 262_145, 5];
  const members = Object.fromEntries(
    sizes.map((size) => [size, `${size};`.repeat(size).slice(0, size)]),
  );
  const { dir } = new Sandbox({
    'packed.zip': await zipOf(members),
    'stored.zip': await zipOf(members, false),
  });
  for (const size of sizes) {
    expect(await read(`zip:${dir}/packed.zip!${size}`)).toBe(members[size]);
    expect(await read(`zip:${dir}/stored.zip!${size}`)).toBe(members[size]);
  }
});

test.each([10, 4999, 5001])('a member of 5000 bytes that claims %d is damaged', async (size) => {
  const zip = await zipOf({ a: 'x'.repeat(5000) });
  zip.writeUInt32LE(size, zip.indexOf('PK\x01\x02') + 24);
  const { dir } = new Sandbox({ 'a.zip': zip });
  await expect(read(`zip:${dir}/a.zip!a`)).rejects.toThrow('a is damaged');
});

test('expansion out of all proportion is refused, unless the limit is raised', async () => {
  const zeros = Buffer.alloc(1_000_000);
  const { dir } = new Sandbox({ 'a.zip': await zipOf({ a: zeros }), 'a.gz': gzipSync(zeros) });
  for (const name of [`zip:${dir}/a.zip!a`, `gz:${dir}/a.gz!a`]) {
    systemProperties.set('PAN_UNCHECKED_EXPANSION_BYTES', '1000');
    systemProperties.delete('PAN_MAX_EXPANSION_RATIO');
    await expect(read(name)).rejects.toThrow('raise it with PAN_MAX_EXPANSION_RATIO');
    systemProperties.set('PAN_MAX_EXPANSION_RATIO', '2000');
    expect((await read(name)).length).toBe(zeros.length);
  }
});
