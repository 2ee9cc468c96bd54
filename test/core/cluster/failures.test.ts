import { expect, test } from '@jest/globals';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { ClusterKey } from '../../../src/core/cluster/key';
import { InvitationQueue } from '../../../src/core/cluster/queue';
import { freePort, onRedis, TestCluster } from '../../support/cluster';
import {
  callEntry,
  entry,
  grid,
  job,
  logEntry,
  step,
  type Tags,
  transformation,
  waitEntry,
} from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';

const shell = (script: string) => entry('shell', 'SHELL', { insertScript: true, script });
const delay = (seconds: number) => entry('delay', 'DELAY', { maximumTimeout: seconds });
const begun = logEntry('say', 'has begun');

/** main.kjb calls a job of these entries on a slave server. */
function writeRemoteJob({ box }: TestCluster, ...entries: Tags[]): void {
  box.write('sub.kjb', job(entries));
  box.write('main.kjb', job([callEntry('sub', 'sub.kjb', { slave_server_name: 'any' })]));
}

/** With one slot, a worker can do this only once its earlier work has ended. */
async function expectFreeWorker(cluster: TestCluster): Promise<void> {
  writeRemoteJob(cluster, begun);
  expect(await cluster.run('main.kjb')).toMatchObject({ code: 0 });
}

onRedis('work that has written nothing runs again when its worker is killed', async (cluster) => {
  writeRemoteJob(cluster, begun, delay(2), logEntry('end', 'has ended'));
  await cluster.addWorkers(2);
  const run = cluster.start('main.kjb');
  await run.prints(/has begun/);
  (await cluster.workerOf(run)).child.kill('SIGKILL');
  const { code, stdout } = await run.ended;
  expect([code, stdout.match(/has begun|so it runs again|has ended/g)]).toEqual([
    0,
    ['has begun', 'so it runs again', 'has begun', 'has ended'],
  ]);
  await cluster.stopWorkers();
  expect(cluster.redis('keys', '*')).toBe('');
});

onRedis('work that may have written fails when its worker is killed, and is not repeated', async (cluster) => {
  writeRemoteJob(cluster, shell(`echo once >> ${cluster.box.path('booked')}`), begun, waitEntry('wait'));
  await cluster.addWorkers(2);
  const run = cluster.start('main.kjb');
  await run.prints(/has begun/);
  (await cluster.workerOf(run)).child.kill('SIGKILL');
  const { code, stderr } = await run.ended;
  expect(stderr).toMatch(
    /main.kjb, entry "sub": the worker .* was lost .* not run again, because entry "shell" of sub.kjb may already have written/,
  );
  expect([code, cluster.box.read('booked')]).toEqual([1, 'once\n']);
});

onRedis(
  'a worker that falls silent counts as lost',
  async (cluster) => {
    writeRemoteJob(cluster, begun, delay(1));
    await cluster.addWorkers(2);
    const run = cluster.start('main.kjb');
    await run.prints(/has begun/);
    (await cluster.workerOf(run)).child.kill('SIGSTOP');
    expect(await run.ended).toMatchObject({ code: 0, stdout: expect.stringContaining('no sign of life for 5 s') });
  },
  { PAN_CLUSTER_SILENCE_SECONDS: '5' },
);

onRedis("a signal, a time-out and the caller's death each stop the worker's work", async (cluster) => {
  await cluster.addWorkers(1);
  for (const [signal, code] of [
    ['SIGTERM', 143],
    [undefined, 124],
    ['SIGKILL', 'SIGKILL'],
  ] as const) {
    writeRemoteJob(cluster, begun, waitEntry('wait'));
    const run = cluster.start('main.kjb', ...(signal ? [] : ['-timeout=4s']));
    await run.prints(/has begun/);
    if (signal) run.child.kill(signal);
    expect(await run.ended).toMatchObject({ code, stderr: expect.not.stringContaining('without closing') });
    await expectFreeWorker(cluster);
  }
});

