/** Each default that keeps the server safe, and each of its bounds. */
import { expect, test } from '@jest/globals';
import { execFile, execFileSync } from 'node:child_process';
import fs from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { promisify } from 'node:util';
import {
  callEntry,
  entry,
  job,
  logEntry,
  step,
  texts,
  transformation,
  waitEntry,
  xml,
} from '../support/definitions';
import { hasCommand, needs } from '../support/needs';
import { outcomeOf, printed, Sandbox } from '../support/sandbox';
import { HOST } from '../support/servers';
import { basic, Carte, LOGIN, PASSWORD } from './carte';

const SAY = { 'say.kjb': job([logEntry('say', 'said ${DB_PASSWORD}')]) };
const configOf = (slaveserver: object) =>
  xml({ slave_config: { slaveserver: { port: 0, ...slaveserver } } });

/** fetch would put its own Sec-Fetch headers in. */
function statusOf(url: string, options: https.RequestOptions): Promise<number | undefined> {
  return new Promise((resolve, reject) =>
    (url.startsWith('https') ? https : http)
      .request(url, { auth: `ann:${PASSWORD}`, ...options }, (response) =>
        resolve(response.resume().statusCode),
      )
      .on('error', reject)
      .end(),
  );
}

test.each([
  [{}, [HOST, '0'], 'the server needs a login'],
  [
    { 'pwd/kettle.pwd': 'cluster: OBF:1v8w1uh21z7k1ym71z7i1ugo1v9q ' },
    [HOST, '0'],
    "Carte's default",
  ],
  [
    { 'pwd/kettle.pwd': 'ann: MD5:06b2d4b91b5c9eaa8c20a1c270f95b3c' },
    [HOST, '0'],
    "Carte's default",
  ],
  [{ 'c.xml': configOf({ username: 'ann', password: 'cluster' }) }, ['c.xml'], "Carte's default"],
  [LOGIN, ['0.0.0.0', '0'], 'in the clear'],
  [LOGIN, [HOST, '0', '-root=lost'], '-root needs a folder'],
])('it does not start with %j %j', async (files, args, message) => {
  expect(await outcomeOf(new Sandbox(files).spawn('carte', args))).toMatchObject({
    code: 8,
    stderr: expect.stringContaining(message),
  });
});

test('it listens on loopback, and every call needs the login', async () => {
  const carte = await Carte.start({ 'c.xml': configOf({}) }, ['c.xml']);
  expect(carte.url).toMatch(/^http:\/\/localhost:/);
  carte.url = carte.url.replace('localhost', HOST);
  for (const authorization of ['', basic('ann:wrong'), basic(`bob:${PASSWORD}`), basic('ann')]) {
    for (const call of ['status', 'executeJob', 'unknown']) {
      expect((await carte.call(call, {}, { headers: { authorization } })).status).toBe(401);
    }
  }
  expect((await carte.call('status')).status).toBe(200);
});

needs('keytool', hasCommand('keytool'))(
  'it speaks TLS with a key store of either kind',
  async () => {
    for (const type of ['JKS', 'PKCS12']) {
      const sslConfig = { keyStore: 'keys', keyStorePassword: 'store-word' };
      const box = new Sandbox({ ...LOGIN, 'c.xml': configOf({ hostname: HOST, sslConfig }) });
      const keytool = (words: string) =>
        execFileSync('keytool', `${words} -keystore keys -storepass store-word`.split(' '), {
          cwd: box.dir,
          stdio: 'pipe',
        });
      keytool(
        `-genkeypair -keyalg EC -dname CN=test -ext san=ip:${HOST} -keypass store-word -storetype ${type}`,
      );
      const { url } = await Carte.start(box, ['c.xml']);
      expect(url).toMatch(/^https:/);
      expect(await statusOf(`${url}/kettle/status/`, { ca: keytool('-exportcert -rfc') })).toBe(
        200,
      );
    }
  },
);

test('no file outside its folder is run, by any way', async () => {
  const box = new Sandbox({
    ...LOGIN,
    'jobs-old/other.kjb': job([entry('mark', 'CREATE_FILE', { filename: 'ran' })]),
    '.kettle/repositories.xml': xml({
      repositories: {
        repository: { id: 'KettleFileRepository', name: 'inside', base_directory: 'jobs' },
      },
    }),
    'jobs/caller.kjb': job([callEntry('call', '${FILE}.kjb')]),
  });
  const outside = box.path('jobs-old/other.kjb');
  fs.symlinkSync(outside, box.path('jobs/link.kjb'));
  const carte = await Carte.start(box, [HOST, '0', '-root=jobs', '-noregister']);
  for (const name of [
    outside,
    `file://${outside}`,
    '../jobs-old/other.kjb',
    'link.kjb',
    `zip:${outside}!/a.kjb`,
  ]) {
    expect((await carte.call('executeJob', { job: name })).status).toBe(404);
  }
  for (const query of [
    { rep: box.path('jobs-old'), job: 'other' },
    { rep: 'inside', job: '../jobs-old/other' },
    { rep: 'inside', job: '..\\jobs-old\\other' },
  ]) {
    expect((await carte.call('executeJob', query)).status).toBe(404);
  }
  const id = await carte.startJob({ job: 'caller.kjb', FILE: box.path('jobs-old/other') });
  expect((await carte.follow('jobStatus', { id })).log).toContain("is outside the server's folder");
  expect((await carte.call('registerJob', {}, { method: 'POST', body: '<a/>' })).status).toBe(403);
  expect(box.exists('ran')).toBe(false);
});

