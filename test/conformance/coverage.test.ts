/** Every registered type id is run by a conformance case, or else by the test that is listed. */
import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from '../support/sandbox';
import { allTypes } from '../support/types';

/** Lower this when a case is added; a new type comes with one. */
const WITHOUT_CASE = 63;

const folder = path.join(ROOT, 'fixtures/conformance');
const names = fs.readdirSync(folder, { recursive: true }) as string[];

/** The type ids in the files of one kind. They are searched as text, since some are broken. */
function idsIn(extension: string, tag: string): Set<string> {
  const pattern = new RegExp(`<${tag}>[^]*?<type>(\\w+)</type>`, 'g');
  const ids = names
    .filter((name) => name.endsWith(extension))
    .flatMap((name) => [...fs.readFileSync(path.join(folder, name), 'latin1').matchAll(pattern)])
    .map(([, id]) => id);
  return new Set(ids);
}

const listed = fs
  .readFileSync(path.join(import.meta.dirname, 'without-case.tsv'), 'utf8')
  .split('\n')
  .filter((line) => line !== '' && !line.startsWith('#'))
  .map((line) => line.split('\t'))
  .map(([kind, id, file]) => ({ kind, id, file }));

test('without-case.tsv has just the types that no case runs, and does not grow', () => {
  const stepIds = idsIn('.ktr', 'step');
  const entryIds = idsIn('.kjb', 'entry');
  const without = allTypes.filter(
    ({ kind, id }) => !(kind === 'step' ? stepIds : entryIds).has(id),
  );
  const named = (types: { kind: string; id: string }[]) =>
    types.map(({ kind, id }) => `${kind} ${id}`).sort();
  expect(named(listed)).toEqual(named(without));
  expect(listed).toHaveLength(WITHOUT_CASE);
});

test.each(listed)('the $kind $id is used by $file', ({ id, file }) => {
  expect(fs.readFileSync(path.join(ROOT, 'test', file), 'utf8')).toContain(`'${id}'`);
});
