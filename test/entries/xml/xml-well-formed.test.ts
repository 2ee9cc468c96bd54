import { expect, test } from '@jest/globals';
import { entry, job } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';

const FILES = { 'in/a.xml': '<a/>', 'in/b.txt': 'text', 'in/deep/c.xml': '<c>' };

test.each([
  [{}, true],
  [{ include_subfolders: true }, false],
  [
    {
      include_subfolders: true,
      success_condition: 'success_if_bad_formed_files_less',
      nr_errors_less_than: 2,
    },
    true,
  ],
  [{ success_condition: 'success_when_at_least', nr_errors_less_than: 2 }, false],
])('with %j the answer is %s', async (tags, answer) => {
  const check = entry('check', 'XML_WELL_FORMED', {
    fields: { field: { source_filefolder: '${DIR}/in', wildcard: '.*\\.xml' } },
    ...tags,
  });
  expect((await new Sandbox(FILES).run(job([check]))).success).toBe(answer);
});
