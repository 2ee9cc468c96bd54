import { expect, test } from '@jest/globals';
import { generateKeyPairSync, randomBytes, verify } from 'node:crypto';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import ssh2 from 'ssh2';
import { readableKey } from '../../src/network/private-key';
import {
  entry,
  grid,
  job,
  step,
  type Tags,
  textInput,
  textOutput,
  transformation,
} from '../support/definitions';
import { needs } from '../support/needs';
import { Sandbox } from '../support/sandbox';
import {
  daemon,
  daemonPath,
  faultyRelay,
  freePort,
  HOST,
  httpProxy,
  listen,
  socksProxy,
} from '../support/servers';
import { errorOf, rowsOf } from '../support/steps';

const withSshd = needs('sshd', Boolean(daemonPath('sshd')));
const hostKey = ssh2.utils.generateKeyPairSync('ecdsa', { bits: 256 });
const userKey = ssh2.utils.generateKeyPairSync('ecdsa', {
  bits: 256,
  passphrase: 'open up',
  cipher: 'aes256-cbc',
  rounds: 1,
});
const keys = new Sandbox({ host: hostKey.private, user: userKey.private, allowed: userKey.public });
const username = os.userInfo().username;
const big = randomBytes(3_000_001);

async function startSshd(): Promise<number> {
  const port = await freePort();
  fs.chmodSync(keys.path('host'), 0o600);
  if (process.getuid?.() === 0) {
    fs.mkdirSync('/run/sshd', { recursive: true });
  }
  const settings = [
    `ListenAddress ${HOST}:${port}`,
    `HostKey ${keys.path('host')}`,
    `AuthorizedKeysFile ${keys.path('allowed')}`,
  ];
  const fixed = [
    'StrictModes no',
    'PidFile none',
    'PasswordAuthentication no',
    'KbdInteractiveAuthentication no',
    'Subsystem sftp internal-sftp',
  ];
  await daemon(
    'sshd',
    ['-D', '-e', '-f', keys.write('sshd_config', [...settings, ...fixed].join('\n'))],
    port,
  );
  return port;
}
const port = daemonPath('sshd') ? await startSshd() : 0;
const access = {
  servername: HOST,
  serverport: port,
  port,
  username,
  usekeyfilename: true,
  keyfilename: keys.path('user'),
  keyfilepass: 'open up',
};

function place(files: Record<string, string | Buffer>, properties = {}) {
  const sandbox = new Sandbox(files, properties);
  for (const folder of ['local', 'remote']) {
    fs.mkdirSync(sandbox.path(folder), { recursive: true });
  }
  const folders = {
    sftpdirectory: '${DIR}/remote',
    ftpdirectory: '${DIR}/remote',
    targetdirectory: '${DIR}/local',
    localdirectory: '${DIR}/local',
  };
  return {
    sandbox,
    names: (folder: string) => fs.readdirSync(sandbox.path(folder)).sort(),
    run: (type: string, tags: Tags = {}) =>
      sandbox.run(job([entry('transfer', type, { ...access, ...folders, ...tags })])),
  };
}

withSshd(
  'files go up and come down unchanged, with compression and through both proxies',
  async () => {
    const { run, names, sandbox } = place({
      'local/é.bin': big,
      'local/empty.bin': '',
      'local/other': '',
      'remote/é.bin': 'old',
    });
    const http = {
      proxyType: 'HTTP',
      proxyHost: HOST,
      proxyPort: await httpProxy(),
      proxyUsername: 'gate',
      proxyPassword: 'keeper',
    };
    const move = {
      aftersftpput: 'move',
      destinationfolder: '${DIR}/sent',
      createdestinationfolder: true,
    };
    expect(
      (await run('SFTPPUT', { wildcard: '.*bin', compression: 'zlib', ...http, ...move })).errors,
    ).toEqual([]);
    expect([names('local'), names('sent'), names('remote')]).toEqual([
      ['other'],
      ['empty.bin', 'é.bin'],
      ['empty.bin', 'é.bin'],
    ]);
    const socks = { proxyType: 'SOCKS5', proxyHost: HOST, proxyPort: (await socksProxy()).port };
    expect((await run('SFTP', { wildcard: 'é.*', remove: true, ...socks })).errors).toEqual([]);
    expect(fs.readFileSync(sandbox.path('local/é.bin')).equals(big)).toBe(true);
    expect(
      (await run('FTP_DELETE', { protocol: 'SSH', publicpublickey: true, wildcard: '.*' })).errors,
    ).toEqual([]);
    expect(names('remote')).toEqual([]);
  },
);