onRedis(
  'a failure elsewhere stops a script that loops without end on a worker',
  async (cluster) => {
    const loop = {
      jsScripts: { jsScript: { jsScript_type: 0, jsScript_script: 'writeToLog("m", "has begun"); for (;;);' } },
    };
    const steps = [
      grid('one', { id: 'Integer' }, [[1]], { distribute: false }),
      step('loop', 'ScriptValueMod', { cluster_schema: 'any', ...loop }),
      step('pause', 'Delay', { timeout: 3, scaletime: 'seconds' }),
      step('abort', 'Abort'),
    ];
    cluster.box.write('a.ktr', transformation(steps, ['one > loop', 'one > pause', 'pause > abort']));
    await cluster.addWorkers(1);
    expect(await cluster.run('a.ktr')).toMatchObject({ code: 1, stdout: expect.stringContaining('has begun') });
    await expectFreeWorker(cluster);
  },
  { PAN_STOP_SECONDS: '2' },
);

onRedis('on SIGTERM a worker finishes its work', async (cluster) => {
  writeRemoteJob(cluster, begun, delay(1), shell('true'));
  await cluster.addWorkers(1);
  const run = cluster.start('main.kjb');
  await run.prints(/has begun/);
  expect([...(await cluster.stopWorkers()), await run.ended]).toMatchObject([{ code: 0 }, { code: 0 }]);
  expect(cluster.redis('keys', '*')).toBe('');
});

onRedis(
  'a run says that there is no worker, and one with another key does not count',
  async (cluster) => {
    writeRemoteJob(cluster, begun);
    await new TestCluster(cluster.url).addWorkers(1);
    const { code, stdout, stderr } = await cluster.run('main.kjb');
    expect(stdout).toMatch(/WARNING: no worker with this key is connected to redis:.*waiting up to 3 s/);
    expect([code, stderr]).toEqual([1, expect.stringContaining('start one with "pan -worker -cluster=URL"')]);
  },
  { PAN_CLUSTER_WAIT_SECONDS: '3' },
);

onRedis('Redis holds nothing readable, the port admits no stranger, and the log has no secret', async (cluster) => {
  const { box } = cluster;
  const port = await freePort();
  writeRemoteJob(cluster, logEntry('say', 'the word is ${WORD}'));
  box.write('word', 'open-sesame');
  const run = cluster.start('main.kjb', '-secret:WORD=word', `-listen=127.0.0.1:${port}`);
  await run.prints(/no worker/);
  cluster.redis('save');
  const dump = fs.readFileSync(box.path('dump.rdb'), 'latin1');
  expect(dump).toContain('sealed');
  for (const text of ['open-sesame', 'sub.kjb', '127.0.0.1', cluster.env.PAN_CLUSTER_KEY])
    expect(dump).not.toContain(text);
  const stranger = net.connect(port, '127.0.0.1').on('error', () => undefined);
  stranger.resume().write('a client that does not have the key\n');
  await once(stranger, 'close');
  await cluster.addWorkers(1);
  expect(await run.ended).toMatchObject({ code: 0, stdout: expect.stringContaining('the word is ***') });
});

onRedis('a worker drops what was not sealed with its key', async (cluster) => {
  await cluster.addWorkers(1);
  const key = new ClusterKey(cluster.env.PAN_CLUSTER_KEY);
  key.seal = (value) => new ClusterKey('another key, which is long enough').seal(value);
  const queue = await InvitationQueue.open(cluster.url, key);
  queue.post({ caller: 'a', host: '127.0.0.1', port: Number(new URL(cluster.url).port), token: 'b' });
  await cluster.workers[0].prints(/dropped something from the queue that was not sealed/);
  await queue.close();
  await expectFreeWorker(cluster);
});

test('what a cluster needs is asked for before anything runs', async () => {
  const cluster = new TestCluster(`redis://user:hidden@127.0.0.1:${await freePort()}`);
  writeRemoteJob(cluster, begun);
  const refusal = (code: number, text: string) => ({ code, stderr: expect.stringContaining(text) });
  expect(await cluster.runLocally('main.kjb', `-cluster=${cluster.url}`)).toMatchObject(
    refusal(8, 'a cluster needs a key'),
  );
  expect(
    await new Sandbox({ key: 'short' }).pan('-worker', `-cluster=${cluster.url}`, '-clusterkey=key'),
  ).toMatchObject(refusal(8, 'at least 32 characters'));
  expect(await new Sandbox().pan('-worker')).toMatchObject(refusal(8, 'no cluster is named'));
  expect(await cluster.run('main.kjb', '-listen=a b')).toMatchObject(refusal(8, '-listen needs HOST'));
  expect(await cluster.run('main.kjb')).toMatchObject(refusal(2, 'user:***@127.0.0.1'));
});
