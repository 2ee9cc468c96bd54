import { expect, test } from '@jest/globals';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import { Duplex } from 'node:stream';
import tls from 'node:tls';
import { answers } from '../conformance/databases';
import { step, transformation } from '../support/definitions';
import { hasCommand, needs } from '../support/needs';
import { Sandbox } from '../support/sandbox';
import {
  certificate,
  daemon,
  daemonPath,
  freePort,
  HOST,
  join,
  listen,
  switchboard,
} from '../support/servers';

type Keys = ReturnType<typeof certificate>;

const hasOpenssl = hasCommand('openssl');
const { PGPORT = 5432, PGUSER = 'postgres' } = process.env;
const query = transformation([step('read', 'TableInput', { connection: 'db', sql: 'select 1' })]);
/** How often a server has got more than the beginning of a login. */
let logins = 0;

async function errorOf(box: Sandbox, db: string, ...allow: string[]): Promise<string> {
  const { errors, warnings } = await box.run(query, { connections: { db }, allow });
  expect(allow.length > 0 ? [] : warnings).toEqual([]);
  return errors.join();
}

/** Does the TLS for the real server, and counts the clients that stay to hear its answer. */
function postgres(keys?: Keys): Promise<number> {
  const server = net.createServer(async (client) => {
    let [first] = await once(client, 'data');
    let stream = client;
    if (first.length === 8) {
      client.write(keys ? 'S' : 'N');
      if (!keys) {
        return;
      }
      stream = new tls.TLSSocket(client, { isServer: true, ...keys }).on('error', () => undefined);
      [first] = await once(stream, 'data').catch(() => [Buffer.alloc(0)]);
    }
    const real = join(stream, Number(PGPORT));
    real.write(first);
    stream.once('data', () => logins++);
    stream.pipe(real).pipe(stream);
  });
  return listen(server);
}

async function mariadb(keys?: Keys): Promise<number> {
  const box = new Sandbox({ 'key.pem': keys?.key ?? '', 'cert.pem': keys?.cert ?? '' });
  fs.mkdirSync(box.path('data'));
  const port = await freePort();
  const settings = [
    ...['no-defaults', 'skip-grant-tables', 'skip-innodb', 'default-storage-engine=MyISAM'],
    ...[`datadir=${box.path('data')}`, `socket=${box.path('socket')}`, `port=${port}`],
    ...[`bind-address=${HOST}`, `user=${os.userInfo().username}`],
    ...(keys
      ? [`ssl-key=${box.path('key.pem')}`, `ssl-cert=${box.path('cert.pem')}`]
      : ['skip-ssl']),
  ];
  await daemon(
    'mariadbd',
    settings.map((setting) => `--${setting}`),
    port,
  );
  return port;
}

/** A stand-in that speaks TDS up to the login, which it refuses. */
function sqlServer(keys?: Keys): Promise<number> {
  const packet = (type: number, body: Buffer) =>
    Buffer.concat([Buffer.of(type, 1, (body.length + 8) >> 8, body.length + 8, 0, 0, 1, 0), body]);
  const refusal = Buffer.from('aa1200184800000101' + '02006e006f00' + '000000000000', 'hex');
  const server = net.createServer(async (client) => {
    await once(client, 'data');
    client.write(packet(4, Buffer.of(1, 0, 6, 0, 1, 0xff, keys ? 1 : 2)));
    const refuse = (stream: Duplex) =>
      stream.once('data', () => {
        logins++;
        stream.write(packet(4, refusal));
      });
    if (!keys) {
      return void refuse(client);
    }
    // The handshake travels in packets of type 18, and all else bare.
    let isWrapped = true;
    const wire = new Duplex({
      read: () => undefined,
      write: (bytes, _, done) =>
        void client.write(isWrapped ? packet(18, bytes) : bytes, () => done()),
    });
    client.on('data', (bytes: Buffer) => {
      isWrapped = bytes[0] === 18;
      wire.push(bytes.subarray(isWrapped ? 8 : 0));
    });
    refuse(new tls.TLSSocket(wire, { isServer: true, ...keys }).on('error', () => undefined));
  });
  return listen(server);
}

const KINDS = [
  {
    name: 'PostgreSQL',
    isThere: await answers('postgres'),
    start: postgres,
    url: (port: number) => `postgres://${PGUSER}@${HOST}:${port}/postgres?`,
    options: ['sslmode=require', 'sslrootcert=', 'sslmode=verify-full', 'sslmode=disable'],
    success: /^$/,
  },
  {
    name: 'MariaDB',
    isThere: Boolean(daemonPath('mariadbd')),
    start: mariadb,
    url: (port: number) => `mysql://root@${HOST}:${port}/?`,
    options: [
      'useSSL=true',
      'trustCertificateKeyStoreUrl=file:',
      'sslMode=VERIFY_IDENTITY',
      'useSSL=false',
    ],
    success: /^$/,
  },
  {
    name: 'SQL Server',
    isThere: true,
    start: sqlServer,
    url: (port: number) => `mssql://ann:sesame@${HOST}:${port}/db?`,
    options: ['ssl=require', 'trustStore=', 'encrypt=true', 'ssl=off'],
    success: /cannot be opened: no$/,
  },
];

