import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import { grid, step, texts, transformation } from '../../support/definitions';
import { guarded, mended, quietRows } from '../../support/guards';
import { Sandbox } from '../../support/sandbox';
import { errorOf, rowsOf } from '../../support/steps';
import { partsOf } from '../../support/workbooks';

test.each([
  ['GetFileNames', { file: { name: '${DIR}/in', filemask: '.*' } }],
  ['GetSubFolders', { file: { name: '${DIR}/in' } }],
])('%s reaches its limit', async (type, tags) => {
  const sandbox = new Sandbox(Object.fromEntries([...'abcd'].map((name) => [`in/${name}/x`, ''])));
  const { ours, kettle } = await mended(
    'ignored-settings',
    [step('list', type, { ...tags, limit: 3 })],
    { sandbox },
  );
  expect([ours.length, kettle.length]).toEqual([3, 2]);
  expect(await quietRows([step('list', type, { ...tags, limit: 5 })], { sandbox })).toHaveLength(4);
});

const rowsNaming = (sandbox: Sandbox, ...pairs: string[][]) =>
  grid(
    'in',
    { from: 'String', to: 'String' },
    pairs.map((pair) => pair.map((name) => sandbox.path(name))),
  );
const zip = step('zip', 'ZipFile', { sourcefilenamefield: 'from', targetfilenamefield: 'to' });

test('Zip file packs the files of all rows, and keeps the old archive after a failure', async () => {
  const sandbox = new Sandbox({ a: 'A', b: 'B', 'sub/a': 'other' });
  const packed = () =>
    Object.keys(partsOf(fs.readFileSync(sandbox.path('z')))).filter((name) => name.length === 1);
  const both = [rowsNaming(sandbox, ['a', 'z'], ['b', 'z']), zip];
  await sandbox.run(transformation(both), { allow: ['clobbered-files'] });
  expect(packed()).toEqual(['b']);
  await rowsOf(both, undefined, sandbox);
  expect(packed()).toEqual(['a', 'b']);
  const clash = [rowsNaming(sandbox, ['a', 'z'], ['sub/a', 'z']), zip];
  expect(await errorOf(clash, undefined, sandbox)).toContain('would be left out');
  expect(packed()).toEqual(['a', 'b']);
});

test('Change file encoding publishes no part of a file whose row was rejected', async () => {
  const sandbox = new Sandbox({ good: 'é', bad: Buffer.of(0xe9, 0x20), old: 'old' });
  const recode = step('recode', 'ChangeFileEncoding', {
    filenamefield: 'from',
    targetfilenamefield: 'to',
    sourceencoding: 'UTF-8',
    targetencoding: 'UTF-16BE',
  });
  const steps = [
    rowsNaming(sandbox, ['bad', 'old'], ['good', 'new']),
    recode,
    step('rejects', 'Dummy'),
  ];
  const error = { source_step: 'recode', target_step: 'rejects', is_enabled: true };
  const { errors } = await sandbox.run(
    transformation(steps, undefined, { step_error_handling: { error } }),
  );
  expect([errors, sandbox.read('old'), sandbox.exists('new')]).toEqual([[], 'old', true]);
});

test('Get files rows count fails on a file that is missing', async () => {
  const sandbox = new Sandbox();
  const count = step('count', 'GetFilesRowsCount', {
    filefield: true,
    filename_Field: 's',
    rows_count_fieldname: 'rows',
  });
  const rows = await guarded('missing-input', 'is no file', [texts(sandbox.path('no')), count], {
    sandbox,
  });
  expect(rows[0][1]).toBe(0);
});