test("another site's page cannot start a run", async () => {
  const carte = await Carte.start(SAY);
  const url = `${carte.url}/kettle/executeJob/?job=say.kjb`;
  for (const headers of [
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'same-site' },
    { origin: 'http://example.test' },
    { origin: 'null' },
    { referer: 'http://example.test/page' },
    { 'user-agent': 'Mozilla/5.0', 'accept-language': 'en' },
  ]) {
    expect(await statusOf(url, { headers })).toBe(403);
  }
  expect(await statusOf(url, { method: 'HEAD' })).toBe(405);
  expect((await carte.call('status')).text).toContain('There are none');
  expect(await statusOf(url, { headers: { 'sec-fetch-site': 'none' } })).toBe(200);
});

test('no secret is in a log or a page', async () => {
  const carte = await Carte.start(SAY, [HOST, '0', '-level=Debug']);
  const id = await carte.startJob({ job: 'say.kjb', level: 'Debug', DB_PASSWORD: 'hidden-one' });
  const { log } = await carte.follow('jobStatus', { id });
  const refused = await carte.call('executeJob', { rep: 'lost', pass: 'hidden-two', job: 'a' });
  const pages = [await carte.call('status'), await carte.call('jobStatus', { id }), refused];
  carte.child.kill();
  const { stdout, stderr } = await carte.outcome;
  expect(log).toContain('said ***');
  expect([log, stdout, stderr, ...pages.map(({ text }) => text)].join()).not.toMatch(
    /hidden-|sesame/,
  );
});

test('runs, queue, body and history are bounded', async () => {
  const bounds = {
    PAN_SERVER_RUNS: '1',
    PAN_SERVER_QUEUE: '1',
    PAN_SERVER_HISTORY: '1',
    PAN_SERVER_BODY_BYTES: '5000',
  };
  const carte = await Carte.start(
    { ...SAY, 'wait.kjb': job([waitEntry('wait')]) },
    undefined,
    bounds,
  );
  const first = await carte.startJob({ job: 'wait.kjb' });
  const second = await carte.startJob({ job: 'say.kjb' });
  expect((await carte.call('jobStatus', { id: second, xml: 'Y' })).xml.get('status_desc')).toBe(
    'Initializing',
  );
  expect(await carte.call('executeJob', { job: 'say.kjb' })).toMatchObject({
    status: 503,
    text: expect.stringContaining('PAN_SERVER_QUEUE'),
  });
  expect(
    await carte.call('registerJob', {}, { method: 'POST', body: 'x'.repeat(5001) }),
  ).toMatchObject({
    status: 413,
    text: expect.stringContaining('PAN_SERVER_BODY_BYTES'),
  });
  await carte.call('stopJob', { id: first });
  expect((await carte.follow('jobStatus', { id: second })).end).toBe('Finished');
  expect((await carte.call('jobStatus', { id: first })).status).toBe(404);
});

test('SIGTERM lets a run end, and its caller hear of that', async () => {
  const wait = entry('wait', 'WAIT_FOR_FILE', {
    filename: 'go',
    maximum_timeout: 100,
    check_cycle_time: 1,
  });
  const carte = await Carte.start({ 'wait.kjb': job([wait]) });
  const id = await carte.startJob({ job: 'wait.kjb' });
  const heard = printed(carte.child, 'Taking no more runs');
  carte.child.kill('SIGTERM');
  await heard;
  expect((await carte.call('executeJob', { job: 'wait.kjb' })).status).toBe(503);
  carte.box.write('go', '');
  expect((await carte.follow('jobStatus', { id })).end).toBe('Finished');
  expect((await carte.outcome).code).toBe(0);
});

needs('chromium', hasCommand('chromium'))('a browser shows markup in a name as text', async () => {
  const name = '<img src=x onerror="document.title=1"><b>bold';
  const plain = transformation([texts('a'), step('NAME', 'Dummy')]);
  const carte = await Carte.start({
    'a.ktr': plain.replaceAll('NAME', name.replaceAll('<', '&lt;')),
  });
  const id = (await carte.call('executeTrans', { trans: 'a.ktr' })).xml.get('id');
  const flags =
    '--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync';
  const { stdout: page } = await promisify(execFile)('chromium', [
    ...flags.split(' '),
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    `--user-data-dir=${carte.box.path('profile')}`,
    '--dump-dom',
    `${carte.url.replace('//', `//ann:${PASSWORD}@`)}/kettle/transStatus/?id=${id}`,
  ]);
  expect(page).toContain('<td>&lt;img src=x onerror="document.title=1"&gt;&lt;b&gt;bold</td>');
  expect(page.match(/<(img|b)\b[^>]{0,18}/g)).toEqual(['<img alt="The diagram"']);
  const diagram = Buffer.from(/base64,([^"]+)/.exec(page)![1], 'base64').toString();
  expect(diagram).toMatch(/<svg.*&lt;img/s);
});
