import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import { resolveFile } from '../../../src/core/files/resolve';
import '../../../src/library/file-systems';
import { zipOf } from '../../support/archives';
import {
  callEntry,
  entry,
  grid,
  job,
  step,
  type Tags,
  transformation,
} from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';

const run = (box: Sandbox, type: string, tags: Tags) => box.run(job([entry('it', type, tags)]));
const content = (box: Sandbox, folder: string) =>
  fs.readdirSync(box.path(folder), { recursive: true }).sort();
const line = (source: string, destination: string) => ({
  field: { source_filefolder: source, destination_filefolder: destination },
});

test('a copy that breaks off leaves no file, and keeps its source', async () => {
  const box = new Sandbox({ 'a.gz': 'not gzip' });
  const tags = {
    fields: line('gz:${DIR}/a.gz!a', '${DIR}/out'),
    create_destination_folder: true,
    remove_source_files: true,
  };
  expect((await run(box, 'COPY_FILES', tags)).errors[0]).toContain('not a whole gzip file');
  expect([content(box, 'out'), box.exists('a.gz')]).toEqual([[], true]);
});

test('a file is not copied onto itself and then removed', async () => {
  const box = new Sandbox({ 'in/a': 'data' });
  fs.symlinkSync('in', box.path('same'));
  const { errors } = await run(box, 'COPY_FILES', {
    fields: line('${DIR}/in', '${DIR}/same'),
    overwrite_files: true,
    remove_source_files: true,
  });
  expect([errors[0], box.read('in/a')]).toEqual([expect.stringContaining('onto itself'), 'data']);
});

test('a flattening move gives files of one name unique names', async () => {
  const box = new Sandbox({ 'in/x/a.txt': '1', 'in/y/a.txt': '2', 'in/z/a.txt': '3' });
  const tags = {
    include_subfolders: true,
    DoNotKeepFolderStructure: true,
    iffileexists: 'unique_name',
    create_destination_folder: true,
  };
  expect(
    (await run(box, 'MOVE_FILES', { ...tags, fields: line('${DIR}/in', '${DIR}/out') })).success,
  ).toBe(true);
  expect(content(box, 'out').map((name) => box.read(`out/${name}`))).toEqual(['1', '2', '3']);
});

test('deleting does not follow links', async () => {
  const box = new Sandbox({ 'tmp/a': '', 'kept/b': '' });
  fs.symlinkSync('../kept', box.path('tmp/link'));
  const tags = { include_subfolders: true, fields: { field: { name: '${DIR}/tmp' } } };
  for (const type of ['DELETE_FILES', 'DELETE_FOLDERS']) {
    expect((await run(box, type, tags)).success).toBe(true);
  }
  expect([box.exists('tmp'), box.exists('kept/b')]).toEqual([false, true]);
});

const unzip = {
  zipfilename: '${DIR}/a.zip',
  targetdirectory: '${DIR}/out',
  createfolder: true,
  afterunzip: 1,
};

test('an archive with a member outside the target is not unpacked at all', async () => {
  const box = new Sandbox({ 'a.zip': await zipOf({ good: '', '__/outside': '' }) });
  expect((await run(box, 'UNZIP', unzip)).errors[0]).toContain('"../outside" would lead out of');
  expect([content(box, 'out'), box.exists('outside'), box.exists('a.zip')]).toEqual([
    [],
    false,
    true,
  ]);
});

test('an archive is deleted only when all of it is unpacked', async () => {
  const box = new Sandbox({ 'a.zip': await zipOf({ a: 'new' }), 'out/a': 'old' });
  expect((await run(box, 'UNZIP', { ...unzip, iffileexists: 'FAIL' })).success).toBe(false);
  await run(box, 'UNZIP', { ...unzip, iffileexists: 'UNIQ' });
  expect([content(box, 'out').map((name) => box.read(`out/${name}`)), box.exists('a.zip')]).toEqual(
    [['old', 'new'], false],
  );
});