for (const [fault, message, limits] of [
  ['drop', /closed the connection|broke off/, {}],
  ['stall', /no answer for 1 s/, { PAN_NETWORK_IDLE_SECONDS: '1' }],
] as const) {
  withSshd(
    `a connection that meets a ${fault} leaves no file under the final name, and keeps the source`,
    async () => {
      const serverport = await faultyRelay(port, 500_000, fault);
      const down = place({ 'remote/a': big }, limits);
      expect((await down.run('SFTP', { serverport, remove: true })).errors).toEqual([
        expect.stringMatching(message),
      ]);
      expect([down.names('local'), down.names('remote')]).toEqual([[], ['a']]);
      const up = place({ 'local/a': big }, limits);
      expect((await up.run('SFTPPUT', { serverport, aftersftpput: 'delete' })).errors).toEqual([
        expect.stringMatching(message),
      ]);
      expect([up.names('local'), up.sandbox.exists('remote/a')]).toEqual([['a'], false]);
    },
  );
}

withSshd('a wrong login, passphrase, folder and host key are named', async () => {
  const { run } = place({});
  expect((await run('SFTP', { usekeyfilename: false })).errors[0]).toContain(
    `the login of "${username}" was refused`,
  );
  expect((await run('SFTP', { keyfilepass: 'mistaken' })).errors[0]).toContain(
    'cannot use the private key',
  );
  expect((await run('SFTP', { sftpdirectory: '${DIR}/none' })).errors[0]).toContain(
    'none does not exist',
  );
  expect((await run('SFTPPUT')).errors[0]).toContain('there are no files to send');
  const strict = (key: string) =>
    place(
      {},
      {
        'vfs.sftp.StrictHostKeyChecking': 'yes',
        'vfs.sftp.knownHosts': keys.write('known', `[${HOST}]:${port} ${key}`),
      },
    ).run('SFTP');
  expect((await strict(userKey.public)).errors[0]).toContain('its host key is not in');
  expect((await strict(hostKey.public)).errors).toEqual([]);
});

withSshd(
  'the step puts the content of a field, and refuses a name with a folder in it',
  async () => {
    const { sandbox } = place({});
    const put = (name: string) => [
      grid('in', { text: 'String', folder: 'String', name: 'String' }, [
        ['né', sandbox.path('remote/a/b'), name],
      ]),
      step('put', 'SFTPPut', {
        ...access,
        inputIsStream: true,
        createRemoteFolder: true,
        sourceFileFieldName: 'text',
        remoteDirectoryFieldName: 'folder',
        remoteFilenameFieldName: 'name',
      }),
    ];
    await rowsOf(put('c.txt'));
    expect(sandbox.read('remote/a/b/c.txt')).toBe('né');
    expect(await errorOf(put('../c.txt'))).toContain('would lead out of');
  },
);

withSshd('sftp: names are written, appended to, copied and read', async () => {
  const { sandbox, names } = place(
    {},
    { [`vfs.sftp.identity.${HOST}`]: keys.path('user'), 'vfs.sftp.authkeypassphrase': 'open up' },
  );
  const root = `sftp://${username}@${HOST}:${port}${sandbox.dir}/remote`;
  for (const append of [false, true]) {
    await rowsOf(
      [
        grid('in', { id: 'Integer' }, [[7]]),
        textOutput('out', `${root}/a/b.csv`, { file: { append } }),
      ],
      undefined,
      sandbox,
    );
  }
  const field = {
    source_filefolder: `${root}/a`,
    destination_filefolder: `${root}/c`,
    wildcard: '.*',
  };
  expect(
    (
      await sandbox.run(
        job([entry('copy', 'COPY_FILES', { create_destination_folder: true, fields: { field } })]),
      )
    ).errors,
  ).toEqual([]);
  expect(names('remote/c')).toEqual(['b.csv']);
  expect(
    await rowsOf([textInput('CsvInput', `${root}/c/b.csv`, { id: 'Integer' })], undefined, sandbox),
  ).toEqual([{ id: 7 }, { id: 7 }]);
});

