import { expect, test } from '@jest/globals';
import { entry, job, type Tags } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';

const large = 'x'.repeat(300_000);
const box = new Sandbox({
  'a/f': `${large}1`,
  'a/sub/g': '1',
  'b/f': `${large}2`,
  'b/sub/g': '22',
  copy: `${large}1`,
  short: large,
});
const folders = { filename1: '${DIR}/a', filename2: '${DIR}/b' };

test.each<[string, Tags, boolean]>([
  ['FILE_COMPARE', { filename1: '${DIR}/a/f', filename2: '${DIR}/copy' }, true],
  ['FILE_COMPARE', { filename1: '${DIR}/a/f', filename2: '${DIR}/b/f' }, false],
  ['FILE_COMPARE', { filename1: '${DIR}/short', filename2: '${DIR}/copy' }, false],
  ['FOLDERS_COMPARE', { ...folders, include_subfolders: true }, true],
  ['FOLDERS_COMPARE', { ...folders, compare_filesize: true }, true],
  ['FOLDERS_COMPARE', { ...folders, compare_filesize: true, include_subfolders: true }, false],
  ['FOLDERS_COMPARE', { ...folders, compare_filecontent: true }, false],
  ['FOLDERS_COMPARE', { ...folders, compare_filecontent: true, compareonly: 'only_folders' }, true],
  ['CHECK_FILES_LOCKED', { fields: { field: { name: '${DIR}/a' } } }, true],
  [
    'SIMPLE_EVAL',
    {
      valuetype: 'variable',
      variablename: '$[32]',
      fieldtype: 'number',
      successnumbercondition: 'inlist',
      comparevalue: '1, 2.0',
    },
    true,
  ],
])('%s with %j is %s', async (type, tags, answer) => {
  expect(await box.run(job([entry('it', type, tags)]))).toMatchObject({
    success: answer,
    errors: answer ? [] : ['test.kjb, entry "it": its answer is false, so the job fails'],
  });
});