test('appending to a zip keeps its members, and a clash loses nothing', async () => {
  const box = new Sandbox({ 'in/a.zip': await zipOf({ old: '1' }), 'in/new': '2' });
  const tags = {
    zipfilename: '${DIR}/in/a.zip',
    sourcedirectory: '${DIR}/in',
    ifzipfileexists: 1,
    afterzip: 1,
  };
  expect((await run(box, 'ZIP_FILE', tags)).success).toBe(true);
  box.write('in/old', '3');
  expect((await run(box, 'ZIP_FILE', tags)).errors[0]).toContain('would hold old twice');
  const members = await resolveFile(`zip:${box.path('in/a.zip')}`).list();
  expect((await Promise.all(members.map((member) => member.readAll()))).map(String)).toEqual([
    '2',
    '1',
  ]);
  expect(content(box, 'in')).toEqual(['a.zip', 'old']);
});

test('a row without a wildcard keeps the one before, so no other file is deleted', async () => {
  const rows = grid(
    'rows',
    { source: 'String', mask: 'String', exclude: 'String', zip: 'String' },
    [
      ['${DIR}/a', '.*csv', null, '${DIR}/a.zip'],
      ['${DIR}/b', null, null, '${DIR}/b.zip'],
    ],
  );
  const rowsFile = transformation([rows, step('out', 'RowsToResult')]);
  const box = new Sandbox({ 'a/1.csv': '', 'b/2.csv': '', 'b/keep.txt': '', 'rows.ktr': rowsFile });
  await box.run(
    job([
      callEntry('rows', '${DIR}/rows.ktr'),
      entry('zip', 'ZIP_FILE', { isfromprevious: true, afterzip: 1 }),
    ]),
  );
  expect(content(box, 'b')).toEqual(['keep.txt']);
});

test('a source that cannot be read leaves no zip', async () => {
  const box = new Sandbox({ 'in/a.gz': 'not gzip' });
  const { errors } = await run(box, 'ZIP_FILE', {
    zipfilename: '${DIR}/in/a.zip',
    sourcedirectory: 'gz:${DIR}/in/a.gz!a',
  });
  expect([errors[0], content(box, 'in')]).toEqual([
    expect.stringContaining('not a whole gzip'),
    ['a.gz'],
  ]);
});

test('line ends are converted by guess, and binary files are left alone', async () => {
  const box = new Sandbox({ 'in/dos': 'a\r\nb\r\n', 'in/mixed': 'a\nb\r\n', 'in/zero': 'a\0\n' });
  const { errors } = await run(box, 'DOS_UNIX_CONVERTER', {
    fields: { field: { source_filefolder: '${DIR}/in' } },
  });
  expect(['dos', 'mixed', 'zero'].map((name) => box.read(`in/${name}`))).toEqual([
    'a\nb\n',
    'a\r\nb\r\n',
    'a\0\n',
  ]);
  expect(errors[0]).toContain('zero is binary');
});

test('result files are picked, dropped from the list and moved', async () => {
  const box = new Sandbox({ 'in/a.csv': '', 'in/b.csv': '', 'in/c.txt': '' });
  const move = {
    action: 'move',
    destination_folder: '${DIR}/out',
    CreateDestinationFolder: true,
    specify_wildcard: true,
    wildcard: '.*csv',
  };
  const stamp = { SpecifyFormat: true, date_time_format: "'-done'", AddDateBeforeExtension: true };
  await box.run(
    job([
      entry('add', 'ADD_RESULT_FILENAMES', { fields: { field: { name: '${DIR}/in' } } }),
      entry('drop', 'DELETE_RESULT_FILENAMES', { specify_wildcard: true, wildcard: 'b.*' }),
      entry('move', 'COPY_MOVE_RESULT_FILENAMES', { ...move, ...stamp }),
    ]),
  );
  expect([content(box, 'in'), content(box, 'out')]).toEqual([['b.csv', 'c.txt'], ['a-done.csv']]);
});
