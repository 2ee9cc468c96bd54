import { expect, test } from '@jest/globals';
import { entry, job } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';

const run = (...scripts: string[]) =>
  new Sandbox().run(job(scripts.map((script, at) => entry(`e${at}`, 'EVAL', { script }))));

test('a script can add rows for the next entry', async () => {
  const add =
    'var r = new org.pentaho.di.core.RowMetaAndData(); r.addValue("n", 5, 7); previous_result.getRows().add(r)';
  expect(
    (await run(add, 'rows[0].getInteger("n", 0) == 7 && _entry_.getName() == "e1"')).success,
  ).toBe(true);
});

test('an error gives its line', async () => {
  expect((await run('true;\nnull.x')).errors[0]).toContain('entry "e0": script line 2: TypeError');
});

test('a lacking class is refused before the first entry', async () => {
  const { errors, log } = await run('_entry_.logBasic("has run"); true', 'new java.net.Socket()');
  expect(errors[0]).toContain('the Java class java.net.Socket is not supported');
  expect(log).not.toContain('has run');
});