for (const { name, isThere, start, url, options, success } of KINDS) {
  needs(`${name} and openssl`, isThere && hasOpenssl)(
    `${name} is known by its certificate`,
    async () => {
      const [required, authority, verified, plain] = options;
      const box = new Sandbox();
      const own = certificate(box);
      const foreign = certificate(box, 'DNS:elsewhere');
      const [first, second, without] = await Promise.all([start(own), start(foreign), start()]);
      const board = await switchboard(first);
      const using = (given: string, ...allow: string[]) =>
        errorOf(box, url(board.port) + given, ...allow);
      const refused = async (given: string, message: RegExp) => {
        const before = logins;
        expect(await using(given)).toMatch(message);
        expect(logins).toBe(before);
      };
      const ownAuthority = authority + box.write('own.pem', own.cert);
      const foreignAuthority = authority + box.write('foreign.pem', foreign.cert);

      await refused(verified, /not trusted/);
      await refused(`${required}&${foreignAuthority}`, /does not vouch.*-allow=untrusted-servers/);
      expect(await using(`${verified}&${ownAuthority}`)).toMatch(success);
      expect(box.exists('.kettle/known_servers')).toBe(false);
      expect(await using(required)).toMatch(success);
      expect(await using('')).toMatch(success);

      board.target = second;
      await refused('', /another certificate.*known_servers line 1/);
      await refused(`${verified}&${foreignAuthority}`, /not trusted.*altnames/);
      expect(await using(foreignAuthority)).toMatch(success);
      expect(await using(required, 'untrusted-servers')).toMatch(success);

      board.target = without;
      await refused('', /no longer offers TLS/);
      await refused(ownAuthority, /offers no TLS/);
      await refused(required, /SSL|TLS|secure/);
      expect(await using('', 'untrusted-servers')).toMatch(success);
      expect(await using(plain)).toMatch(success);
    },
  );
}

/** A greeting that offers TLS. MySQL sends it at once, and SQL Server as an answer. */
const OFFERS = {
  mssql: '0401000f00000100' + '0100060001ff01',
  mysql: `310000000a352e370001000000${'61'.repeat(8)}00ffff210200000015${'00'.repeat(23)}`,
};

test.each([
  ['mssql', 'ssl=off'],
  ['mysql', 'useSSL=false'],
] as const)('%s gets no login after a handshake that broke', async (scheme, option) => {
  let connections = 0;
  const server = net.createServer(async (client) => {
    connections++;
    if (scheme === 'mssql') {
      await once(client, 'data');
    }
    client.write(Buffer.from(OFFERS[scheme], 'hex'));
    client.on('error', () => undefined);
    client.once('data', () =>
      scheme === 'mssql' ? client.resetAndDestroy() : client.write('not TLS at all'),
    );
  });
  // An address that is not taken for this machine's is asked for TLS first.
  const url = `${scheme}://ann:sesame@[::ffff:${HOST}]:${await listen(server)}/db`;
  expect(await errorOf(new Sandbox(), url)).toMatch(new RegExp(`TLS failed.*${option}`, 's'));
  expect(connections).toBe(1);
});

needs('PostgreSQL and openssl', KINDS[0].isThere && hasOpenssl)(
  'a server that an authority has vouched for cannot turn self-signed',
  async () => {
    const box = new Sandbox();
    const [own, foreign] = [certificate(box), certificate(box)];
    box.properties['javax.net.ssl.trustStore'] = box.write('own.pem', own.cert);
    const board = await switchboard(await postgres(own));
    const url = `${KINDS[0].url(board.port)}sslmode=require`;
    expect(await errorOf(box, url)).toBe('');
    board.target = await postgres(foreign);
    expect(await errorOf(box, url)).toContain('another certificate');
    expect(await errorOf(box, `${url}&sslfactory=org.postgresql.ssl.NonValidatingFactory`)).toBe(
      '',
    );
  },
);

test.each([
  ['postgres', 'sslfactory=com.example.Pinning', 'sslfactory is not supported'],
  ['postgres', 'channelBinding=require', 'channelBinding is not supported'],
  ['postgres', 'sslmode=verify', 'none of disable'],
  ['mysql', 'clientCertificateKeyStoreUrl=file:a', 'clientCertificateKeyStoreUrl is not supported'],
  ['oracle', 'oracle.net.encryption_client=REQUIRED', 'encryption_client is not supported'],
])('%s with %s fails before it connects', async (scheme, option, message) => {
  const url = `${scheme}://ann@${HOST}:${await freePort()}/db?${option}`;
  expect(await errorOf(new Sandbox(), url)).toContain(message);
});
