import { expect } from '@jest/globals';
import fc from 'fast-check';
import Sqlite from 'libsql';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import {
  callEntry,
  entry,
  job,
  logEntry,
  textInput,
  textOutput,
  transformation,
} from '../support/definitions';
import { NODE_24, withNode24 } from '../support/node24';
import { holds } from '../support/properties';
import { outcomeOf, printed, Sandbox } from '../support/sandbox';
import { webServer } from '../support/servers';
import {
  copyEntry,
  createTable,
  csvOf,
  keptBusy,
  numbers,
  onLinux,
  processesOf,
  run,
  script,
  shellEntry,
  sortBy,
  SQLITE,
  start,
  tableOutput,
  temporaryFiles,
  until,
} from './support';

const ENDLESS = 'writeToLog("m", "looping"); for (;;) try { while (true); } catch (e) {}';

for (const [what, signal, code, definition] of [
  ['step', 'SIGTERM', 143, transformation([...numbers(1), script(ENDLESS)])],
  ['step', 'SIGINT', 130, transformation([...numbers(1), script(ENDLESS)])],
  [
    'step that sleeps',
    'SIGTERM',
    143,
    transformation([
      ...numbers(1),
      script('writeToLog("m", "looping"); java.lang.Thread.sleep(1e9)'),
    ]),
  ],
  [
    'entry',
    'SIGTERM',
    143,
    job([
      entry('js', 'EVAL', { script: 'java.lang.System.out.println("looping"); while (true);' }),
    ]),
  ],
] as const) {
  onLinux(`the first ${signal} ends an endless script in a ${what}, in order`, async () => {
    const box = new Sandbox();
    const child = start(box, definition, ['-summary=a.json']);
    const outcome = outcomeOf(child);
    await printed(child, 'looping');
    child.kill(signal);
    expect((await outcome).code).toBe(code);
    expect(JSON.parse(box.read('a.json'))).toMatchObject({
      status: 'stopped',
      errors: [`stopped by ${signal}`],
    });
  });
}

onLinux('a signal ends the wait for a pipe, before and after its writer has come', async () => {
  const box = new Sandbox();
  execFileSync('mkfifo', [box.path('in')]);
  const steps = [
    textInput('CsvInput', '${DIR}/in', { n: 'Integer' }),
    script('writeToLog("m", "got " + n)'),
  ];
  for (const text of ['Dispatching started', 'got 1']) {
    const writer = fs.openSync(box.path('in'), 'r+');
    if (text === 'got 1') {
      fs.writeSync(writer, 'n\n1\n2\n');
    } else {
      fs.closeSync(writer);
    }
    const child = start(box, transformation(steps));
    const outcome = outcomeOf(child);
    await printed(child, text);
    child.kill('SIGTERM');
    expect(await outcome).toMatchObject({
      code: 143,
      stderr: expect.stringMatching(/^.*stopped by SIGTERM\n$/),
    });
    if (text === 'got 1') {
      fs.closeSync(writer);
    }
  }
});

onLinux('a pipe is read to its end, however late its writer comes', async () => {
  const box = new Sandbox({ rows: csvOf(30_000) });
  const steps = [
    textInput('CsvInput', '${DIR}/in', { n: 'Integer', word: 'String' }),
    textOutput('write', '${DIR}/out', { separator: ',' }),
  ];
  const before = 'mkfifo in; (sleep 1; cat rows > in) & :';
  expect((await run(box, transformation(steps), [], { before })).code).toBe(0);
  expect(box.read('out')).toBe(box.read('rows'));
});

onLinux(
  'after SIGKILL, the programs of a shell entry end, and the next run clears its script',
  async () => {
    const box = new Sandbox();
    const child = start(box, job([shellEntry('trap "" TERM\nsleep 600 &\necho ready\nwait')]));
    await printed(child, '(stdout) ready');
    child.kill('SIGKILL');
    await until(() => processesOf(box).length === 0);
    expect(temporaryFiles(box)).not.toEqual([]);
    expect((await run(box, job([shellEntry('true')]))).code).toBe(0);
    expect(temporaryFiles(box)).toEqual([]);
  },
);

onLinux('a program that a finished script has left in the background lives on', async () => {
  const box = new Sandbox();
  const background = '(until [ -e go ]; do sleep 0.1; done; touch done) >/dev/null 2>&1 &';
  expect((await run(box, job([shellEntry(background)]))).code).toBe(0);
  box.write('go', '');
  await until(() => processesOf(box).length === 0);
  expect(box.exists('done')).toBe(true);
});

onLinux(
  "the next run clears a half-written copy, but not a living run's, nor a recent one from elsewhere",
  async () => {
    const recent = '.pan-elsewhere-1-a.part';
    const old = '.pan-elsewhere-1-b.part';
    const box = new Sandbox({ small: 'new', out: 'older', [recent]: '', [old]: '' });
    fs.utimesSync(box.path(old), 0, 0);
    const { url } = await webServer(({ method }, response) => {
      response.setHeader('content-length', 1000);
      return method === 'HEAD' ? response.end() : response.write('the rest never comes');
    });
    const copy = (source: string): string => job([copyEntry(source, '${DIR}/out')]);
    const child = start(box, copy(`${url}/endless`));
    const own = (): string[] => temporaryFiles(box).filter((name) => !name.includes('elsewhere'));
    await until(() => own().length > 0);
    const before = box.read('out');
    const { code } = await run(box, copy('${DIR}/small'));
    const kept = own();
    child.kill('SIGKILL');
    await once(child, 'exit');
    expect([before, code, kept.length]).toEqual(['older', 0, 1]);
    await run(box, copy('${DIR}/small'));
    expect([box.read('out'), temporaryFiles(box)]).toEqual(['new', [recent]]);
  },
);

