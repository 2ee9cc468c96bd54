import { expect, test } from '@jest/globals';
import { callEntry, entry, job } from '../../support/definitions';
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
  const { errors, log } = await run('_entry_.logBasic("has run"); true', 'new com.example.Thing()');
  expect(errors[0]).toContain('the Java class com.example.Thing is n');
  expect(log).not.toContain('has run');
});

async function said(text: string, tags = {}): Promise<string | undefined> {
  const box = new Sandbox({ 'sub.kjb': job([entry('inner', 'EVAL', { script: 'true' })]) });
  const entries = [
    callEntry('call', '${DIR}/sub.kjb'),
    entry('talk', 'EVAL', { script: '_entry_.logBasic("hello"); true' }),
    entry('ask', 'EVAL', {
      script: `new org.pentaho.di.core.logging.LogChannel("own").logBasic(${text}); true`,
    }),
  ];
  const { log, errors } = await box.run(job(entries, undefined, tags));
  return errors[0] ?? /^own - (.*)/m.exec(log)?.[1];
}

test("a script can walk its job's tracker", async () => {
  const walk = `(function names(tracker) {
    var result = tracker.getJobEntryResult(), all = [];
    for (var at = 0; at < tracker.nrJobTrackers(); at++) all.push(names(tracker.getJobTracker(at)));
    return result ? (result.getResult() ? '/' : '') + result.getJobEntryName() : '(' + all.join(' ') + ')';
  })(parent_job.getJobTracker())`;
  expect(await said(walk)).toBe(
    '(null START /START call (null START /START inner /inner) /call talk /talk ask)',
  );
});

test('a script can read the log of its job, and of an entry', async () => {
  const read = (owner: string) =>
    said(`org.pentaho.di.core.logging.KettleLogStore.getAppender()
      .getBuffer(${owner}.getLogChannelId(), false).toString().trim().split('\\n').length`);
  expect(await read('parent_job.getJobEntryResults().get(2)')).toBe('1');
  expect(Number(await read('parent_job'))).toBeGreaterThan(4);
});

test('a script can look up entries, connections and files', async () => {
  const connection = { name: 'db', server: '${HOST}', type: 'POSTGRESQL' };
  const text = `[parent_job.getJobMeta().findJobEntry('CALL').isJob(),
    parent_job.getJobMeta().findDatabase('db').getHostname(),
    org.pentaho.di.core.vfs.KettleVFS.fileExists(parent_job.getVariable('DIR') + '/sub.kjb'),
    org.pentaho.di.core.util.StringUtil.initCap('two words')].join()`;
  expect(await said(text, { connection })).toBe('true,${HOST},true,Two words');
});

test("a refused member of parent_job is named as the job's", async () => {
  const named = await run('parent_job.getJobListeners()');
  expect(named.errors[0]).toContain('getJobListeners of org.pentaho.di.job.Job is not');
  const computed = await run('parent_job["getJob" + "Listeners"]()');
  expect(computed.errors[0]).toContain('org.pentaho.di.job.Job.getJobListeners is not');
});
