import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import os from 'node:os';
import { entry, job, step, type Tags } from '../support/definitions';
import { hasCommand, needs } from '../support/needs';
import { Sandbox } from '../support/sandbox';
import {
  certificate,
  daemon,
  daemonPath,
  faultyRelay,
  freePort,
  HOST,
  silentServer,
} from '../support/servers';
import { rowsOf } from '../support/steps';

const present = Boolean(daemonPath('dovecot')) && hasCommand('openssl');
const withDovecot = needs('dovecot', present);
const home = new Sandbox();
const ports = {
  IMAP: await freePort(),
  POP3: await freePort(),
  IMAPS: await freePort(),
  POP3S: await freePort(),
};
const isRoot = process.getuid?.() === 0;
const {
  username: owner,
  uid,
  gid,
} = isRoot ? { username: 'nobody', uid: 65534, gid: 65534 } : os.userInfo();

const PLAIN =
  'From: Ann <ann@example.test>\nTo: etl@example.test\nSubject: =?UTF-8?Q?R=C3=A9sum=C3=A9?=\n' +
  'X-Tag: one\n\n.dot\n.\nend\n';
const WITH_FILES = `From: bob@example.test
Subject: Orders
Content-Type: multipart/mixed; boundary=b

--b\nContent-Type: text/plain; charset=utf-8\n\nvoilà
--b
Content-Type: text/csv
Content-Disposition: attachment; filename="../orders.csv"
Content-Transfer-Encoding: base64

YSxiCg==
--b\nContent-Type: text/plain; name="orders.csv"\n\nsecond\n--b--\n`;

if (present) {
  certificate(home);
  fs.chmodSync(home.dir, 0o755);
  const listeners = (name: 'IMAP' | 'POP3') => {
    const service = name.toLowerCase();
    return (
      `service ${service}-login {\nchroot =\ninet_listener ${service} {\nport = ${ports[name]}\n` +
      `}\ninet_listener ${service}s {\nport = ${ports[`${name}S`]}\n}\n}`
    );
  };
  const users = isRoot
    ? ''
    : `default_login_user = ${owner}\ndefault_internal_user = ${owner}\n` +
      `default_internal_group = ${gid}`;
  const config = `base_dir = ${home.dir}/run
state_dir = ${home.dir}/state
log_path = /dev/stderr
listen = ${HOST}
protocols = imap pop3
ssl_cert = <${home.dir}/cert.pem
ssl_key = <${home.dir}/key.pem
auth_failure_delay = 0
mail_location = maildir:~
first_valid_uid = 1
${users}
passdb {
driver = static
args = password=sesame nodelay=y
}
userdb {
driver = static
args = uid=${uid} gid=${gid} home=${home.dir}/%u
}
service anvil {\nchroot =\n}\n${listeners('IMAP')}\n${listeners('POP3')}\n`;
  await daemon('dovecot', ['-F', '-c', home.write('dovecot.conf', config)], ports.POP3);
}

let accounts = 0;

/** A new account with two messages in its inbox and one below it. */
function account(protocol: 'IMAP' | 'POP3', more = '', first = PLAIN) {
  const username = `user${++accounts}`;
  const messages = {
    'cur/1.a:2,S': first,
    'cur/2.b:2,': WITH_FILES + more,
    '.INBOX.old/cur/3.c:2,': PLAIN,
  };
  for (const [name, text] of Object.entries(messages)) {
    home.write(`${username}/${name}`, text);
  }
  for (const name of ['', ...fs.readdirSync(home.path(username), { recursive: true })]) {
    fs.chownSync(home.path(`${username}/${name}`), uid, gid);
  }
  const access = {
    protocol,
    servername: HOST,
    sslport: ports[protocol],
    username,
    password: 'sesame',
  };
  const sandbox = new Sandbox({}, { 'javax.net.ssl.trustStore': home.path('cert.pem') });
  const saving = {
    outputdirectory: '${DIR}/out',
    createlocalfolder: true,
    filenamepattern: '#IdFile#.eml',
  };
  return {
    sandbox,
    saved: () => fs.readdirSync(sandbox.path('out')).sort(),
    get: (tags: Tags = {}) =>
      sandbox.run(job([entry('get', 'GET_POP', { ...access, ...saving, ...tags })])),
    async read(columns: string, tags: Tags = {}) {
      const field = columns
        .split(' ')
        .map((name) => ({ name, column: name === 'X-Tag' ? 'header' : name }));
      return (
        await rowsOf(
          [step('read', 'MailInput', { ...access, fields: { field }, ...tags })],
          undefined,
          sandbox,
        )
      ).map(Object.values);
    },
  };
}

