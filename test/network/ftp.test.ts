import { expect, test } from '@jest/globals';
import { FileSystem, FtpSrv } from 'ftp-srv';
import fs from 'node:fs';
import { PassThrough, Writable } from 'node:stream';
import {
  callEntry,
  entry,
  grid,
  job,
  logEntry,
  type Tags,
  textInput,
  textOutput,
  step,
  transformation,
} from '../support/definitions';
import { hasCommand, needs } from '../support/needs';
import { Sandbox } from '../support/sandbox';
import { atEnd, certificate, freePort, HOST, silentServer, socksProxy } from '../support/servers';
import { rowsOf } from '../support/steps';

const quiet: any = new Proxy(
  {},
  { get: (_, name) => () => (name === 'child' ? quiet : undefined) },
);

/** Serves `remote/` of a new sandbox. `faults` replace methods of the server's file system. */
async function serve(
  files: Record<string, string | Buffer>,
  faults: Tags = {},
  scheme = 'ftp',
  secure = false,
) {
  const sandbox = new Sandbox({ 'remote/in/.keep': '', ...files });
  fs.rmSync(sandbox.path('remote/in/.keep'));
  fs.mkdirSync(sandbox.path('local'), { recursive: true });
  const port = await freePort();
  const pasv_min = await freePort();
  const tls = secure && certificate(sandbox);
  const server = new FtpSrv({
    url: `${scheme}://${HOST}:${port}`,
    pasv_url: HOST,
    pasv_min,
    log: quiet,
    tls,
  });
  const logins: string[] = [];
  server.on('login', ({ connection, username, password }, accept, refuse) => {
    logins.push(username);
    const system = Object.assign(
      new FileSystem(connection, { root: sandbox.path('remote'), cwd: '/' }),
      faults,
    );
    if (password === 'sesame') {
      accept({ fs: system });
    } else {
      refuse(new Error('wrong password'));
    }
  });
  await server.listen();
  atEnd(() => server.close());
  const access = {
    servername: HOST,
    port,
    serverport: port,
    username: 'ann',
    password: 'sesame',
    binary: true,
    timeout: 0,
  };
  const folders = {
    ftpdirectory: 'in',
    FTPSdirectory: 'in',
    remoteDirectory: 'in',
    targetdirectory: '${DIR}/local',
    localDirectory: '${DIR}/local',
  };
  return {
    sandbox,
    port,
    logins,
    root: `${scheme}://ann:sesame@${HOST}:${port}`,
    names: (folder: string) => fs.readdirSync(sandbox.path(folder)).sort(),
    run: (type: string, tags: Tags = {}) =>
      sandbox.run(job([entry('transfer', type, { ...access, ...folders, ...tags })])),
  };
}

test('FTP gets matching files, stamps their names and moves them on the server', async () => {
  const { run, names, sandbox } = await serve({
    'remote/in/é a.csv': 'a\r\n',
    'remote/in/b.txt': '',
    'remote/in/sub.csv/c': '',
  });
  const stamp = { SpecifyFormat: true, date_time_format: "'-x'", AddDateBeforeExtension: true };
  const move = { movefiles: true, movetodirectory: '/done/today', createmovefolder: true };
  expect(
    (await run('FTP', { wildcard: '.*\\.csv', active: true, ...stamp, ...move })).errors,
  ).toEqual([]);
  expect([names('local'), names('remote/in'), names('remote/done/today')]).toEqual([
    ['é a-x.csv'],
    ['b.txt', 'sub.csv'],
    ['é a.csv'],
  ]);
  expect(sandbox.read('local/é a-x.csv')).toBe('a\r\n');
});

test('a file that is already there is skipped, refused or kept beside the new one', async () => {
  const { run, names, sandbox } = await serve({ 'remote/in/a.txt': 'new', 'local/a.txt': 'old' });
  expect((await run('FTP', { only_new: true, remove: true })).success).toBe(true);
  expect(
    (await run('FTP', { only_new: true, ifFileExists: 'ifFileExistsFail' })).errors[0],
  ).toContain('already exists');
  await run('FTP', { only_new: true, ifFileExists: 'ifFileExistsCreateUniq', remove: true });
  expect([sandbox.read('local/a.txt'), names('local').length, names('remote/in')]).toEqual([
    'old',
    2,
    [],
  ]);
});

