import { expect, test } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { createHash, X509Certificate } from 'node:crypto';
import fs from 'node:fs';
import https from 'node:https';
import { gzipSync } from 'node:zlib';
import { zipOf } from '../support/archives';
import {
  callEntry,
  entry,
  grid,
  job,
  logEntry,
  step,
  type Tags,
  texts,
  textInput,
} from '../support/definitions';
import { hasCommand, needs } from '../support/needs';
import { outcomeOf, Sandbox } from '../support/sandbox';
import {
  certificate,
  freePort,
  HOST,
  httpProxy,
  listen,
  silentServer,
  socksProxy,
  webServer,
} from '../support/servers';
import { errorOf, rowsOf } from '../support/steps';

const result = { name: 'body', code: 'status' };
const call = (type: string, tags: Tags, value = 'x') => [
  grid('in', { value: 'String' }, [[value]]),
  step('call', type, { method: 'GET', result, ...tags }),
];
const header = (name: string) => ({ headers: { header: { field: 'value', name } } });
const download = (url: string, tags: Tags = {}) =>
  job([entry('get', 'HTTP', { url, targetfilename: '${DIR}/out/file', ...tags })]);

test('a compressed answer is unpacked, and its headers come as JSON', async () => {
  const { url } = await webServer((_, response) =>
    response
      .writeHead(200, { 'Content-Encoding': 'gzip', 'X-Path': ['a/b', 'c'] })
      .end(gzipSync('né')),
  );
  const [row] = await rowsOf(call('Rest', { url, result: { ...result, response_header: 'all' } }));
  expect(row.body).toBe('né');
  expect(row.all).toContain('"X-Path":["a\\/b","c"]');
  expect(await rowsOf(call('Rest', { url, method: 'HEAD' }))).toMatchObject([{ status: 200 }]);
});

test('a redirect keeps the login and cookies only on its own server', async () => {
  const other = await webServer((_, response) => response.end('there'));
  const first = await webServer(({ url }, response) =>
    response
      .writeHead(302, { Location: url === '/' ? '/next' : other.url, 'Set-Cookie': 'id=1; Path=/' })
      .end(),
  );
  const tags = { url: first.url, httpLogin: 'ann', httpPassword: 'sesame', ...header('X-Api-Key') };
  expect(await rowsOf(call('Rest', tags))).toMatchObject([{ body: 'there' }]);
  expect(first.seen[1].headers).toMatchObject({
    authorization: `Basic ${btoa('ann:sesame')}`,
    cookie: 'id=1',
    'x-api-key': 'x',
  });
  expect(Object.keys(other.seen[0].headers).sort()).toEqual([
    'accept-encoding',
    'connection',
    'host',
    'user-agent',
  ]);
});

test('a line break in a header is refused before anything is sent', async () => {
  const { url, seen } = await webServer((_, response) => response.end());
  expect(await errorOf(call('Rest', { url, ...header('X-Note') }, 'a\r\nb'))).toContain(
    'the header X-Note holds a line break',
  );
  expect(seen).toEqual([]);
});

test('failures name the server and the cause, but not the query', async () => {
  const silent = `http://${HOST}:${await silentServer()}/a`;
  expect(await errorOf(call('HTTP', { url: `${silent}?key=1`, socketTimeout: 100 }))).toContain(
    `${silent}: no answer for 0.1 s`,
  );
  expect(await errorOf(call('HTTPPOST', { url: `http://${HOST}:${await freePort()}` }))).toContain(
    'the connection was refused',
  );
  expect(await errorOf(call('HTTP', { url: 'www.example' }))).toContain(
    'is not an http: or https: URL',
  );
  const { url } = await webServer((_, response) =>
    response.writeHead(302, { Location: '/' }).end(),
  );
  expect(await errorOf(call('HTTP', { url }))).toContain('more than 50 redirects');
  const long = await webServer((_, response) => response.end('x'.repeat(100)));
  expect(
    await errorOf(
      call('HTTP', { url: long.url }),
      undefined,
      new Sandbox({}, { PAN_MAX_ANSWER_BYTES: '50' }),
    ),
  ).toContain('is too long');
});

test('a kept connection that the server has dropped is opened again', async () => {
  const used = new Set();
  const { url } = await webServer((_, response) => {
    if (used.has(response.socket)) {
      response.destroy();
    } else {
      used.add(response.socket);
      response.end('ok');
    }
  });
  const rows = await rowsOf([
    grid('in', { n: 'Integer' }, [[1], [2], [3]]),
    step('call', 'HTTP', { url, result }),
  ]);
  expect(rows.map(({ body }) => body)).toEqual(['ok', 'ok', 'ok']);
});

test.each([false, true])(
  'a download that breaks off leaves the file as it was (append: %s)',
  async (file_appended) => {
    const { url } = await webServer((_, response) =>
      response.writeHead(200, { 'Content-Length': 9 }).write('new', () => response.destroy()),
    );
    const sandbox = new Sandbox({ 'out/file': 'old' });
    expect((await sandbox.run(download(url, { file_appended }))).errors[0]).toContain(
      'the server closed the connection',
    );
    expect([fs.readdirSync(sandbox.path('out')), sandbox.read('out/file')]).toEqual([
      ['file'],
      'old',
    ]);
  },
);

