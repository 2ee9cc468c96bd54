import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import net from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { WorkerListener } from '../../src/cluster/caller/worker-listener';
import { ClusterKey } from '../../src/cluster/key';
import { InvitationQueue } from '../../src/cluster/queue';
import { Logger } from '../../src/core/log/logger';
import { answers, createDatabase } from '../conformance/databases';
import { onRedis, TestCluster } from '../support/cluster';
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
} from '../support/definitions';
import { closedGate, heldTimeout } from '../support/gate';
import { needs } from '../support/needs';
import { Sandbox } from '../support/sandbox';
import { freePort } from '../support/servers';

const shell = (script: string) => entry('shell', 'SHELL', { insertScript: true, script });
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
  const gate = await closedGate();
  writeRemoteJob(cluster, begun, gate.entry('wait'), logEntry('end', 'has ended'));
  await cluster.addWorkers(2);
  const run = cluster.start('main.kjb');
  await run.prints(/has begun/);
  await (await cluster.workerOf(run)).kill();
  gate.open();
  const { code, stdout, stderr } = await run.ended;
  expect([code, stdout.match(/has begun|has ended/g), stderr]).toEqual([
    0,
    ['has begun', 'has begun', 'has ended'],
    expect.stringContaining('so it runs again'),
  ]);
  await cluster.stopWorkers();
  expect(cluster.redis('keys', '*')).toBe('');
});

onRedis(
  'work that may have written fails when its worker is killed, and is not repeated',
  async (cluster) => {
    writeRemoteJob(
      cluster,
      shell(`echo once >> ${cluster.box.path('booked')}`),
      begun,
      waitEntry('wait'),
    );
    await cluster.addWorkers(2);
    const run = cluster.start('main.kjb');
    await run.prints(/has begun/);
    await (await cluster.workerOf(run)).kill();
    const { code, stderr } = await run.ended;
    expect(stderr).toMatch(/main.kjb, entry "sub": the worker .* was lost/);
    expect(stderr).toContain(
      'not run again, because entry "shell" of sub.kjb may already have written',
    );
    expect([code, cluster.box.read('booked')]).toEqual([1, 'once\n']);
  },
);

onRedis(
  'a worker that falls silent counts as lost',
  async (cluster) => {
    const gate = await closedGate();
    writeRemoteJob(cluster, begun, gate.entry('wait'));
    await cluster.addWorkers(2);
    const run = cluster.start('main.kjb');
    await run.prints(/has begun/);
    (await cluster.workerOf(run)).child.kill('SIGSTOP');
    gate.open();
    expect(await run.ended).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('no sign of life for 5 s'),
    });
  },
  { PAN_CLUSTER_SILENCE_SECONDS: '5' },
);

onRedis(
  "a signal, a time-out and the caller's death each stop the worker's work",
  async (cluster) => {
    await cluster.addWorkers(1);
    const timeout = heldTimeout(cluster.box);
    for (const [signal, code] of [
      ['SIGTERM', 143],
      [undefined, 124],
      ['SIGKILL', 'SIGKILL'],
    ] as const) {
      writeRemoteJob(cluster, begun, waitEntry('wait'));
      const run = cluster.start('main.kjb', signal ? [] : [timeout.option], timeout.env);
      await run.prints(/has begun/);
      if (signal) {
        run.child.kill(signal);
      } else {
        timeout.expire(run.child);
      }
      expect(await run.ended).toMatchObject({
        code,
        stderr: expect.not.stringContaining('without closing'),
      });
      await expectFreeWorker(cluster);
    }
  },
);