test('through SOCKS, text mode converts line ends and FTP_DELETE deletes matches', async () => {
  const { run, names, sandbox } = await serve({
    'local/a.txt': 'a\nb\n',
    'local/b.txt': 'new',
    'remote/in/b.txt': 'old',
  });
  const socks = await socksProxy();
  const tags = { binary: false, socksproxy_host: HOST, socksproxy_port: socks.port };
  expect((await run('FTP_PUT', { ...tags, only_new: true, remove: true })).errors).toEqual([]);
  expect([
    sandbox.read('remote/in/a.txt'),
    sandbox.read('remote/in/b.txt'),
    names('local'),
  ]).toEqual(['a\r\nb\r\n', 'old', ['b.txt']]);
  expect((await run('FTP', tags)).errors).toEqual([]);
  expect(sandbox.read('local/a.txt')).toBe('a\nb\n');
  await run('FTP_DELETE', tags);
  await run('FTP_DELETE', { ...tags, wildcard: 'a.*' });
  expect(names('remote/in')).toEqual(['b.txt']);
  expect(new Set(socks.ports).size).toBeGreaterThan(1);
});

test.each([
  ['fails', (stream: PassThrough) => stream.destroy(new Error('bad disk')), 0, 'cannot read a.txt'],
  ['goes silent', () => undefined, 500, 'no answer for 0.5 s'],
])(
  'a download whose server %s leaves no file and keeps the source',
  async (_, fault, timeout, message) => {
    const read = () => {
      const stream = new PassThrough();
      stream.write('part');
      setTimeout(fault, 100, stream);
      return { stream };
    };
    const { run, names } = await serve({ 'remote/in/a.txt': 'whole' }, { read });
    expect((await run('FTP', { remove: true, timeout })).errors).toEqual([
      expect.stringContaining(message),
    ]);
    expect([names('local'), names('remote/in')]).toEqual([[], ['a.txt']]);
  },
);

test('an upload that the server breaks off keeps the older file and the source', async () => {
  const write = () => ({
    stream: new Writable({ write: (_chunk, _encoding, done) => done(new Error('disk full')) }),
  });
  const { run, names, sandbox } = await serve(
    { 'local/a.txt': 'new', 'remote/in/a.txt': 'old' },
    { write },
  );
  expect((await run('FTP_PUT', { remove: true })).errors).toEqual([
    expect.stringContaining('cannot write a.txt'),
  ]);
  expect([names('local'), names('remote/in'), sandbox.read('remote/in/a.txt')]).toEqual([
    ['a.txt'],
    ['a.txt'],
    'old',
  ]);
});

test('a gateway learns the server from the user name', async () => {
  const { run, logins, port } = await serve({});
  const gateway = {
    servername: 'inner',
    proxy_host: HOST,
    proxy_port: port,
    proxy_username: 'gate',
  };
  expect((await run('FTP', gateway)).errors).toEqual([]);
  expect(logins).toEqual(['ann@inner gate']);
});

test('a server that forbids renaming gets the file directly', async () => {
  const { run, names } = await serve(
    { 'local/a.txt': 'a' },
    { rename: () => Promise.reject(new Error('forbidden')) },
  );
  expect((await run('FTP_PUT')).log).toContain('was written directly');
  expect(names('remote/in')).toEqual(['a.txt']);
});

test('a listed name that is not a plain one is refused', async () => {
  const list = () => [Object.assign(fs.statSync(import.meta.filename), { name: '../a.txt' })];
  const { run, sandbox } = await serve({ 'remote/a.txt': 'a' }, { list });
  expect((await run('FTP')).errors[0]).toContain('would lead out of');
  expect(sandbox.exists('a.txt')).toBe(false);
});

test('a wrong login, a missing folder and a silent server are named', async () => {
  const { run } = await serve({});
  expect((await run('FTP', { password: 'mistaken' })).errors[0]).toContain(
    'cannot log in as "ann": 530',
  );
  expect((await run('FTP', { ftpdirectory: 'none' })).errors[0]).toContain(
    'cannot enter the folder none',
  );
  expect((await run('FTP', { port: await silentServer(), timeout: 100 })).errors[0]).toContain(
    'no answer for 0.1 s',
  );
});