async function failThenSucceed(between: Tags[]): Promise<void> {
  const { sandbox, names } = place(
    { 'remote/a.csv': 'old' },
    { [`vfs.sftp.identity.${HOST}`]: keys.path('user'), 'vfs.sftp.authkeypassphrase': 'open up' },
  );
  fs.chmodSync(sandbox.path('remote/a.csv'), 0o640);
  const write = textOutput('out', `sftp://${username}@${HOST}:${port}${sandbox.dir}/remote/a.csv`);
  const convert = step('convert', 'SelectValues', {
    fields: { meta: { name: 'id', type: 'Integer' } },
  });
  const steps = (id: string) => [
    grid('in', { id: 'String' }, [['1'], [id]]),
    ...(between.length > 0 ? [write, ...between, convert] : [convert, write]),
  ];
  expect((await sandbox.run(transformation(steps('x')))).success).toBe(false);
  expect([names('remote'), sandbox.read('remote/a.csv')]).toEqual([['a.csv'], 'old']);
  expect((await sandbox.run(transformation(steps('2')))).errors).toEqual([]);
  expect([names('remote'), sandbox.read('remote/a.csv')]).toEqual([['a.csv'], 'id\n1\n2\n']);
  expect(fs.statSync(sandbox.path('remote/a.csv')).mode & 0o777).toBe(0o640);
}

withSshd('a failed run leaves an sftp: file as it was', () => failThenSucceed([]));

withSshd('an sftp: file that later steps could see is put back after a failure', () =>
  failThenSucceed([step('block', 'BlockingStep', { pass_all_rows: true })]),
);

withSshd('SSH runs a command for each row', async () => {
  const tags = {
    ...access,
    usePrivateKey: true,
    passPhrase: 'open up',
    stdOutFieldName: 'out',
    stdErrFieldName: 'failed',
  };
  const commands = grid('in', { command: 'String' }, [['echo a; echo b'], ['echo c >&2']]);
  const rows = await rowsOf([
    commands,
    step('run', 'SSH', { ...tags, dynamicCommandField: true, commandfieldname: 'command' }),
  ]);
  expect(rows).toMatchObject([
    { out: 'a\nb', failed: false },
    { out: 'c', failed: true },
  ]);
});

test.each(['password', 'keyboard-interactive'] as const)(
  'SSH logs in by %s, and fails if the server goes away',
  async (way) => {
    let socket: net.Socket;
    const server = new ssh2.Server({ hostKeys: [hostKey.private] }, (client) => {
      client.on('error', () => undefined);
      client.on('authentication', (login: any) => {
        const check = (password: string) =>
          password === 'sesame' ? login.accept() : login.reject();
        if (login.method !== way) {
          login.reject([way]);
        } else if (way === 'password') {
          check(login.password);
        } else {
          login.prompt('Password:', ([answer]: string[]) => check(answer));
        }
      });
      client.on('session', (accept) =>
        accept().on('exec', (start, _, { command }) => {
          const channel = start();
          channel.write('said', () => {
            if (command === 'leave') {
              socket.end();
            } else {
              channel.exit(0);
              channel.end();
            }
          });
        }),
      );
    });
    const own = await listen(
      net.createServer((accepted) => server.injectSocket((socket = accepted))),
    );
    const run = (command: string) => [
      step('run', 'SSH', {
        servername: HOST,
        port: own,
        userName: 'ann',
        password: 'sesame',
        command,
        stdOutFieldName: 'out',
      }),
    ];
    expect(await rowsOf(run('stay'))).toEqual([{ out: 'said' }]);
    expect(await errorOf(run('leave'))).toContain('the server closed the connection');
  },
);

test.each([
  ['RSA', generateKeyPairSync('rsa', { modulusLength: 2048 }), 'sha1'],
  ['ECDSA', generateKeyPairSync('ec', { namedCurve: 'P-256' }), 'sha256'],
  ['Ed25519', generateKeyPairSync('ed25519'), null],
])('a key of %s in PKCS #8 signs, with or without a passphrase', (_, pair, hash) => {
  const text = Buffer.from('text');
  for (const passphrase of [undefined, 'open up']) {
    const cipher = passphrase && 'aes-256-cbc';
    const file = Buffer.from(
      pair.privateKey.export({ type: 'pkcs8', format: 'pem', cipher, passphrase }),
    );
    const parsed = ssh2.utils.parseKey(readableKey(file, passphrase), passphrase) as ssh2.ParsedKey;
    expect(verify(hash, text, pair.publicKey, parsed.sign(text))).toBe(true);
    if (passphrase) {
      expect(() => readableKey(file, 'mistaken')).toThrow('the passphrase is wrong');
    }
  }
});