onLinux(
  'a signal at any moment of a job leaves nothing behind, and the next run gives the whole result',
  async () => {
    const ROWS = 60_000;
    const read = (name: string) =>
      textInput('CsvInput', `\${DIR}/${name}`, { n: 'Integer', word: 'String' });
    const files = {
      'in.csv': csvOf(ROWS),
      'threads.ktr': transformation([
        read('in.csv'),
        textOutput('write', '${DIR}/plain', { separator: ',' }),
      ]),
      'sort.ktr': transformation([
        read('plain'),
        sortBy('word'),
        textOutput('write', '${DIR}/sorted'),
      ]),
      'load.ktr': transformation(
        [createTable(), read('plain'), tableOutput({ truncate: true })],
        ['read > write'],
        SQLITE,
      ),
    };
    const box = new Sandbox(files, { PAN_SORT_BYTES: '300000', PAN_BYTES_PER_THREAD: '100000' });
    const definition = job([
      ...['threads.ktr', 'sort.ktr', 'load.ktr'].map((name) => callEntry(name, `\${DIR}/${name}`)),
      shellEntry('sleep 0.1 &\nwc -l < sorted > counted\nwait'),
      copyEntry('${DIR}/sorted', '${DIR}/copied'),
    ]);
    const begin = async () => {
      for (const name of ['plain', 'sorted', 'counted', 'copied']) {
        fs.rmSync(box.path(name), { force: true });
      }
      const child = start(box, definition, ['-threads=2']);
      const outcome = outcomeOf(child);
      await printed(child, 'Start of run');
      return { child, outcome, begunAt: Date.now() };
    };
    const expectWhole = (): void => {
      const database = new Sqlite(box.path('a.db'));
      expect(database.prepare('select count(*) from t').raw().get()).toEqual([ROWS]);
      database.close();
      expect([box.read('copied').split('\n').length, Number(box.read('counted'))]).toEqual([
        ROWS + 2,
        ROWS + 1,
      ]);
    };
    const whole = async (): Promise<number> => {
      const { outcome, begunAt } = await begin();
      expect(await outcome).toMatchObject({ code: 0, stderr: '' });
      expectWhole();
      expect(temporaryFiles(box)).toEqual([]);
      return Date.now() - begunAt;
    };
    const millis = await whole();
    const moments = fc.noShrink(fc.noBias(fc.integer({ min: 0, max: 100 })));
    for (const signal of ['SIGTERM', 'SIGKILL'] as const) {
      const interrupted = fc.asyncProperty(moments, async (percent) => {
        const { child, outcome } = await begin();
        await setTimeout((millis * percent) / 100);
        child.kill(signal);
        const { code, stderr } = await outcome;
        await until(() => processesOf(box).length === 0);
        if (code === 0) {
          return expectWhole();
        }
        if (box.exists('copied')) {
          expectWhole();
        }
        // A process that is already exiting has no listeners any more.
        if (signal === 'SIGKILL' || (code === signal && box.exists('copied'))) {
          return expect(code).toBe(signal);
        }
        expect(stderr).toMatch(/^.*stopped by SIGTERM\n$/);
        expect([code, temporaryFiles(box)]).toEqual([143, []]);
      });
      await holds(interrupted, 5);
    }
    await whole();
  },
);

const FOR_EVER =
  'with recursive c(x) as (select 1 union all select x + 1 from c) select count(*) from c';

for (const [what, definition] of [
  [
    'a regular expression',
    transformation([
      ...numbers(1),
      script('writeToLog("m", "begun"); /^(a+)+$/.test(Array(60).join("a") + "b")'),
    ]),
  ],
  [
    'a SQLite statement',
    job(
      [logEntry('say', 'begun'), entry('sql', 'SQL', { connection: 'db', sql: FOR_EVER })],
      undefined,
      SQLITE,
    ),
  ],
] as const) {
  const endsByForce = (executable?: string) => async () => {
    const box = new Sandbox({}, { PAN_STOP_SECONDS: '0.5' });
    const child = start(box, definition, ['-summary=a.json'], { executable });
    const outcome = outcomeOf(child);
    await printed(child, 'begun');
    await keptBusy(child);
    child.kill('SIGTERM');
    expect(await outcome).toMatchObject({
      code: 143,
      stderr: expect.stringContaining('without closing everything'),
    });
    expect(JSON.parse(box.read('a.json'))).toMatchObject({
      name: 'test',
      status: 'stopped',
      exitCode: 143,
    });
  };
  onLinux(`a signal ends ${what} by force, and the summary is written`, endsByForce());
  withNode24(`on Node 24 too, a signal ends ${what} by force`, endsByForce(NODE_24));
}

onLinux('rows on standard output are not mixed with the log, and are appended', async () => {
  const box = new Sandbox({ 'all.txt': 'old\n' });
  const definition = transformation([...numbers(2), textOutput('out', '/dev/stdout')]);
  const { code, stderr } = await run(box, definition, [], { before: 'exec >> all.txt' });
  expect([code, box.read('all.txt').split('\n').length]).toEqual([0, 5]);
  expect([box.read('all.txt').slice(0, 4), stderr]).toEqual([
    'old\n',
    expect.stringContaining('Start of run'),
  ]);
});