for (const [scheme, connection_type] of [
  ['ftp', 'AUTH_TLS_FTP_CONNECTION'],
  ['ftps', 'IMPLICIT_TLS_FTP_CONNECTION'],
]) {
  needs('openssl', hasCommand('openssl'))(
    `FTPS puts and gets with ${connection_type}, and refuses a changed certificate`,
    async () => {
      const { run, sandbox, port, logins } = await serve(
        { 'local/a.txt': 'a\n' },
        {},
        scheme,
        true,
      );
      expect(await run('FTPS_PUT', { connection_type, remove: true })).toMatchObject({
        errors: [],
        warnings: [],
      });
      expect((await run('FTPS_GET', { connection_type })).errors).toEqual([]);
      expect(sandbox.read('local/a.txt')).toBe('a\n');
      const stored = sandbox.read('.kettle/known_servers');
      sandbox.write('.kettle/known_servers', stored.replace(/x509 \S+/, 'x509 00:11'));
      logins.length = 0;
      expect((await run('FTPS_GET', { connection_type })).errors).toEqual([
        expect.stringMatching(
          /another certificate.*known_servers line 1.*-allow=untrusted-servers/,
        ),
      ]);
      const other = new Sandbox();
      sandbox.write('other.pem', certificate(other).cert);
      sandbox.write('.kettle/known_servers', stored);
      sandbox.properties['javax.net.ssl.trustStore'] = sandbox.path('other.pem');
      expect((await run('FTPS_GET', { connection_type })).errors[0]).toContain('does not vouch');
      expect(logins).toEqual([]);
      const trusting = new Sandbox(
        {},
        {
          'javax.net.ssl.trustStore': sandbox.path('cert.pem'),
          'vfs.ftps.ftpsMode': connection_type,
        },
      );
      const read = textInput(
        'CsvInput',
        `ftps://ann:sesame@${HOST}:${port}/in/a.txt`,
        { text: 'String' },
        { header: false },
      );
      expect(await rowsOf([read], undefined, trusting)).toEqual([{ text: 'a' }]);
    },
  );
}

test('a folder to send that is missing fails the entry', async () => {
  const { run } = await serve({});
  expect((await run('FTP_PUT', { localDirectory: '${DIR}/none' })).errors).toEqual([
    expect.stringMatching(/none does not exist.*-allow=missing-input/),
  ]);
});

test('ftp: names are written, listed and read, and a job there finds its neighbours', async () => {
  const main = job([callEntry('child', '${Internal.Entry.Current.Directory}/child.kjb')]);
  const { root, sandbox } = await serve({
    'remote/in/main.kjb': main,
    'remote/in/child.kjb': job([logEntry('say', 'reached')]),
  });
  await rowsOf([grid('in', { id: 'Integer' }, [[7]]), textOutput('out', `${root}/new/deep/a.csv`)]);
  expect(
    await rowsOf([
      textInput(
        'TextFileInput',
        `${root}/new/deep`,
        { id: 'Integer' },
        { file: { filemask: '.*csv' } },
      ),
    ]),
  ).toEqual([{ id: 7 }]);
  const { code, stdout } = await sandbox.kitchen(`-file=${root}/in/main.kjb`, '-level=Debug');
  expect([code, stdout.includes('reached'), stdout.includes('sesame')]).toEqual([0, true, false]);
});

test('a failed run leaves no part of a file at an ftp: name', async () => {
  const { root, sandbox } = await serve({});
  const convert = step('convert', 'SelectValues', {
    fields: { meta: { name: 'id', type: 'Integer' } },
  });
  const rows = grid('in', { id: 'String' }, [['1'], ['x']]);
  const failing = transformation([rows, convert, textOutput('out', `${root}/in/a.csv`)]);
  expect((await sandbox.run(failing)).errors[0]).toContain('"convert"');
  expect(fs.readdirSync(sandbox.path('remote/in'))).toEqual([]);
});

test('a step writes in place where the server renames nothing', async () => {
  const { root, sandbox } = await serve({}, { rename: () => Promise.reject(new Error('no')) });
  const rows = grid('in', { id: 'Integer' }, [[1]]);
  await rowsOf([rows, textOutput('out', `${root}/in/a.csv`)], undefined, sandbox);
  expect(fs.readdirSync(sandbox.path('remote/in'))).toEqual(['a.csv']);
  expect(sandbox.read('remote/in/a.csv')).toBe('id\n1\n');
});