test('a Digest challenge is answered', async () => {
  const md5 = (text: string) => createHash('md5').update(text).digest('hex');
  const { url } = await webServer(({ headers: { authorization = '' } }, response) => {
    const cnonce = /cnonce="(\w+)/.exec(authorization)?.[1];
    const isRight = authorization.includes(
      md5(`${md5('ann:r:sesame')}:n:00000001:${cnonce}:auth:${md5('GET:/')}`),
    );
    response
      .writeHead(isRight ? 200 : 401, {
        'WWW-Authenticate': 'Digest realm="r", nonce="n", qop="auth"',
      })
      .end('in');
  });
  expect(
    (await new Sandbox().run(download(url, { username: 'ann', password: 'sesame' }))).errors,
  ).toEqual([]);
});

test("proxies come from the options or from Java's properties", async () => {
  const { url, port } = await webServer((_, response) => response.end('direct'));
  const proxyPort = await httpProxy();
  const socks = await socksProxy();
  const proxied = { url: `${url}/a`, proxyHost: HOST, proxyPort };
  for (const type of ['Rest', 'HTTP']) {
    expect(
      await rowsOf(call(type, { ...proxied, httpLogin: 'gate', httpPassword: 'keeper' })),
    ).toMatchObject([{ body: `${url}/a` }]);
  }
  expect(await errorOf(call('HTTP', proxied))).toContain('asks for a login');
  const sandbox = new Sandbox({
    '.kettle/kettle.properties':
      `http.nonProxyHosts=\nsocksProxyHost=${HOST}\n` + `socksProxyPort=${socks.port}`,
  });
  sandbox.write('job.kjb', job([entry('get', 'HTTP', { url, targetfilename: 'file' })]));
  expect((await sandbox.kitchen('-file=job.kjb')).code).toBe(0);
  expect([socks.ports, sandbox.read('file')]).toEqual([[port], 'direct']);
  const exempt = new Sandbox();
  await exempt.run(
    download(url, { proxy_host: HOST, proxy_port: proxyPort, non_proxy_hosts: '127\\..*' }),
  );
  expect(exempt.read('out/file')).toBe('direct');
});

needs('openssl', hasCommand('openssl'))(
  'a certificate is trusted only through a trust store, also behind a proxy',
  async () => {
    const sandbox = new Sandbox();
    const keys = certificate(sandbox);
    const port = await listen(https.createServer(keys, (_, response) => response.end('safe')));
    const url = `https://${HOST}:${port}`;
    expect(await errorOf(call('Rest', { url }))).toContain('its certificate is self-signed');
    const { raw } = new X509Certificate(keys.cert);
    const size = raw.length.toString(16).padStart(8, '0');
    const start =
      `feedfeed 00000002 00000001 00000002 000161 ` + `0000000000000000 0005582e353039 ${size}`;
    const store = Buffer.concat([Buffer.from(start.replaceAll(' ', ''), 'hex'), raw]);
    const seal = createHash('sha1')
      .update('\0p\0w')
      .update('Mighty Aphrodite')
      .update(store)
      .digest();
    const jks = { url, trustStoreFile: sandbox.write('trust.jks', Buffer.concat([store, seal])) };
    expect(await rowsOf(call('Rest', { ...jks, trustStorePassword: 'pw' }))).toMatchObject([
      { body: 'safe' },
    ]);
    expect(await errorOf(call('Rest', { ...jks, trustStorePassword: 'no' }))).toContain(
      'password of the trust store',
    );
    const command =
      'pkcs12 -export -nokeys -certpbe AES-256-CBC -in cert.pem -out trust.p12 -passout pass:pw';
    execFileSync('openssl', command.split(' '), { cwd: sandbox.dir });
    const p12 = { url, trustStoreFile: sandbox.path('trust.p12') };
    expect(await rowsOf(call('Rest', { ...p12, trustStorePassword: 'pw' }))).toMatchObject([
      { body: 'safe' },
    ]);
    expect(await errorOf(call('Rest', { ...p12, trustStorePassword: 'no' }))).toContain(
      'password of the trust store',
    );
    const proxied = {
      proxyHost: HOST,
      proxyPort: await httpProxy(),
      httpLogin: 'gate',
      httpPassword: 'keeper',
    };
    expect(
      await rowsOf(call('Rest', { url, trustStoreFile: sandbox.path('cert.pem'), ...proxied })),
    ).toMatchObject([{ body: 'safe' }]);
  },
);

