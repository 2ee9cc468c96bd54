import { afterEach, expect, jest, test } from '@jest/globals';
import fs from 'node:fs';
import { listFolder } from '../../../src/core/files/file-list';
import { addPathRules } from '../../../src/core/files/path-map';
import { resolveFile } from '../../../src/core/files/resolve';
import '../../../src/library/file-systems';
import { safeChild } from '../../../src/core/files/transfer';
import { systemProperties } from '../../../src/core/variables/system-properties';
import { Sandbox } from '../../support/sandbox';

afterEach(() => systemProperties.clear());

test.each([
  ['c:/DATA\\In\\a.csv', '/srv/data/In/a.csv'],
  ['file:///C:/data/a%20b', '/srv/data/a b'],
  ['C:\\data\\old\\a', '/archive/a'],
  ['\\\\NAS\\share\\a', '/mnt/share/a'],
  ['zip:file:///C:/data/a.zip!/b', 'zip:file:///srv/data/a.zip!/b'],
  ['/opt/etl/a', '/opt/etl/v2/a'],
  ['/opt/etl/v2/a', '/opt/etl/v2/a'],
  ['/opt/etlx/a', '/opt/etlx/a'],
  ['/OPT/etl/a', '/OPT/etl/a'],
])('the path map turns %s into %s', (name, wanted) => {
  addPathRules(
    new Map(
      Object.entries({
        'C:\\data\\': '/srv/data',
        'C:/data/old': '/archive',
        '//nas/share': '/mnt/share',
        '/opt/etl': '/opt/etl/v2',
      }),
    ),
  );
  expect(String(resolveFile(name))).toBe(wanted);
});

test('a write that breaks off leaves the old file and nothing else', async () => {
  const box = new Sandbox({ 'out/a': 'old' });
  async function* broken() {
    yield Buffer.from('half');
    throw new Error('cut off');
  }
  await expect(resolveFile(box.path('out/a')).writeWhole(broken())).rejects.toThrow('cut off');
  expect([fs.readdirSync(box.path('out')), box.read('out/a')]).toEqual([['a'], 'old']);
  await expect(resolveFile(box.path('none/b')).writeWhole(Buffer.of(1))).rejects.toThrow(
    'none/b: no such file',
  );
});

test('a replaced file keeps its permissions and the links to it', async () => {
  const box = new Sandbox({ a: 'old' });
  fs.chmodSync(box.path('a'), 0o640);
  fs.symlinkSync('a', box.path('link'));
  await resolveFile(box.path('link')).writeWhole(Buffer.from('new'));
  expect([box.read('a'), fs.statSync(box.path('a')).mode & 0o777]).toEqual(['new', 0o640]);
});

test('a folder moves to another file system by copying', async () => {
  const box = new Sandbox({ 'from/sub/a': 'data' });
  const { renameSync } = fs;
  const rename = jest.spyOn(fs, 'renameSync').mockImplementation((from, to) => {
    if (String(from).startsWith(box.path('from'))) {
      throw Object.assign(new Error('other device'), { code: 'EXDEV' });
    }
    renameSync(from, to);
  });
  await resolveFile(box.path('from'))
    .moveTo(resolveFile(box.path('to')))
    .finally(() => rename.mockRestore());
  expect([box.exists('from'), box.read('to/sub/a')]).toEqual([false, 'data']);
});

test('links are followed, but not in a circle', async () => {
  const box = new Sandbox({ 'a/one': '', 'b/two': '' });
  fs.symlinkSync('../b', box.path('a/to-b'));
  fs.symlinkSync('../a', box.path('b/to-a'));
  const found = await listFolder(resolveFile(box.path('a')), true);
  expect(found.map(({ file }) => file.baseName)).toEqual(['one', 'to-b', 'to-a', 'two']);
});

test.each(['../a', 'a/../../b', '..\\a', 'C:\\a'])('the foreign name %s is refused', (name) => {
  expect(() => safeChild(resolveFile('/target'), name)).toThrow('would lead out of /target');
});
