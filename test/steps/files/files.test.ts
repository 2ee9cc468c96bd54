import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { resolveFile } from '../../../src/core/files/resolve';
import '../../../src/library/file-systems';
import { grid, step, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { errorOf, rowsOf } from '../../support/steps';

const pairs = (box: Sandbox, rows: string[][]) =>
  grid(
    'names',
    { from: 'String', to: 'String' },
    rows.map((row) => row.map((name) => box.path(name))),
  );
const fields = { sourcefilenamefield: 'from', targetfilenamefield: 'to' };

test('Get file names lists a folder without a wildcard, also inside an archive', async () => {
  const box = new Sandbox({ 'in/b': '', 'in/a': '', 'c.txt.gz': gzipSync('') });
  const rows = await rowsOf(
    [step('list', 'GetFileNames', { file: { name: ['${DIR}/in', 'gz:${DIR}/c.txt.gz'] } })],
    undefined,
    box,
  );
  expect(rows.map((row) => row.short_filename)).toEqual(['a', 'b', 'c.txt']);
});

test('Get subfolders takes its folders from a field', async () => {
  const box = new Sandbox({ 'in/x/y/a': '', 'in/x/b': '' });
  const rows = await rowsOf(
    [
      pairs(box, [
        ['in', ''],
        ['none', ''],
      ]),
      step('list', 'GetSubFolders', { foldername_dynamic: true, foldername_field: 'from' }),
    ],
    undefined,
    box,
  );
  expect(rows).toMatchObject([
    { short_folderName: 'x', childrens: 2 },
    { short_folderName: 'y', childrens: 1 },
  ]);
});

test('Process files moves, keeps a target that exists, and names a missing source', async () => {
  const box = new Sandbox({ a: '1', b: '2' });
  const move = step('move', 'ProcessFiles', {
    ...fields,
    operation_type: 'move',
    createparentfolder: true,
  });
  expect(
    await errorOf(
      [
        pairs(box, [
          ['a', 'out/a'],
          ['b', 'out/a'],
          ['c', 'out/c'],
        ]),
        move,
      ],
      undefined,
      box,
    ),
  ).toMatch(/row 3.*\/c does not exist/);
  expect([box.exists('a'), box.read('b'), box.read('out/a')]).toEqual([false, '2', '1']);
});

test('Zip file drops nothing whose source it has deleted', async () => {
  const box = new Sandbox({ a: '1', b: '2' });
  await rowsOf(
    [
      pairs(box, [
        ['a', 'z.zip'],
        ['b', 'z.zip'],
      ]),
      step('zip', 'ZipFile', { ...fields, operation_type: 'delete' }),
    ],
    undefined,
    box,
  );
  expect(
    (await resolveFile(`zip:${box.path('z.zip')}`).list()).map(({ baseName }) => baseName),
  ).toEqual(['a', 'b']);
  expect(box.exists('a')).toBe(false);
});

test('Change file encoding can replace its source, and obeys a byte-order mark', async () => {
  const box = new Sandbox({ a: Buffer.from('\ufeffé€', 'utf16le') });
  const recode = step('recode', 'ChangeFileEncoding', {
    filenamefield: 'from',
    targetfilenamefield: 'to',
    targetencoding: 'windows-1252',
  });
  await rowsOf([pairs(box, [['a', 'a']]), recode], undefined, box);
  expect([...fs.readFileSync(box.path('a'))]).toEqual([0xe9, 0x80]);
});

test('File exists and File locked add their answers', async () => {
  const box = new Sandbox({ a: '' });
  const exists = step('exists', 'FileExists', {
    filenamefield: 'from',
    resultfieldname: 'there',
    includefiletype: true,
    filetypefieldname: 'type',
  });
  const locked = step('locked', 'FileLocked', { filenamefield: 'from', resultfieldname: 'locked' });
  expect(
    await rowsOf(
      [
        pairs(box, [
          ['a', ''],
          ['b', ''],
        ]),
        exists,
        locked,
      ],
      undefined,
      box,
    ),
  ).toMatchObject([
    { there: true, type: 'file', locked: false },
    { there: false, type: null, locked: false },
  ]);
});

test('Execute a process uses no shell, and can fail on an exit status', async () => {
  const tags = {
    processfield: 'command',
    resultfieldname: 'out',
    errorfieldname: 'errors',
    exitvaluefieldname: 'status',
    outputlinedelimiter: '|',
  };
  const commands = grid('commands', { command: 'String' }, [
    ['printf %s\\n a;b $HOME'],
    ['no-such-program'],
  ]);
  expect(await rowsOf([commands, step('run', 'ExecProcess', tags)])).toMatchObject([
    { out: 'a;b|$HOME', status: 0 },
    { out: null, errors: 'cannot start no-such-program: no such program', status: 1 },
  ]);
  expect(
    await errorOf([commands, step('run', 'ExecProcess', { ...tags, failwhennotsuccess: true })]),
  ).toContain('exit status 1');
});

test('Properties output comes back to a file without losing its keys', async () => {
  const box = new Sandbox();
  const rows = grid(
    'rows',
    { file: 'String', key: 'String' },
    ['a', 'b', 'a'].map((name, at) => [box.path(name), `k${at}`]),
  );
  await rowsOf(
    [
      rows,
      step('write', 'PropertyOutput', {
        keyfield: 'key',
        valuefield: 'key',
        fileNameInField: true,
        fileNameField: 'file',
      }),
    ],
    undefined,
    box,
  );
  expect(box.read('a')).toMatch(/^#.*\nk0=k0\nk2=k2\n$/);
});

test('a cube file carries all types across chunks, and a cut one fails', async () => {
  const box = new Sandbox();
  const types = { text: 'String', whole: 'Integer', exact: 'BigNumber', time: 'Timestamp' };
  const values = [
    ['é'.repeat(300_000), '-9223372036854775807', '1.50', '1969-12-31 23:59:59.123456789'],
    [null, '-5000000000', null, null],
  ];
  const file = { name: '${DIR}/a.cube' };
  const written = await rowsOf(
    [grid('rows', types, values), step('write', 'CubeOutput', { file })],
    undefined,
    box,
  );
  const read = [step('read', 'CubeInput', { file })];
  expect(await rowsOf(read, undefined, box)).toEqual(written);
  box.write('a.cube', gzipSync(gunzipSync(fs.readFileSync(box.path('a.cube'))).subarray(0, -1)));
  expect((await box.run(transformation(read))).errors[0]).toContain('ends in the middle of a row');
});
