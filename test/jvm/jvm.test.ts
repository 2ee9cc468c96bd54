import { afterAll, describe, expect, test } from '@jest/globals';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { frame, frameReader } from '../../src/jvm/wire';
import { NanoTime } from '../../src/core/values';
import { dbStep } from '../support/databases';
import { entry, job, logEntry, step, type Tags, transformation } from '../support/definitions';
import { needs } from '../support/needs';
import { hasJar, jar, stopJava } from '../support/routes';
import { outcomeOf, printed, Sandbox } from '../support/sandbox';

afterAll(stopJava);

const on = (connection: Tags, ...steps: Tags[]) =>
  transformation(steps, undefined, { connection: { name: 'db', ...connection } });

test('messages survive any cut, and what the JVM prints between them', () => {
  const body = [
    null,
    true,
    -1.5,
    2n ** 62n,
    'é😀',
    Buffer.from('\xffPAN', 'latin1'),
    [new NanoTime(-5, 7)],
    'x'.repeat(600),
  ];
  const stream = Buffer.concat([
    Buffer.from('[gc]\n'),
    frame(1, body),
    Buffer.from('!'),
    frame(2, []),
  ]);
  for (const size of [1, 3, 13, 5000]) {
    const messages: unknown[] = [];
    let noise = '';
    const read = frameReader(
      (...message) => messages.push(message),
      (text) => (noise += text),
    );
    for (let at = 0; at < stream.length; at += size) {
      read(stream.subarray(at, at + size));
    }
    expect([messages, noise]).toEqual([
      [
        [1, body],
        [2, []],
      ],
      '[gc]\n!',
    ]);
  }
});

describe('what is not installed', () => {
  const read = dbStep('read', 'TableInput', { sql: 'select 1' });
  const expectLack = async (
    connection: Tags,
    env: Record<string, string>,
    text: string,
    box = new Sandbox(),
  ) => {
    box.write('t.ktr', on(connection, read));
    const settings = { PAN_JAVA_CLASSPATH: '', ...env };
    const check = await outcomeOf(box.spawn('pan', ['-file=t.ktr', '-check'], settings));
    const run = await outcomeOf(box.spawn('pan', ['-file=t.ktr'], settings));
    expect([check.code, run.code]).toEqual([0, 3]);
    expect(check.stdout).toMatch(/warning/);
    expect(run.stdout + run.stderr).not.toContain('top-secret');
    for (const { stdout, stderr } of [check, run]) {
      expect((stdout + stderr).replaceAll(box.dir, '~')).toContain(text);
    }
  };

  test('Java', () =>
    expectLack(
      { type: 'DB2' },
      { PATH: '', JAVA_HOME: '', PENTAHO_JAVA_HOME: '' },
      'it needs Java, which is not on the PATH',
    ));

  test.each<[string, Tags, boolean]>([
    ['fails before its first entry', { type: 'DB2', server: '${HOST}' }, false],
    [
      'begins if a variable may yet choose another driver',
      {
        type: 'GENERIC',
        attributes: { attribute: { code: 'CUSTOM_URL', attribute: 'jdbc:${KIND}:x' } },
      },
      true,
    ],
  ])('a job %s', async (_, connection, begins) => {
    const entries = [
      logEntry('first', 'ran'),
      entry('ask', 'SQL', { connection: 'db', sql: 'select 1' }),
    ];
    const box = new Sandbox(
      { 'j.kjb': job(entries, undefined, { connection: { name: 'db', ...connection } }) },
      { KIND: 'h2' },
    );
    const env = { PATH: '', JAVA_HOME: '', PENTAHO_JAVA_HOME: '' };
    const { code, stdout, stderr } = await outcomeOf(box.spawn('kitchen', ['-file=j.kjb'], env));
    expect([code, stdout.includes('first - ran')]).toEqual([1, begins]);
    expect(stderr).toMatch(/entry "ask".*it needs Java/);
    expect((await outcomeOf(box.spawn('kitchen', ['-file=j.kjb', '-check'], env))).code).toBe(0);
  });

  test('a compiler', () => {
    const box = new Sandbox({ 'jre/bin/java': '' });
    const env = { PATH: '', PAN_JAVA_HOME: box.path('jre'), PAN_JAVA_CACHE: box.dir };
    return expectLack({ type: 'DB2' }, env, '~/jre/bin/java is only a JRE', box);
  });

  test('the package odbc', () =>
    expectLack(
      { type: 'MSACCESS', database: 'DSN=none;PWD=top-secret' },
      { NODE_PATH: '' },
      'the npm package odbc is not installed',
    ));

  needs('a JDK', hasJar('h2'))('a driver', () =>
    expectLack(
      { type: 'DB2' },
      {},
      'it needs the DB2 JDBC driver (db2jcc4.jar), ' +
        'but no jar in ~/.kettle/lib has the class com.ibm.db2.jcc.DB2Driver',
    ),
  );
});