test('jobs and data are read from web addresses, and from archives there', async () => {
  const files = {
    'main.kjb': job([callEntry('child', '${Internal.Entry.Current.Directory}/sub/child.kjb')]),
    'sub/child.kjb': job([logEntry('say', 'reached')]),
  };
  const served: Tags = { ...files, 'etl.zip': await zipOf(files), 'data?day=1': 'id\n7\n' };
  const { url } = await webServer(({ url }, response) => {
    const content = served[url.slice(1)];
    if (content) {
      response.write(content);
    } else {
      response.writeHead(404);
    }
    response.end();
  });
  for (const name of [`${url}/main.kjb`, `zip:${url}/etl.zip!/main.kjb`]) {
    expect(await new Sandbox().kitchen(`-file=${name}`)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('reached'),
    });
  }
  for (const type of ['CsvInput', 'TextFileInput'] as const) {
    expect(await rowsOf([textInput(type, `${url}/data?day=1`, { id: 'Integer' })])).toEqual([
      { id: 7 },
    ]);
  }
  const missing = await new Sandbox().kitchen(
    `-file=${url.replace('//', '//ann:sesame@')}/none.kjb`,
  );
  expect(missing.code).toBe(7);
  expect(missing.stdout + missing.stderr).not.toContain('sesame');
});

test('a run that fails elsewhere does not wait for a file on a silent server', async () => {
  let asked: () => void;
  const waiting = new Promise<void>((resolve) => (asked = resolve));
  const { url } = await webServer(async ({ url }, response) =>
    url === '/a' ? waiting.then(() => response.writeHead(401).end()) : asked(),
  );
  const steps = [
    textInput('CsvInput', `${url}?to=a@b`, { id: 'Integer' }),
    ...call('HTTP', { url: `${url}/a` }),
  ];
  expect(await errorOf(steps, ['in > call'])).toContain('401');
});

test('-check does not follow a call from a local job to a server', async () => {
  const { url, seen } = await webServer((_, response) => response.end());
  const sandbox = new Sandbox({
    'main.kjb': job([callEntry('child', `zip:${url}/etl.zip!/child.kjb`)]),
  });
  expect([(await sandbox.kitchen('-check', 'main.kjb')).code, seen]).toEqual([0, []]);
});

test('the checks tell what answers', async () => {
  const { url, port } = await webServer(({ url }, response) =>
    response.writeHead(url === '/' ? 200 : 404).end(),
  );
  const areUp = async (readTimeOut: number, ...urls: string[]) => {
    const check = { urlField: 's', resultfieldname: 'up', readTimeOut };
    const rows = await rowsOf([texts(...urls), step('up', 'WebServiceAvailable', check)]);
    return rows.map(({ up }) => up);
  };
  expect(await areUp(0, url, `${url}/no`)).toEqual([true, false]);
  expect(await areUp(100, `http://${HOST}:${await silentServer()}`)).toEqual([false]);
  const answer = async (type: string, tags: Tags) =>
    (await new Sandbox().run(job([entry('check', type, tags)]))).success;
  expect(await answer('WEBSERVICE_AVAILABLE', { url })).toBe(true);
  expect(await answer('WEBSERVICE_AVAILABLE', { url: `${url}/no` })).toBe(false);
  expect(await answer('TELNET', { hostname: HOST, port })).toBe(true);
  expect(await answer('TELNET', { hostname: HOST, port: await freePort() })).toBe(false);
});

test('PING hands the host to the ping program, and goes by its exit status', async () => {
  const sandbox = new Sandbox({ 'bin/ping': '#!/bin/sh\necho "asked $*"\n[ "$3" = up ]\n' });
  fs.chmodSync(sandbox.path('bin/ping'), 0o755);
  const ping = async (hostname: string) => {
    sandbox.write('job.kjb', job([entry('ping', 'PING', { hostname, nbrpaquets: 3 })]));
    const { code, stdout, stderr } = await outcomeOf(
      sandbox.spawn('kitchen', ['-file=job.kjb'], { PATH: sandbox.path('bin') }),
    );
    return `${code} ${stdout}${stderr}`;
  };
  expect(await ping('up')).toMatch(/^0 /);
  expect(await ping('down')).toMatch(/^1 .*down does not answer a ping: asked -c 3 down/s);
  expect(await ping('-x')).toContain('is not a host name');
});

test('RSS and Atom feeds give their items', async () => {
  const feeds: Tags = {
    '/rss':
      '<rss><channel><item><title>Old</title><pubDate>Mon, 01 Jan 2001 00:00:00 GMT</pubDate>' +
      '</item><item><title>A</title><link>l</link><description>&lt;b>x&lt;/b> &amp;amp; ' +
      'y</description></item></channel></rss>',
    '/atom':
      '<feed xmlns="http://www.w3.org/2005/Atom"><entry><title>B</title><link href="m"/>' +
      '<summary>z</summary></entry></feed>',
  };
  const { url } = await webServer(({ url }, response) => response.end(feeds[url]));
  const field = ['title', 'link', 'descriptiontext'].map((name) => ({ name, column: name }));
  const tags = {
    urls: { url: [`${url}/rss`, `${url}/atom`] },
    fields: { field },
    read_from: '2010-01-01',
    rownum: true,
    rownum_field: 'n',
  };
  expect(await rowsOf([step('read', 'RssInput', tags)])).toEqual([
    { title: 'A', link: 'l', descriptiontext: 'x & y', n: 1 },
    { title: 'B', link: 'm', descriptiontext: 'z', n: 2 },
  ]);
});
