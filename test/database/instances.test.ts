import { expect, test } from '@jest/globals';
import dgram from 'node:dgram';
import { once } from 'node:events';
import net from 'node:net';
import { step, transformation } from '../support/definitions';
import { Sandbox } from '../support/sandbox';
import { atEnd, HOST, listen } from '../support/servers';

const BROWSER_PORT = 1434;
const query = transformation([step('read', 'TableInput', { connection: 'db', sql: 'select 1' })]);

test("SQL Server's Browser service outranks the port only if it knows the instance", async () => {
  const reached: string[] = [];
  const serve = (name: string) =>
    listen(
      net.createServer((client) => {
        reached.push(name);
        client.destroy();
      }),
    );
  const [told, given] = [await serve('told'), await serve('given')];
  const answer = `\x05\0\0ServerName;BOX;InstanceName;ONE;IsClustered;No;tcp;${told};;`;
  const browser = dgram.createSocket('udp4');
  browser.on('message', (_, { port, address }) => browser.send(answer, port, address));
  await once(browser.bind(BROWSER_PORT, HOST), 'listening');
  atEnd(() => browser.close());
  for (const [driver, option] of [
    ['jtds:sqlserver', 'instance=one'],
    ['jtds:sqlserver', 'instance=two'],
    ['sqlserver', 'instanceName=one'],
  ]) {
    const db = `jdbc:${driver}://${HOST}:${given};user=ann;password=sesame;${option}`;
    await new Sandbox().run(query, { connections: { db } });
  }
  // Microsoft's driver never asks if it has a port.
  expect(reached).toEqual(['told', 'given', 'given']);
});