onRedis(
  'a failure elsewhere stops a script that loops without end on a worker',
  async (cluster) => {
    const gate = await closedGate();
    const loop = {
      jsScripts: {
        jsScript: { jsScript_type: 0, jsScript_script: 'writeToLog("m", "has begun"); for (;;);' },
      },
    };
    const steps = [
      grid('one', { id: 'Integer' }, [[1]], { distribute: false }),
      step('loop', 'ScriptValueMod', { cluster_schema: 'any', ...loop }),
      gate.step('pause'),
      step('abort', 'Abort'),
    ];
    cluster.box.write(
      'a.ktr',
      transformation(steps, ['one > loop', 'one > pause', 'pause > abort']),
    );
    await cluster.addWorkers(1, cluster.box.properties);
    const run = cluster.start('a.ktr');
    await run.prints(/has begun/);
    gate.open();
    expect(await run.ended).toMatchObject({ code: 1 });
    await expectFreeWorker(cluster);
  },
  { PAN_STOP_SECONDS: '2' },
);

onRedis('on SIGTERM a worker finishes its work', async (cluster) => {
  const gate = await closedGate();
  writeRemoteJob(cluster, begun, gate.entry('wait'), shell('true'));
  await cluster.addWorkers(1);
  const run = cluster.start('main.kjb');
  await run.prints(/has begun/);
  const stopped = cluster.stopWorkers();
  await cluster.workers[0].prints(/Taking no more work/);
  gate.open();
  expect([...(await stopped), await run.ended]).toMatchObject([{ code: 0 }, { code: 0 }]);
  expect(cluster.redis('keys', '*')).toBe('');
});

onRedis(
  'a run says that there is no worker, and one with another key does not count',
  async (cluster) => {
    writeRemoteJob(cluster, begun);
    await new TestCluster(cluster.url).addWorkers(1);
    const { code, stderr } = await cluster.run('main.kjb');
    expect(stderr).toMatch(
      /WARNING: no worker with this key is connected to redis:.*waiting up to 4 s/,
    );
    expect([code, stderr]).toEqual([
      1,
      expect.stringContaining('start one with "pan -worker -cluster=URL"'),
    ]);
  },
  { PAN_CLUSTER_WAIT_SECONDS: '4' },
);

onRedis('a Redis user without the CLIENT commands sees workers come and go', async (cluster) => {
  cluster.redis(...'acl setuser etl on >made-up ~* +@all -@dangerous -client +info'.split(' '));
  const key = new ClusterKey(cluster.env.PAN_CLUSTER_KEY);
  const open = () => InvitationQueue.open(cluster.url.replace('//', '//etl:made-up@'), key);
  const [caller, ...workers] = await Promise.all([open(), open(), open()]);
  const counts = [await caller.countWorkers()];
  const errors: Error[] = [];
  const serve = (queue: InvitationQueue) =>
    queue.serve(
      1,
      async () => undefined,
      (error) => errors.push(error),
    );
  const stops = await Promise.all(workers.map(serve));
  for (const [at, worker] of workers.entries()) {
    counts.push(await caller.countWorkers());
    await stops[at](false);
    await worker.close();
  }
  counts.push(await caller.countWorkers());
  await caller.close();
  expect([counts, errors, cluster.redis('keys', '*')]).toEqual([[0, 2, 1, 0], [], '']);
});

onRedis(
  'Redis holds nothing readable, the port admits no stranger, and the log has no secret',
  async (cluster) => {
    const { box } = cluster;
    const port = await freePort();
    writeRemoteJob(cluster, logEntry('say', 'the word is ${WORD}'));
    box.write('word', 'open-sesame');
    const run = cluster.start('main.kjb', ['-secret:WORD=word', `-listen=127.0.0.1:${port}`]);
    await run.prints(/no worker/);
    cluster.redis('save');
    const dump = fs.readFileSync(box.path('dump.rdb'), 'latin1');
    expect(dump).toContain('sealed');
    for (const text of ['open-sesame', 'sub.kjb', '127.0.0.1', cluster.env.PAN_CLUSTER_KEY]) {
      expect(dump).not.toContain(text);
    }
    const stranger = net.connect(port, '127.0.0.1').on('error', () => undefined);
    stranger.resume().write('a client that does not have the key\n');
    await new Promise((resolve) => stranger.on('close', resolve));
    await cluster.addWorkers(1);
    expect(await run.ended).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('the word is ***'),
    });
  },
);

