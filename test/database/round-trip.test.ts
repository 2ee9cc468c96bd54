import { expect, test } from '@jest/globals';
import net from 'node:net';
import { attributeTags, onDatabases, type TestDatabase } from '../support/databases';
import { transformation } from '../support/definitions';
import { Sandbox } from '../support/sandbox';
import { join, listen } from '../support/servers';

async function roundTrip(db: TestDatabase, url = db.url, ...more: string[]) {
  const { code, stdout } = await db.sandbox.pan(
    `-connection:db=${url}`,
    '-testconn=db',
    '-roundtrip',
    '-json',
    ...more,
  );
  const tables = await db.sandbox.pan(`-connection:db=${db.url}`, '-explore');
  expect(tables).toMatchObject({ code: 0, stdout: expect.not.stringMatching(/pan_roundtrip/i) });
  return { code, ...JSON.parse(stdout) };
}

/** Stands before the server, and may change what is sent to it or drop the connection. */
async function relayed(db: TestDatabase, change: (sent: string) => string | undefined) {
  const port = Number(db.scratch?.properties.DB_PORT);
  const relay = net.createServer((client) => {
    const server = join(client, port);
    server.pipe(client);
    client.on('data', (bytes) => {
      const sent = change(bytes.toString('latin1'));
      return sent === undefined ? client.destroy() : server.write(sent, 'latin1');
    });
  });
  return db.url.replace(`:${port}/`, `:${await listen(relay)}/`);
}

onDatabases(['sqlite', 'postgres', 'mysql', 'mssql', 'oracle'], (db) => {
  db.test('the round trip is clean', async () => {
    await db.table('id integer');
    const clean = { code: 0, status: 'ok', values: 80, differences: [] };
    expect(await roundTrip(db, db.url, '-timezone=America/Sao_Paulo')).toMatchObject(clean);
  });
});

onDatabases(['postgres'], (db) => {
  db.test('the round trip finds faults that are planted on the way', async () => {
    // The first is in a single INSERT's text, and the second in the bytes of COPY.
    const url = await relayed(db, (sent) =>
      sent
        .replace('9007199254740993', '9007199254740992')
        .replace(/(PGCOPY.*) blanks around /s, '$1 blanks around_'),
    );
    expect(await roundTrip(db, url)).toMatchObject({
      code: 1,
      status: 'differs',
      differences: [
        { way: 'single', type: 'Integer', written: '9007199254740993', read: '9007199254740992' },
        { way: 'batch', type: 'String', written: ' blanks around ', read: ' blanks around_' },
      ],
    });
  });

  db.test('the round trip drops its table although the session is lost', async () => {
    const url = await relayed(db, (sent) => (sent.includes('DELETE FROM') ? undefined : sent));
    expect(await roundTrip(db, url)).toMatchObject({ code: 1, status: 'failed' });
  });
});

test('the round trip prints what differs or fails, and needs a name', async () => {
  const box = new Sandbox({ 'a.db': '' });
  const lossy = '-connection:db=sqlite:a.db?date_precision=SECONDS';
  expect(await box.pan(lossy, '-testconn=db', '-roundtrip')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/differs[^]*single +Date +2021-07-04 05:06:07.123 +2021.*:07\b/),
  });
  box.write('full.db', '');
  const attributes = attributeTags({ SQL_CONNECT: 'PRAGMA max_page_count = 6' });
  const connection = { name: 'db', type: 'SQLITE', database: 'full.db', attributes };
  box.write('a.ktr', transformation([], [], { connection }));
  expect(await box.pan('-file=a.ktr', '-testconn=db', '-roundtrip')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/failed.*is full/),
  });
  expect(await box.pan('-file=a.ktr', '-roundtrip')).toMatchObject({
    code: 8,
    stderr: expect.stringContaining('needs -testconn=NAME'),
  });
});