for (const protocol of ['IMAP', 'POP3'] as const) {
  withDovecot(
    `${protocol}: messages and attachments are saved inside the folder, and then deleted`,
    async () => {
      const { get, read, saved, sandbox } = account(protocol);
      expect(
        (
          await get({
            delete: true,
            aftergetimap: 'delete',
            usessl: true,
            sslport: ports[`${protocol}S`],
          })
        ).errors,
      ).toEqual([]);
      expect(saved()).toEqual(['1.eml', '2.eml', 'orders.csv', 'orders1.csv']);
      expect(
        ['1.eml', 'orders.csv', 'orders1.csv'].map((name) => sandbox.read(`out/${name}`)),
      ).toEqual([PLAIN.replaceAll('\n', '\r\n'), 'a,b\n', 'second']);
      expect(await read('subject')).toEqual([]);
    },
  );

  withDovecot(`${protocol}: the step reads and filters messages`, async () => {
    const { read } = account(protocol);
    expect(await read('messagenumber subject sender body attached_files_count X-Tag')).toEqual([
      [1, 'Résumé', 'Ann <ann@example.test>', '.dot\r\n.\r\nend\r\n', 0, 'one'],
      [2, 'Orders', 'bob@example.test', 'voilà', 1, ''],
    ]);
    expect(await read('messagenumber', { sendersearch: 'ANN', nottermsendersearch: true })).toEqual(
      [[2]],
    );
    expect(await read('messagenumber', { subjectsearch: 'ésum' })).toEqual([[1]]);
    expect(await read('messagenumber', { useBatch: true, startMsg: 2 })).toEqual([[2]]);
  });

  withDovecot(`${protocol}: a message that breaks off is neither saved nor deleted`, async () => {
    const { get, read, saved } = account(protocol, 'long\n'.repeat(100_000));
    const { errors } = await get({
      delete: true,
      aftergetimap: 'delete',
      sslport: await faultyRelay(ports[protocol], 100_000, 'drop'),
    });
    expect([errors.length, saved()]).toEqual([1, ['1.eml']]);
    expect(await read('subject')).toContainEqual(['Orders']);
    expect((await get({ password: 'mistaken' })).errors[0]).toContain('Authentication failed');
  });

  test(`${protocol}: a silent server ends the run`, async () => {
    const tags = {
      protocol,
      servername: HOST,
      sslport: await silentServer(),
      username: 'ann',
      password: 'sesame',
      actiontype: 'delete',
    };
    const { errors } = await new Sandbox({}, { PAN_NETWORK_CONNECT_SECONDS: '0.3' }).run(
      job([entry('get', 'GET_POP', tags)]),
    );
    expect(errors[0]).toMatch(/no answer|greeting/);
  });
}

withDovecot('IMAP selects by flags and dates, walks folders and moves messages', async () => {
  const { get, read, saved } = account('IMAP');
  expect(await read('folder flag_read', { includesubfolders: true })).toEqual([
    ['INBOX', true],
    ['INBOX', false],
    ['old', false],
  ]);
  expect(
    await read('subject', {
      conditionreceiveddate: 'smaller',
      receiveddate1: '2001-01-01 00:00:00',
    }),
  ).toEqual([]);
  const move = {
    valueimaplist: 'imaplistunread',
    includesubfolders: true,
    saveattachment: false,
    aftergetimap: 'move',
    movetoimapfolder: 'done/today',
  };
  expect((await get(move)).errors[0]).toContain('has no folder done/today');
  expect((await get({ ...move, createmovetofolder: true })).errors).toEqual([]);
  expect(saved()).toEqual(['1.eml', '11.eml']);
  expect(await read('subject flag_read', { imapfolder: 'done/today' })).toEqual([
    ['Orders', true],
    ['Résumé', true],
  ]);
});

withDovecot('POP3 fails on a filter by date, which it cannot apply', async () => {
  const { get } = account('POP3');
  const filter = { conditionreceiveddate: 'greater', receiveddate1: '2020-01-01 00:00:00' };
  expect((await get(filter)).errors[0]).toMatch(/no date of receipt.*-allow=ignored-settings/);
});

withDovecot('a body that cannot be read fails only the step that asks for it', async () => {
  const part = 'Subject: odd\r\nContent-Type: text/plain; charset=no-such\r\n\r\nné\r\n';
  const { read } = account('IMAP', '', part);
  expect((await read('subject'))[0]).toEqual(['odd']);
  await expect(read('subject body')).rejects.toThrow(/no-such.*-allow=misfit-input/);
});