onRedis('a worker drops what was not sealed with its key', async (cluster) => {
  await cluster.addWorkers(1);
  const key = new ClusterKey(cluster.env.PAN_CLUSTER_KEY);
  key.seal = (value) => new ClusterKey('another key, which is long enough').seal(value);
  const queue = await InvitationQueue.open(cluster.url, key);
  queue.post({
    caller: 'a',
    zone: 'UTC',
    host: '127.0.0.1',
    port: Number(new URL(cluster.url).port),
    token: 'b',
  });
  await cluster.workers[0].prints(/dropped something from the queue that was not sealed/);
  await queue.close();
  await expectFreeWorker(cluster);
});

onRedis('a caller that workers cannot reach says so', async (cluster) => {
  await cluster.addWorkers(1);
  const key = new ClusterKey(cluster.env.PAN_CLUSTER_KEY);
  const unheard = { host: '127.0.0.1', port: await freePort() };
  const listener = new WorkerListener(
    await InvitationQueue.open(cluster.url, key),
    key,
    unheard,
    new Logger('', 'Nothing'),
  );
  await expect(listener.lease(new AbortController().signal)).rejects.toThrow(
    'give -listen an address',
  );
  await listener.close();
  await cluster.workers[0].prints(/cannot reach the caller at 127.0.0.1/);
});

needs('postgres', await answers('postgres'))(
  'a step that has loaded rows is not repeated when its worker is killed',
  async () => {
    const { properties, sql, drop } = await createDatabase('postgres', '');
    const { DB_USER: username, DB_HOST: server, DB_PORT: port, DB_NAME: database } = properties;
    const cluster = new TestCluster(`postgres://${username}@${server}:${port}/${database}`);
    const clustered = { cluster_schema: 'any' };
    const steps = [
      grid('one', { id: 'Integer' }, [[1]]),
      step('load', 'TableOutput', { ...clustered, connection: 'db', table: 'booked', commit: 1 }),
      step('wait', 'Delay', { ...clustered, timeout: 600, scaletime: 'seconds' }),
    ];
    const connection = { name: 'db', type: 'POSTGRESQL', server, port, database, username };
    cluster.box.write('a.ktr', transformation(steps, undefined, { connection }));
    try {
      await sql('create table booked (id bigint)');
      await cluster.addWorkers(2);
      const run = cluster.start('a.ktr');
      const victim = await cluster.workerOf(run);
      while (run.child.exitCode === null && (await sql('select id from booked')) === '') {
        await setTimeout(100);
      }
      await victim.kill();
      const { code, stderr } = await run.ended;
      expect(stderr).toContain(
        'It is not run again, because step "load" of a.ktr may already have written',
      );
      expect([code, await sql('select id from booked')]).toEqual([1, '1\n']);
      await cluster.stopWorkers();
    } finally {
      await drop();
    }
  },
);

test('what a cluster needs is asked for before anything runs', async () => {
  const cluster = new TestCluster(`redis://user:hidden@127.0.0.1:${await freePort()}`);
  writeRemoteJob(cluster, begun);
  const refusal = (code: number, text: string) => ({ code, stderr: expect.stringContaining(text) });
  expect(await cluster.runLocally('main.kjb', `-cluster=${cluster.url}`)).toMatchObject(
    refusal(8, 'a cluster needs a key'),
  );
  expect(
    await new Sandbox({ key: 'short' }).pan(
      '-worker',
      `-cluster=${cluster.url}`,
      '-clusterkey=key',
    ),
  ).toMatchObject(refusal(8, 'at least 32 characters'));
  expect(await new Sandbox().pan('-worker')).toMatchObject(refusal(8, 'no cluster is named'));
  expect(await cluster.run('main.kjb', '-listen=a b')).toMatchObject(
    refusal(8, 'It needs HOST or HOST:PORT'),
  );
  expect(await cluster.run('main.kjb')).toMatchObject(refusal(2, 'user:***@127.0.0.1'));
});