describe('the child JVM', () => {
  const withH2 = needs('a JDK and H2', hasJar('h2'));
  const ENDLESS = 'select sum(x * x) from system_range(1, 1000000000000)';
  const h2 = { type: 'H2', database: 'mem:x', username: 'ann', password: 'top-secret' };

  /** A run that is busy in its query, and the id of its JVM. */
  async function busy() {
    const box = new Sandbox({ 't.ktr': on(h2, dbStep('read', 'TableInput', { sql: ENDLESS })) });
    const child = box.spawn('pan', ['-file=t.ktr', '-level=Debug']);
    const outcome = outcomeOf(child);
    await printed(child, 'SQL: select sum');
    const java = Number(fs.readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8'));
    return { child, outcome, java };
  }

  withH2('shows no password, and ends when we are killed', async () => {
    const { child, java } = await busy();
    const commandLine = () => fs.promises.readFile(`/proc/${java}/cmdline`, 'utf8').catch(() => '');
    expect(await commandLine()).toMatch(/^(?!.*top-secret).*Bridge/s);
    child.kill('SIGKILL');
    while (await commandLine()) {
      await sleep(50);
    }
  });

  withH2('fails the step when it is killed itself', async () => {
    const { outcome, java } = await busy();
    process.kill(java, 'SIGKILL');
    const { code, stdout, stderr } = await outcome;
    expect([code, stdout + stderr]).toEqual([
      1,
      expect.stringContaining('Java has ended (SIGKILL)'),
    ]);
  });

  for (const [type, name, database] of [
    ['H2', 'h2', './db'],
    ['HYPERSONIC', 'hsqldb', 'file:db'],
    ['DERBY', 'derby', 'db;create=true'],
  ]) {
    needs(`a JDK and ${name}`, hasJar(name))(
      `leaves the files of ${name} whole and free for the next run`,
      async () => {
        const connection = { type, database, username: 'sa' };
        const box = new Sandbox({
          'write.ktr': on(
            connection,
            dbStep('sql', 'ExecSQL', {
              sql: 'create table t (n int); insert into t values (4711)',
            }),
          ),
          'read.ktr': on(
            connection,
            dbStep('read', 'TableInput', { sql: 'select n from t;' }),
            step('log', 'WriteToLog', { loglevel: 'log_level_basic' }),
          ),
          '.kettle/lib/readme.txt': '',
        });
        fs.symlinkSync(jar(name), box.path('.kettle/lib/driver.jar'));
        const pan = (...args: string[]) =>
          outcomeOf(box.spawn('pan', args, { PAN_JAVA_CLASSPATH: '' }));
        expect((await pan('-file=read.ktr', '-check')).stdout).not.toContain('it needs');
        expect(await pan('-file=write.ktr')).toMatchObject({ code: 0 });
        expect(await pan('-file=read.ktr')).toMatchObject({
          code: 0,
          stdout: expect.stringContaining(' - 4711\n'),
        });
      },
    );
  }
});
